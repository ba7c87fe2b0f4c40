"""Takes what varies from run to run out of failure messages."""

import re

_LENGTH = 300
_VOLATILE = re.compile(
    r"(?:\b[A-Za-z]:\\|(?<![\w/.:])/(?=[\w.-]+/))[^\s'\"(),:]*"  # an absolute path
    r"|\b[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}\b"
    r"|\b0x[0-9a-fA-F]+|@[0-9a-f]{4,}\b"  # an address
    r"|\b(?=[a-f]*+\d)[0-9a-f]{7,}\b"  # a digest
    r"|\b\d{4}-\d\d-\d\d(?:[T ][\d:.+Z-]+)?"
    r"|\d+\.\d{3,}|\d{4,}|[\d.]++ ?m?s\b"  # a measurement, a port, a counter
)
_VALUE = re.compile(
    r"""(?<!\w)[bu]?'[^']*+'?|"[^"]*+"?|`[^`]*+`?|<[^>]*+>?|\[[^\]]*+\]?|\{[^}]*+\}?|\([^)]*+\)?"""
    r"|(?<!\S)[^\s\d#'\"`<\[{(]*+[\d#][^\s'\"`<\[{(]*"
)
_WORD = re.compile(r"[^\W\d]+|[=!]=")


def headline(message: str) -> str:
    """The first line, cut short so that nothing after it costs time."""
    return message.lstrip()[:_LENGTH].partition("\n")[0].strip()


def steady(message: str) -> str:
    """The first line, without paths, addresses, times and the like."""
    return _VOLATILE.sub("#", headline(message))


def wording(steady_message: str) -> list[str]:
    """The words that are left without any of the values."""
    return _WORD.findall(_VALUE.sub(" ", steady_message))
