"""A failure in the words of pytest's JUnit file, so that both give the same defect."""

from collections.abc import Iterable

import pytest

from ..failures.text import capped_failure
from ..runs.result import Failure

IS_COUNTED = "reliability_is_counted"
"""The attribute of a report that only tells pytest of draws which are counted already."""


def failure_of(report: pytest.TestReport) -> Failure:
    """The failure that a report tells of."""
    return failure_at(report, message_of(report), text_of(report))


def failure_at(report: pytest.TestReport, message: str, text: str) -> Failure:
    """A failure in these words, of the report's test."""
    file, line, _ = report.location
    return capped_failure(message, text, file=file, line=None if line is None else line + 1)


def message_of(report: pytest.TestReport) -> str:
    """The short form of what went wrong."""
    crash = getattr(report.longrepr, "reprcrash", None)
    return str(crash.message) if crash else text_of(report)


def text_of(report: pytest.TestReport | pytest.CollectReport) -> str:
    """The whole traceback."""
    return str(report.longrepr or "")


def as_text(properties: Iterable[tuple[str, object]]) -> list[tuple[str, str]]:
    """A test's properties, as they would stand in the file."""
    return [(str(name), str(value)) for name, value in properties]
