"""Folding pytest's reports into one result for each test. Under xdist, the controller does it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pytest

from ..properties import describe
from ..pytest_dialect import is_unexpected_pass, junit_identity
from ..readers.limits import capped_failure
from ..results import Failure, Outcome, Result
from .faults import Faults


@dataclass(slots=True)
class _Test:
    has_passed: bool = False
    is_skipped: bool = False
    is_finished: bool = False
    worst: Outcome | None = None
    failure: Failure | None = None
    retried: Failure | None = None
    xfail_reason: str | None = None
    properties: Sequence[tuple[str, object]] = ()

    def outcome(self) -> Outcome | None:
        """None if it was cut short before it showed anything."""
        if self.worst:
            return self.worst
        if self.is_finished and self.has_passed and not self.is_skipped:
            return Outcome.FLAKY if self.retried else Outcome.PASSED
        if self.retried:
            return Outcome.FAILED
        return Outcome.SKIPPED if self.is_skipped else None


class Recorder:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._tests: dict[str, _Test] = defaultdict(_Test)
        self.collected: set[str] = set()
        self.collection_errors: dict[str, str] = {}
        self.has_deselected = False

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.collected.update(item.nodeid for item in session.items)

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: Sequence[str]) -> None:
        self.collected.update(ids)

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        self.has_deselected |= bool(items)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        with self._faults:
            if report.failed:
                self.collection_errors[report.nodeid] = capped_failure("", _text(report)).message
            elif report.skipped:
                self._tests[report.nodeid].is_skipped = True

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "setup" and report.outcome == "passed":
            return  # A third of all reports, and they say nothing.
        with self._faults:
            test = self._tests[report.nodeid]
            test.properties = report.user_properties or test.properties
            # A crashed worker's report has `when` "???", and no teardown follows it.
            test.is_finished = report.when not in ("setup", "call")
            if report.outcome == "passed":
                test.has_passed |= report.when == "call"
            else:
                _note_other_outcome(test, report)

    def unfinished(self) -> int:
        finished = {node_id for node_id, test in self._tests.items() if test.is_finished}
        return len(self.collected - finished)

    def results(self) -> Iterator[Result]:
        for node_id, test in self._tests.items():
            if (outcome := test.outcome()) is None:
                continue
            failure = test.failure or test.retried
            result = Result(*junit_identity(node_id), outcome, failure)
            if test.properties or test.xfail_reason is not None:
                named = [(str(name), str(value)) for name, value in test.properties]
                result = describe(result, named, test.xfail_reason)
            yield result


def _note_other_outcome(test: _Test, report: pytest.TestReport) -> None:
    if str(report.outcome) == "rerun":
        test.retried = test.retried or test.failure or _failure(report)
        test.has_passed, test.is_skipped, test.worst, test.failure = False, False, None, None
    elif hasattr(report, "wasxfail"):
        test.is_skipped, test.xfail_reason = True, report.wasxfail.removeprefix("reason: ")
    elif report.skipped:
        test.is_skipped = True
    elif report.when == "call" and is_unexpected_pass(_message(report), _text(report)):
        test.has_passed = True
    elif report.failed:
        outcome = Outcome.ERRORED if report.when in ("setup", "teardown") else Outcome.FAILED
        if test.worst is None or outcome > test.worst:
            test.worst, test.failure = outcome, _failure(report)


def _failure(report: pytest.TestReport) -> Failure:
    """In the words of pytest's JUnit file, so that both give the same defect."""
    file, line, _ = report.location
    number = None if line is None else line + 1
    return capped_failure(_message(report), _text(report), file=file, line=number)


def _message(report: pytest.TestReport) -> str:
    crash = getattr(report.longrepr, "reprcrash", None)
    return str(crash.message) if crash else _text(report)


def _text(report: pytest.TestReport | pytest.CollectReport) -> str:
    return str(report.longrepr or "")
