"""Which test a `<testcase>` is: apart from every other, yet the same in every run and checkout.

Where the two aims conflict the second wins, since a test that looks new adds false evidence.
"""

import re

from ..properties import RUN_TOKEN
from .junit_elements import Attributes, Suite, properties_in

_SCRIPT = re.compile(r"(?:[/\\].*|\.(?:spec|test|cy|e2e|setup))\.[cm]?[jt]sx?$|^\w+\.[cm]?[jt]sx?$")
_PATH = re.compile(r"[/\\].*\.[a-z]{1,7}$")
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/|file:")
_BROWSERS = "chrome|chromium|headless|firefox|webkit|safari|edge|phantomjs"
_BROWSER = re.compile(rf"(?:(?:mobile|desktop|google|microsoft|ms).?)?(?:{_BROWSERS})", re.I)
_BROWSER_VERSION = re.compile(rf"({_BROWSERS})[ ._][0-9]+(?:[._][0-9]+)+", re.I)
_TIMESTAMP = re.compile(r"[-_ ]?\b20\d\d-?\d\d-?\d\d[T_ ]?\d\d[:-]?\d\d[:-]?\d\d(?:\.\d+)?Z?")
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_XDIST_GROUP = re.compile(r"(\w+(?:\[.*\])?)@[^\]]+", re.DOTALL)
_JAVA_OBJECT_HASH = re.compile(r"(?<=[\w;])@[0-9a-f]{6,8}(?![\w.])")
_LONGEST_PATH = 1000


def is_script(name: str) -> bool:
    """Whether it is the path of a JavaScript or TypeScript file."""
    return len(name) < _LONGEST_PATH and bool(_SCRIPT.search(name))


class Naming:
    """Names the cases of one suite."""

    def __init__(self, suite: Suite) -> None:
        lineage = suite.lineage
        self.is_pytest = _is_pytest(lineage[0], suite)
        self._titles = [_stable(each.name) for each in lineage if each.is_named_suite]
        self._file = next(filter(None, (each.attributes.get("file") for each in lineage[::-1])), "")
        self._project = _playwright_project(lineage[0], suite)
        self._titles_matter = _titles_matter(lineage[0], suite)
        self._known: dict[tuple[str, str], str] = {}

    def identity(self, case: Attributes) -> tuple[str, str]:
        """The case's `suite` and `name`."""
        classname, name = case.get("classname", ""), case.get("name") or case.get("id", "")
        if self.is_pytest:
            return classname, _without_group(name) if "@" in name else name
        if (self._titles_matter or " " in classname) and name.endswith(classname):
            classname = ""  # Jest and Mocha repeat the test's own title there.
        key = classname, case.get("file", self._file)
        if key not in self._known:
            self._known[key] = self._suite_name(*key)
        return self._known[key], _JAVA_OBJECT_HASH.sub("", name) if "@" in name else name

    def _suite_name(self, classname: str, file: str) -> str:
        if classname == "test":  # What Node's runner calls every class.
            classname = ""
        use_titles = self._titles_matter or not classname
        parts = [_stable(file)] if is_script(file) else []
        parts += [title for title in self._titles if use_titles or is_script(title)]
        name = "::".join(dict.fromkeys(filter(None, [*parts, _stable(classname)]))) or _stable(file)
        return f"{name} [{self._project}]" if self._project else name


def _is_pytest(root: Suite, suite: Suite) -> bool:
    has_token = RUN_TOKEN in dict(properties_in(suite.details))
    return root.name == "pytest tests" or suite.name == "pytest" or has_token


def _titles_matter(root: Suite, suite: Suite) -> bool:
    """Jest's suites are its files, and Newman's its requests; their class names repeat."""
    return root.name == "jest tests" or bool(_UUID.fullmatch(suite.attributes.get("id", "")))


def _playwright_project(root: Suite, suite: Suite) -> str:
    """Playwright alone gives the root an `id`, and writes its project where others put a host."""
    host = suite.attributes.get("hostname", "")
    is_playwright = "id" in root.attributes or _BROWSER.fullmatch(host)
    return host if is_playwright and is_script(suite.name) else ""


def _without_group(name: str) -> str:
    """Older xdist appends `@group`. An `@` among the parameters is part of the name."""
    match = _XDIST_GROUP.fullmatch(name) if len(name) < _LONGEST_PATH else None
    return match[1] if match else name


def _stable(name: str) -> str:
    """Without what changes between machines or runs."""
    if len(name) < _LONGEST_PATH and _PATH.search(name):
        name = name.replace("\\", "/").removeprefix("./")
        return name.rpartition("/")[2] if _ABSOLUTE.match(name) else name
    return _BROWSER_VERSION.sub(r"\1", _TIMESTAMP.sub("", name))
