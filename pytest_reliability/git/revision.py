"""The revision under test: the commit, plus whatever is not yet committed."""

import os
import re
import tomllib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from hashlib import blake2b
from pathlib import Path

from ..errors import ReliabilityError
from ..runs.revisions import commit_of
from .command import Git

_LARGEST_HASHED = 4 << 20
_CANNOT_TELL = (OSError, ValueError, ReliabilityError)

# What running the tests leaves behind. Counting it would make every run a new revision.
_LITTER = re.compile(
    r"(^|/)(__pycache__|\.(pytest|mypy|ruff)_cache|\.hypothesis|\.reliability|\.tox|\.nox|htmlcov)/"
    r"|(^|/)(\.coverage(\.[^/]*)?|coverage\.(xml|json|lcov))$|\.(pyc|log)$"
)
_REPORT_SUFFIXES = {".xml", ".json", ".html", ".md", ".svg", ".db"}
_REPORT_OPENING = re.compile(
    rb"""<testsuites?\ name="pytest
    |generator\W+(content\W+)?pytest-reliability
    |\ASQLite\ format\ 3.{53}PyRl""",
    re.DOTALL | re.VERBOSE,
)


def current_revision(folder: Path, outputs: Collection[Path] = ()) -> str:
    """The revision checked out in a folder, in which the `outputs` are no change.

    It is empty where git cannot tell: outside a repository, or in a folder that it ignores.
    """
    try:
        root, head = _checkout(folder)
        return _revision(root, head, {path.resolve() for path in outputs})
    except _CANNOT_TELL:
        return ""


def has_moved_on(folder: Path, revision: str) -> bool:
    """Whether other code is checked out: another commit, or without the edits `revision` had.

    A change to our own settings does not count, since defect rules need no new run.
    """
    commit = commit_of(revision)
    try:
        root, head = _checkout(folder)
        if not commit:
            return False
        if head.startswith(commit):
            tested_edits = revision.partition("+")[2].partition(".")[2]
            edits = [_fingerprint(root, name) for name in sorted(_rewritten(root, commit))]
            return tested_edits not in ("", _digest(edits))
        if not _git(root, "rev-parse", "--verify", "-q", f"{commit}^{{commit}}", check=False):
            # Unless the clone is shallow, this is another project's history.
            return _git(root, "rev-parse", "--is-shallow-repository") == "true"
        has_new_code = bool(_but_settings(root, commit, _edited(root, commit)))
        return has_new_code and _revision(root, commit, ()) != revision
    except _CANNOT_TELL:
        return False


def _checkout(folder: Path) -> tuple[Path, str]:
    """The root of the repository and its commit."""
    root, head = _git(folder, "rev-parse", "--show-toplevel", "HEAD").splitlines()
    if not folder.samefile(root) and _git(folder, "check-ignore", ".", check=False):
        raise ValueError(f"git ignores {folder}")
    return Path(root), head


def _revision(root: Path, commit: str, outputs: Collection[Path]) -> str:
    """`commit+changes.edits`. Edits of the commit's files stand apart, as builds add files."""
    untracked = _code(root, _git(root, "ls-files", "-z", "--others", "--exclude-standard"))
    changes = {name for name in (*_edited(root, commit), *untracked) if root / name not in outputs}
    if not changes:
        return commit
    fingerprints = {name: _fingerprint(root, name) for name in sorted(changes)}
    edits = [fingerprints[name] for name in sorted(changes & _rewritten(root, commit))]
    revision = f"{commit}+{_digest(fingerprints.values())}"
    return f"{revision}.{_digest(edits)}" if edits else revision


def _rewritten(root: Path, commit: str) -> set[str]:
    """The commit's own files that are changed or gone."""
    return _but_settings(root, commit, _edited(root, commit, "--diff-filter=a"))


def _but_settings(root: Path, commit: str, names: Iterable[str]) -> set[str]:
    return {name for name in names if not _differs_only_in_settings(root, commit, name)}


def _differs_only_in_settings(root: Path, commit: str, name: str) -> bool:
    if Path(name).name != "pyproject.toml" or not (root / name).is_file():
        return False
    before = _git(root, "cat-file", "blob", f"{commit}:{name}", check=False)
    try:
        return _without_settings(before) == _without_settings((root / name).read_text("utf-8"))
    except ValueError:
        return False


def _without_settings(pyproject: str) -> dict[str, object]:
    tables = tomllib.loads(pyproject.removeprefix("\ufeff"))
    if isinstance(tools := tables.setdefault("tool", {}), dict):
        tools.pop("pytest-reliability", None)
    return tables


def _fingerprint(root: Path, name: str) -> bytes:
    return os.fsencode(name) + blake2b(_content(root / name)).digest()


def _digest(fingerprints: Iterable[bytes]) -> str:
    return blake2b(b"".join(fingerprints), digest_size=8).hexdigest()


def _edited(root: Path, commit: str, *options: str) -> Iterator[str]:
    listing = _git(root, "diff", "--name-only", "-z", "--no-renames", *options, commit, "--")
    return _code(root, listing)


def _git(folder: Path, *arguments: str, check: bool = True) -> str:
    git = Git(folder, variables={"GIT_OPTIONAL_LOCKS": "0"}, seconds=60, as_the_user=True)
    return git.text(*arguments, check=check)


def _code(root: Path, listing: str) -> Iterator[str]:
    """The files in a listing of git's that could change what the tests do."""

    @cache
    def is_in_environment(folder: Path) -> bool:
        is_one = (folder / "pyvenv.cfg").exists()
        return folder != root and (is_one or is_in_environment(folder.parent))

    for name in filter(None, listing.split("\0")):
        path = root / name
        if not (_LITTER.search(name) or is_in_environment(path.parent) or _is_report(path)):
            yield name


def _is_report(path: Path) -> bool:
    if path.suffix not in _REPORT_SUFFIXES or not path.is_file():
        return False
    with path.open("rb") as file:
        return _REPORT_OPENING.search(file.read(512)) is not None


def _content(path: Path) -> bytes:
    try:
        if path.is_symlink():
            return os.fsencode(path.readlink())
        if path.is_dir():
            return current_revision(path).encode() if (path / ".git").exists() else b"folder"
        status = path.stat()
        if status.st_size > _LARGEST_HASHED or not path.is_file():
            return f"{status.st_size} {status.st_mtime_ns}".encode()
        return b"file" + path.read_bytes()
    except OSError:
        return b"gone"
