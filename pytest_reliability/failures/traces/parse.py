"""Finds the exceptions in a failure's text, whichever runner wrote it."""

import re

from ...runs.result import Failure, Outcome
from ...text.wording import CUT_MARK
from ..text import capped_failure
from . import javascript, jvm, python
from .frames import Frame, Raised
from .source_paths import from_the_test, placed

# XML cannot hold an escape character, so writers and readers put others in its place.
_COLOURS = [re.compile(rf"{escape}\[[\d;]*+m") for escape in ("\x1b", "#x1B", "\ufffd")]
_PYTEST_REPORT = re.compile(r"^E   |_pytest[/\\]runner\.py", re.M)
_LOCATION = re.compile(r"(?<![^\s(])((?:[A-Za-z]:)?[^\s:(]++):(?:line )?(\d{1,9})\b:?")
_SOURCE_FILE = re.compile(r"\.(?:c|cc|cpp|cs|exs?|go|h|hpp|php|py|rb|rs|swift|[cm]?[jt]sx?)$")
_FALLBACK_LENGTH = 4000
_LONGEST_FRAME = 500


def read(failure: Failure, suite: str) -> list[Raised]:
    """The exception that failed the test, then any that came with it. Never empty."""
    text, message = _plain(failure.text or failure.message), _plain(failure.message)
    chain = jvm.parse(text, suite) or placed(_parse_script(text, suite), suite)
    if chain and chain[0].error:
        return chain
    told = _told(failure.type, message)
    # Frames that end in no message were cut off, and the deepest may be missing.
    if chain and chain[0].message:
        told = chain[0]._replace(error=told.error)
        if told.frames:
            return [told]
    return placed([_without_trace(told, text[:_FALLBACK_LENGTH])], suite)


def in_fixture(failure: Failure, outcome: Outcome) -> bool:
    """Whether pytest was setting the test up or tearing it down, which it calls an error."""
    if outcome is Outcome.ERRORED and _PYTEST_REPORT.search(failure.text):
        return True
    message = _plain(failure.message).strip()
    return message.find(_unwrapped(message)) > 0  # pytest put words before it.


def _unwrapped(message: str) -> str:
    """Tables and extensions hand on the words that pytest puts around a fixture's error."""
    return capped_failure(message, "").message


def _parse_script(text: str, suite: str) -> list[Raised]:
    chain = [from_the_test(raised, suite) for raised in python.parse(text)]
    return chain if chain and chain[0].frames else javascript.parse(text) or chain


def _plain(text: str) -> str:
    for colour in _COLOURS:
        text = colour.sub("", text)
    return _without_cut_line(text.replace("\r\n", "\n"))


def _without_cut_line(text: str) -> str:
    """Where a long trace lost its middle, half a frame would name a function that is not there."""
    head, cut, tail = text.partition(f"\n{CUT_MARK}\n")
    whole_lines, _, last_line = head.rpartition("\n")
    return whole_lines + cut + tail if cut and len(last_line) < _LONGEST_FRAME else text


def _told(error: str, message: str) -> Raised:
    """What the runner says of the failure outside its text."""
    message = _unwrapped(message)
    named, rest = python.split_exception(message)
    if named.endswith(("Error", "Exception")) or (named == "Failed" and rest):
        return Raised(named, rest, [])
    return Raised(error, message, [])


def _without_trace(told: Raised, text: str) -> Raised:
    """Some runners put only "Failed" in the message, and the cause after a place in the text."""
    place = next((p for p in _LOCATION.finditer(text) if _SOURCE_FILE.search(p[1])), None)
    details = (text[place.end() :].partition("\n")[0].strip() if place else "") or text
    message = told.message if " " in told.message.strip() else details
    return Raised(told.error, message, [], Frame(place[1], int(place[2])) if place else None)
