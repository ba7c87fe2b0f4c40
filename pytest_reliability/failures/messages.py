"""Tells what a failure's message says from what varies between runs."""

import builtins
import re
from pathlib import Path

_LENGTH = 300
_VOLATILE = re.compile(
    r"(?:\b[A-Za-z]:\\|(?<![\w/.:])/(?=[\w.-]++/))[^\s'\"(),:]*"  # an absolute path
    r"|\b[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}\b"
    r"|\b0x[0-9a-fA-F]+|@[0-9a-f]{4,}\b"  # an address
    r"|\b(?=[a-f]*+\d)[0-9a-f]{7,}\b"  # a digest
    r"|\b\d{4}-\d\d-\d\d(?:[T ][\d:.+Z-]+)?"
    r"|\b\d++(?:\.\d{3,}|(?:\.\d++)? ?m?s\b)|\d{4,}"  # a measurement, a port, a counter
)
_VALUE = re.compile(
    r"""(?<!\w)[bu]?'[^']*+'?|"[^"]*+"?|`[^`]*+`?|<[^<>]*+>|\[[^\]]*+\]?|\{[^}]*+\}?|\([^)]*+\)?"""
    r"|(?<!\S)[^\s\d#'\"`<\[{(]*+[\d#][^\s'\"`<\[{(]*"
)
_WORD = re.compile(r"[^\W\d]+|[=!]=")
_EXPECTED = re.compile(r"[Ee]xpected(?:: ?<[^>]*+>| \[[^\]]*+\]|: .*?(?= Received|$))")
_CALL = re.compile(r"\n ?\+  where .{0,300}? = (?:[\w.]{1,80}\.)?([a-z_]\w*+)\(")
_EVERYDAY_CALLS = frozenset(
    {"json", "post", "put", "delete", "run", "main", "invoke", "call", "read", "first", "approx"}
).union(*map(dir, (builtins, dict, list, str, Path)))
_STOCK_WORDS = frozenset(
    """
    == != a actual an and any are assert assertion be been but call called calls condition contain
    deep deeply defined did does equal equality equals error exceeded exception expect expected
    expecting expression fail failed false falsy for found got has have in is it match message no
    none not nothing null object of once or out pattern raise raised received regex same satisfied
    should strictly test than that the throw thrown time timed timeout times to true truthy
    undefined value values waiting was were with
    """.split()  # noqa: SIM905
)
_DISTINCTIVE_WORDS = 3


def headline(message: str) -> str:
    """The first line, cut short so that no message costs much time."""
    return message.lstrip()[:_LENGTH].partition("\n")[0].strip()


def steady(message: str) -> str:
    """The first line, without paths, addresses, times and the like."""
    return _VOLATILE.sub("#", headline(message))


def wording(steady_message: str) -> list[str]:
    """The words that are left without any of the values."""
    return _WORD.findall(_VALUE.sub(" ", steady_message))


def is_distinctive(words: list[str]) -> bool:
    """Whether the words say more than any assertion or timeout would."""
    own = {word for word in words if word.islower()} - _STOCK_WORDS
    return len(own) >= _DISTINCTIVE_WORDS


def expected_value(steady_message: str) -> str:
    """What a JUnit, TestNG or Jest assertion wanted, which tells a test's assertions apart."""
    found = _EXPECTED.search(steady_message)
    return found[0] if found else ""


def checked_function(message: str) -> str:
    """The function whose result pytest's assertion rejected, as in `where 3 = add(1, 1)`."""
    found = _CALL.search(message, 0, 4 * _LENGTH)
    return found[1] if found and found[1] not in _EVERYDAY_CALLS else ""
