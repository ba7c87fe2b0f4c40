"""A runner's words for a failure, cleaned and cut to a size that we can keep."""

import re

from ..runs.result import Failure
from ..text.wording import clipped

MAX_TYPE_LENGTH = 200
MAX_MESSAGE_LENGTH = 4096
MAX_TEXT_LENGTH = 65_536

# Colour codes: raw, as pytest escapes them for XML, and as our XML repair leaves them.
_COLOUR = re.compile("(?:\x1b|#x1B|\N{SYMBOL FOR ESCAPE})\\[[0-9;]*m")
_PYTEST_STAGE = re.compile(r'failed on (?:setup|teardown) with "(.*?)"?', re.DOTALL)
_PYTEST_CUT_NOTE = re.compile(r"\n\[[^\n\[]*; full report in element text\]$")
_PYTEST_ERROR_LINES = re.compile(r"^E {3,}(\S.*)(?:\nE\b.*)*", re.MULTILINE)
_PYTHON_ERROR_LINE = re.compile(r"^ +File \".*\n(?: .*\n)*+(\S.*)", re.MULTILINE)
_FIRST_REAL_LINE = re.compile(
    r"^[ \t]*+(?!=== [A-Z]+ |--- FAIL: |. Test suite failed to run)(\S.*)", re.MULTILINE
)
_LEADING_NAME = re.compile(r"([A-Za-z_][\w.$<>]*)(?: \[\w+\])?(?::\s|:?$)", re.MULTILINE)
_EXCEPTION_NAME = re.compile(r".*(?:Error|Exception|Failure|Warning)|(?:[\w$<>]+\.)+_?[A-Z][\w$]*")


def capped_failure(
    message: str, text: str, type: str = "", file: str = "", line: int | None = None
) -> Failure:
    """A failure within the limits and without colours, its message and type derived if missing."""
    text = clipped(_COLOUR.sub("", text), MAX_TEXT_LENGTH, "\n").strip("\r\n").rstrip()
    type = type.strip()[:MAX_TYPE_LENGTH]
    message = _own_words(message) or _message_in(text) or type
    message = clipped(message, MAX_MESSAGE_LENGTH, "\n")
    return Failure(message, text, type or _type_in(message, text), file[:MAX_MESSAGE_LENGTH], line)


def _own_words(message: str) -> str:
    """Without what pytest wraps around it in a JUnit file."""
    message = _PYTEST_CUT_NOTE.sub("", _COLOUR.sub("", message))
    return (match[1] if (match := _PYTEST_STAGE.fullmatch(message)) else message).strip()


def _message_in(text: str) -> str:
    if lines := _PYTEST_ERROR_LINES.findall(text) or _PYTHON_ERROR_LINE.findall(text):
        return str(lines[-1]).strip()
    first = _FIRST_REAL_LINE.search(text)
    return (first[1] if first else text).strip()


def _type_in(message: str, text: str) -> str:
    if message.startswith("assert "):
        return "AssertionError"
    for start in (message, text.lstrip()):
        name = match[1] if (match := _LEADING_NAME.match(start[:MAX_TYPE_LENGTH])) else ""
        if name and (_EXCEPTION_NAME.fullmatch(name) or _is_raised_in(text, name)):
            return name
    return ""


def _is_raised_in(text: str, name: str) -> bool:
    """Whether pytest's traceback confirms a name that does not look like an exception's."""
    return any(line.partition(":")[0] == name for line in _PYTEST_ERROR_LINES.findall(text))
