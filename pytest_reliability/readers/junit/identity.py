"""Which test a `<testcase>` is: apart from every other, yet the same in every run and checkout.

Where the two aims conflict the second wins, since a test that looks new adds false evidence.
"""

import re
from functools import cache

from ...runs.case_names import FunctionFinder
from ...runs.pytest_names import without_xdist_group
from ..run_properties import RUN_TOKEN
from .cases import CommonForms, google_function, in_no_function, may_hold_cases
from .elements import Case, Columns, Suite, properties_in

_SCRIPT = re.compile(r"(?:[/\\].*|\.(?:spec|test|cy|e2e|setup))\.[cm]?[jt]sx?$|^\w+\.[cm]?[jt]sx?$")
_PATH = re.compile(r"[/\\].*\.[a-z]{1,7}$")
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/|file:")
_BROWSERS = "chrome|chromium|headless|firefox|webkit|safari|edge|phantomjs"
_BROWSER = re.compile(rf"(?:(?:mobile|desktop|google|microsoft|ms).?)?(?:{_BROWSERS})", re.I)
_BROWSER_VERSION = re.compile(rf"({_BROWSERS})[ ._][0-9]+(?:[._][0-9]+)+", re.I)
_TIMESTAMP = re.compile(r"[-_ ]?\b20\d\d-?\d\d-?\d\d[T_ ]?\d\d[:-]?\d\d[:-]?\d\d(?:\.\d+)?Z?")
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_JAVA_OBJECT_HASH = re.compile(r"(?<=[\w;])@[0-9a-f]{6,8}(?![\w.])")
_LONGEST_PATH = 1000
_SCRIPT_ROOTS = {"jest tests", "vitest tests", "Mocha Tests"}
_PYTEST_HEADER = ["name", "errors", "failures", "skipped", "tests", "time", "timestamp", "hostname"]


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
        self._may_be_node = "disabled" in suite.attributes
        self._suite_names = cache(self._suite_name)
        self.finder = None if self.is_pytest else self._finder(lineage)
        """How its cases show their test functions, unless they do as pytest's."""

    def finder_for(self, names: list[str]) -> FunctionFinder | None:
        """The finder, unless none of these names needs it."""
        if self.finder in (None, google_function) or may_hold_cases("\0".join(names)):
            return self.finder
        return None

    def _finder(self, lineage: list[Suite]) -> FunctionFinder:
        if lineage[0].name == "AllTests" and "/" in lineage[-1].name:
            return google_function
        has_titles = self._titles_matter or self._project or lineage[0].name in _SCRIPT_ROOTS
        if has_titles or any(map(is_script, [self._file, *self._titles])):
            return in_no_function
        forms, is_of_script = CommonForms(), cache(_is_of_script)
        return lambda suite, name: "" if is_of_script(suite) else forms(suite, name)

    def identities(self, cases: Columns) -> tuple[list[str], list[str]]:
        """The `suite` of each case, and its `name`."""
        names = cases["name"]
        blank = [""] * len(names)
        classnames = cases.get("classname", blank)
        if "@" in "".join(names):
            names = list(
                map(without_xdist_group if self.is_pytest else _without_object_hash, names)
            )
        if self.is_pytest:
            return classnames, names
        if self._titles_matter or " " in "".join(classnames):
            classnames = list(map(self._unless_title, classnames, cases["name"]))
        return list(map(self._suite_names, classnames, cases.get("file", blank))), names

    def identity(self, case: Case) -> tuple[str, str]:
        """The suite and the name under which a case is stored."""
        file = case.attributes.get("file", "")
        columns = {"name": [case.name], "classname": [case.classname], "file": [file]}
        (suite,), (name,) = self.identities(columns)
        return suite, name

    def _unless_title(self, classname: str, name: str) -> str:
        """Jest and Mocha give the test's own title as its class."""
        is_title = (self._titles_matter or " " in classname) and name.endswith(classname)
        return "" if is_title else classname

    def _suite_name(self, classname: str, file: str) -> str:
        file = file or self._file
        if classname == "test" and self._may_be_node:  # Its runner calls every class that.
            classname = ""
        use_titles = self._titles_matter or not classname
        parts = [_stable(file)] if is_script(file) else []
        parts += [title for title in self._titles if use_titles or is_script(title)]
        name = "::".join(dict.fromkeys(filter(None, [*parts, _stable(classname)]))) or _stable(file)
        return f"{name} [{self._project}]" if self._project else name


def _is_of_script(suite: str) -> bool:
    return any(map(is_script, suite.split("::")))


def _is_pytest(root: Suite, suite: Suite) -> bool:
    """Older versions do not name the root, so a renamed suite is known by its attributes' order."""
    is_named = root.name == "pytest tests" or suite.name == "pytest"
    has_token = RUN_TOKEN in dict(properties_in(suite.details))
    return is_named or has_token or list(suite.attributes) == _PYTEST_HEADER


def _titles_matter(root: Suite, suite: Suite) -> bool:
    """Jest's suites are its files, and Newman's its requests; their class names repeat."""
    return root.name == "jest tests" or bool(_UUID.fullmatch(suite.attributes.get("id", "")))


def _playwright_project(root: Suite, suite: Suite) -> str:
    """Playwright alone gives the root an `id`, and writes its project where others put a host."""
    host = suite.attributes.get("hostname", "")
    is_playwright = "id" in root.attributes or _BROWSER.fullmatch(host)
    return host if is_playwright and is_script(suite.name) else ""


def _without_object_hash(name: str) -> str:
    return _JAVA_OBJECT_HASH.sub("", name)


def _stable(name: str) -> str:
    """Without what changes between machines or runs."""
    if len(name) < _LONGEST_PATH and _PATH.search(name):
        name = name.replace("\\", "/").removeprefix("./")
        return name.rpartition("/")[2] if _ABSOLUTE.match(name) else name
    return _BROWSER_VERSION.sub(r"\1", _TIMESTAMP.sub("", name))
