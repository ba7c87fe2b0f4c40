"""Which tests a rule's glob means. Tests are stored under their JUnit names, without paths."""

import re
from collections.abc import Callable, Iterable, Iterator
from fnmatch import translate

from ..runs.pytest_names import junit_identity, without_xdist_group

# In `tests.test_cart.TestTotal`, only custom tells the classes from the folders and the file.
_CLASS = re.compile(r"_*[A-Z]|describe_")
_WILDCARD = re.compile(r"[*?]")
_ANY_FOLDERS = "**"


def matcher(glob: str) -> Callable[[str], object]:
    """What it returns is true for the full name of a test that the glob means."""
    start, separator, inner = glob.partition("::")
    path = start.replace("\\", "/")
    if path.endswith(".py"):
        in_files = _FileGlob(path, without_xdist_group(inner))
        return lambda test: f"::{test}".endswith(f"::{glob}") or in_files.matches(test)
    path = re.sub(r"^(?:\./)+", "", path) or "*"
    paths = {path, path.replace("**/", "")}
    spellings = {glob, *(each + separator + inner for each in paths)}
    written = [glob] if separator else [glob, f"*::{glob}"]
    return _pattern([*written, *(name for each in spellings for name in _names(each))]).match


def _names(glob: str) -> set[str]:
    """As we name tests, in case the glob is a node ID or a path."""
    suite, name = junit_identity(glob)
    if "::" in glob:
        return {glob, f"{suite}::{name}", f"{suite}.{name}::*"}
    below = {f"{name.removesuffix('.')}.*", f"{glob.removesuffix('/')}/*::*"}
    return below if glob.endswith("/") else {*below, name, f"{name}::*", f"{glob}::*"}


def _pattern(globs: Iterable[str]) -> re.Pattern[str]:
    whole = set(globs)
    whole |= {f"{glob}[*]" for glob in whole if not glob.endswith(("*", "]"))}
    # Brackets hold a test's parameters far more often than a character class.
    return re.compile("|".join(translate(glob.replace("[", "[[]")) for glob in whole))


class _FileGlob:
    """A glob for Python files, and perhaps one for the tests in them."""

    def __init__(self, path: str, inner: str) -> None:
        anywhere = "/" not in path or path.startswith("*/")
        parts = _parts(re.sub(r"^(?:\./)+|^\*/", "", path))
        self._path = _path_pattern([_ANY_FOLDERS] * anywhere + parts)
        self._inner = _pattern([inner, f"{inner}::*"] if inner else ["*"])
        self._names_file = not _WILDCARD.search(parts[-1])
        self._names_class = bool(inner) and not _WILDCARD.search(inner.partition("::")[0])

    def matches(self, test: str) -> bool:
        return any(
            self._path.fullmatch("/".join(path) + "/") and self._inner.match(inner)
            for path, inner in self._node_ids(test)
        )

    def _node_ids(self, test: str) -> Iterator[tuple[list[str], str]]:
        """The customary reading of its name, and others where the glob spells them out."""
        suite, separator, name = test.partition("::")
        parts = _parts(suite)
        if suite.endswith(".py"):  # A table can hold node IDs as they are.
            yield parts, name
        elif separator:
            usual = max((n for n, part in enumerate(parts, 1) if not _CLASS.match(part)), default=0)
            for end in range(1, len(parts) + 1):
                if end == usual or (self._names_file and (end > usual or self._names_class)):
                    yield parts[:end], "::".join([*parts[end:], name])


def _parts(path: str) -> list[str]:
    return re.split(r"[./]", path.removesuffix(".py"))


def _path_pattern(parts: list[str]) -> re.Pattern[str]:
    """For a path with a slash after each part."""
    wildcards = {"*": "[^/]*", "?": "[^/]"}
    patterns = (
        "(?:[^/]*/)*"
        if part == _ANY_FOLDERS
        else "".join(wildcards.get(each) or re.escape(each) for each in part) + "/"
        for part in parts
    )
    return re.compile("".join(patterns))
