"""What the names of a test function's *cases* say about them, as `3` does in `test_add[3]`."""

import re
from collections.abc import Callable, Iterator
from enum import IntEnum

# With every hexadecimal digit as 0, plain searches do what a much slower pattern would.
_DIGITS_AS_ZERO = str.maketrans("123456789abcdefABCDEF", "0" * 21)
_ADDRESS, _LONG_NUMBER, _TIME, _UUID = "0x000000", "0" * 10, "00:00:00", "0000-0000-0000"
_WORD = re.compile(r"[^\s/_,=()'\"]+")
# Nine digits at most, since seconds since 1970 can come in sequence too.
_COUNTER = re.compile(r"(.*?\[[^\d\[]*|\D*)(0{0,12}\d{1,9})(\D*)", re.ASCII | re.DOTALL)
_LONGEST_STEP = 8
_BRACKETED_CASE = re.compile(r"[^\s\[]+\[.*\]", re.DOTALL)
_PLAIN_FUNCTION = re.compile(r"(?P<suite>[\w.$]+)::(?P<function>\w+)(?:\(.*\))?")

FunctionFinder = Callable[[str, str], str]
"""From a suite and a name, the full name of the test whose case that is, or nothing."""


class Kind(IntEnum):
    """Whether a test is a case of a function, and how those are named. Values are stored."""

    NO_CASE = 0
    NUMBERED = 1
    """One after another, as seeds are."""
    NAMED = 2
    """In any other way, which may differ from run to run."""


class Role(IntEnum):
    """What a result is to the count of inputs. Values are stored."""

    TEST = 0
    """A written test by itself."""
    CASE = 1
    """One case of the written test that is its parent."""
    SAMPLED = 2
    """A case that is marked as a sample of use."""
    EXAMPLES = 3
    """A test that tried several generated inputs, the same ones every time."""
    RANDOM = 4
    """A test of random input. A run's columns tell that by `is_random` instead."""


def is_bracketed_case(name: str) -> bool:
    """Whether it is written as pytest writes a case. A title such as `Log in [admin]` is not."""
    return _BRACKETED_CASE.fullmatch(name) is not None


def is_plainly_a_function(parent: str) -> bool:
    """Whether a parent is a test function, for old runs that kept nothing else of their cases.

    The suites of JavaScript's runners and of Rust's can have two parts as well.
    """
    match = _PLAIN_FUNCTION.fullmatch(parent)
    if not match or re.search(r"\.[cm]?[jt]sx?$", match["suite"]):
        return False
    return "." in match["suite"] or match["function"].startswith("test_")


def holds_passing_value(text: str) -> bool:
    """Whether it holds an address, a time, a UUID or a long number, which may never come again."""
    shape = text.translate(_DIGITS_AS_ZERO)
    return any(each in shape for each in (_ADDRESS, _LONG_NUMBER, _TIME, _UUID))


def function_of(name: str) -> str:
    """The name of the function whose case this is, or nothing if it is no case.

    Runners that do not mark parameters show them only by putting a passing value in the name.
    """
    if "[" in name:
        return name.partition("[")[0]
    if not holds_passing_value(name):
        return ""
    function = _WORD.sub(lambda word: "*" if holds_passing_value(word[0]) else word[0], name)
    return "" if function == "*" else function


def distant_siblings(name: str, cases: int) -> Iterator[str]:
    """Names of which one is among its function's `cases`, if those are numbered in sequence.

    They lie half the sequence away, where a few random numbers do not meet by chance.
    """
    if match := _COUNTER.fullmatch(name):
        before, digits, after = match.groups()
        number, nearest = int(digits), max(1, cases // 2)
        for distance in range(nearest, nearest + _LONGEST_STEP):
            for sibling in (number - distance, number + distance):
                yield f"{before}{sibling}{after}"
                yield f"{before}{sibling:0{len(digits)}}{after}"
