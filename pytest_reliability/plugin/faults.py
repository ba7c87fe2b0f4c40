"""Keeping our own faults from hiding the user's test results."""

import traceback
from types import TracebackType

import pytest

from ..errors import ReliabilityError
from ..text.wording import printable


class Faults:
    """A context that swallows any error, and keeps the first to be shown after the results."""

    def __init__(self) -> None:
        self.message = ""

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        if not isinstance(error, Exception) or isinstance(error, pytest.exit.Exception):
            return False
        self.message = self.message or _describe(error)
        return True


def _describe(error: Exception) -> str:
    if isinstance(error, ReliabilityError):
        return f"pytest-reliability: error: {printable(str(error))}"
    lines = "".join(traceback.format_exception(error)).splitlines()
    quoted = "".join(f"| {printable(line)}\n" for line in lines)
    return f"{quoted}pytest-reliability has a fault; please report it. The test results stand."
