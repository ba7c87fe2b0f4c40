"""Which written test a case belongs to, where a runner other than pytest shows it in the name.

Only forms that a runner makes itself are read. A title that a person wrote is never taken apart.
"""

import re

from ...runs.result import full_name

_CASE = re.compile(
    r"""(.+?)\ with\ data\ set\ [\#"].*  # PHPUnit
      | (.+?)\ \[(?:.*,\ )?\#\d+\]  # Spock
      | (test\w*)\ [(\[].*[)\]]  # unittest's subtests
      | (Test\w*(?:/Test[A-Z_]\w*)*+|Fuzz\w*)/.+  # Go. `TestSuite/TestMethod` is testify's test.
      | ([\w$]+[({][\w$.,\[\]\ ]*[)}])\ ?\[\d+\].*  # JUnit 5 under Surefire
      | ([^\s\[(]+)\[.*\](?:\(.*\))?  # JUnit 4, TestNG
      | ((?:[\w+`]+\.)*[A-Z]\w*)(?:<.*?>)?\ ?\(.+\)  # xUnit.net, NUnit, MSTest
      | ([\w:]+?)::case_\d+(?:_\w*)?  # rstest
      | \w+/(\w+\.\w+)/.+  # GoogleTest under CTest
    """,
    re.VERBOSE | re.DOTALL,
)
_MAY_BE_A_CASE = re.compile(r"[(\[/#\"]|::case_|repetition ")
_GOOGLE_SUITE = re.compile(r"(?:\w+/)??(\w+)(?:/\d+)?")
_NUMBERED = re.compile(r"\[(\d+)\] |repetition (\d+) of \d+$")
_LONGEST_END = 250


def may_hold_cases(names: str) -> bool:
    """A quick look at many names at once, which spares most files a search in each."""
    return _MAY_BE_A_CASE.search(names) is not None


def in_no_function(suite: str, name: str) -> str:
    """JavaScript's runners write only titles, whose brackets and parentheses prove nothing."""
    return ""


def google_function(suite: str, name: str) -> str:
    """GoogleTest writes `Prefix/Suite` and `Test/0` for a value, and `Suite/0` for a type."""
    match = _GOOGLE_SUITE.fullmatch(suite) if "/" in suite else None
    return full_name(match[1], name.partition("/")[0]) if match else ""


class CommonForms:
    """Finds the functions of one suite's cases, which it must be shown in the order of the file."""

    def __init__(self) -> None:
        self._first_case = "[1]"

    def __call__(self, suite: str, name: str) -> str:
        """The full name of the test whose case this is, or nothing."""
        if numbered := _NUMBERED.match(name):
            # Gradle leaves JUnit 5's method out, but numbers the cases of each from 1.
            if "1" in numbered.groups():
                self._first_case = name
            return full_name(suite, self._first_case)
        match = _CASE.fullmatch(_shortened(name)) if may_hold_cases(name) else None
        return full_name(suite, match[match.lastindex or 0]) if match else ""


def _shortened(name: str) -> str:
    """Both ends of a huge name, on which the search would otherwise take long."""
    return name if len(name) <= 2 * _LONGEST_END else name[:_LONGEST_END] + name[-_LONGEST_END:]
