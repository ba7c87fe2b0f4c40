"""Folding pytest's reports into one result for each test. Under xdist, the controller does it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pytest

from ..failures.text import capped_failure
from ..readers.properties import describe, reason_naming_defect
from ..runs.pytest_names import is_unexpected_pass, junit_identity
from ..runs.result import Failure, Outcome, Result
from ..runs.retries import is_retried_attempt, outcome_after_retry
from .faults import Faults

if TYPE_CHECKING:
    from ..runs.run import RunBuilder

_DESELECTED = "reliability_deselected"


@dataclass(slots=True)
class _Notes:
    """What is known of a test that did more than pass."""

    is_skipped: bool = False
    failures: list[tuple[Outcome, Failure]] = field(default_factory=list)
    retried: Failure | None = None
    xfail_reasons: tuple[str, ...] = ()
    properties: Sequence[tuple[str, object]] = ()

    @property
    def failure(self) -> Failure | None:
        """The first of the worst."""
        return max(self.failures, key=lambda each: each[0])[1] if self.failures else None

    def outcome(self, *, has_passed: bool) -> Outcome | None:
        """None if it was cut short before it showed anything."""
        if self.failures:
            return max(outcome for outcome, _ in self.failures)
        last = Outcome.SKIPPED if self.is_skipped else Outcome.PASSED if has_passed else None
        return outcome_after_retry(last) if self.retried else last


class DeselectionRelay:
    """Tells xdist's controller that a worker left tests out, which it would never hear."""

    def __init__(self, worker_output: dict[str, object]) -> None:
        self._worker_output = worker_output

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        """Leave word for the controller."""
        if items:
            self._worker_output[_DESELECTED] = True


class Recorder:
    """Listens to a session, and keeps what became of each test."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        # A plain pass gets no object of its own, which the garbage collector would have to walk.
        self._is_finished: dict[str, bool] = {}
        self._passed: set[str] = set()
        self._notes: dict[str, _Notes] = defaultdict(_Notes)
        self.collected: set[str] = set()
        self.collection_errors: dict[str, str] = {}
        self.has_deselected = False

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Note the tests that should run."""
        self.collected.update(item.nodeid for item in session.items)

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: Sequence[str]) -> None:
        """Note the tests that a worker collected."""
        self.collected.update(ids)

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        """Note that some tests were left out."""
        self.has_deselected |= bool(items)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: object) -> None:
        """Hear from a worker whether it left tests out."""
        self.has_deselected |= _DESELECTED in getattr(node, "workeroutput", ())

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        """Note a file that could not be collected, or was skipped as a whole."""
        with self._faults:
            if report.failed:
                self.collection_errors[report.nodeid] = capped_failure("", _text(report)).message
            elif report.skipped:
                self._notes[report.nodeid].is_skipped = True

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Note one stage of one attempt at a test."""
        if report.when == "setup" and report.outcome == "passed":
            return  # A third of all reports, and they say nothing.
        with self._faults:
            # A crashed worker's report has `when` "???", and no teardown follows it.
            self._is_finished[report.nodeid] = report.when not in ("setup", "call")
            if report.user_properties:
                self._notes[report.nodeid].properties = report.user_properties
            if is_retried_attempt(report):
                self._note_retry(report)
            elif report.outcome != "passed":
                self._note_other_outcome(report)
            elif report.when == "call":
                self._passed.add(report.nodeid)

    def _note_retry(self, report: pytest.TestReport) -> None:
        notes = self._notes[report.nodeid]
        notes.retried = notes.retried or notes.failure or _failure(report)
        notes.is_skipped, notes.failures = False, []
        self._passed.discard(report.nodeid)

    def _note_other_outcome(self, report: pytest.TestReport) -> None:
        notes = self._notes[report.nodeid]
        if hasattr(report, "wasxfail"):
            notes.is_skipped = True
            notes.xfail_reasons += (report.wasxfail.removeprefix("reason: "),)
        elif report.skipped:
            notes.is_skipped = True
        elif report.when == "call" and is_unexpected_pass(_message(report), _text(report)):
            self._passed.add(report.nodeid)
        elif report.failed:
            outcome = Outcome.ERRORED if report.when in ("setup", "teardown") else Outcome.FAILED
            notes.failures.append((outcome, _failure(report)))

    def unfinished(self) -> int:
        """How many of the collected tests never reached their end."""
        return sum(not self._is_finished.get(node_id) for node_id in self.collected)

    def add_results_to(self, builder: "RunBuilder") -> None:
        """Add one result for each test that showed an outcome."""
        plain = (each for each in self._is_finished if each not in self._notes)
        if passes := [junit_identity(node_id) for node_id in plain if self._has_passed(node_id)]:
            builder.add_passes(*zip(*passes, strict=True))
        for node_id, notes in self._notes.items():
            if (outcome := notes.outcome(has_passed=self._has_passed(node_id))) is None:
                continue
            result = Result(*junit_identity(node_id), outcome, notes.failure or notes.retried)
            named = [(str(name), str(value)) for name, value in notes.properties]
            result = describe(result, named, reason_naming_defect(notes.xfail_reasons))
            builder.add(result)
            builder.add_further(result, notes.failures)

    def _has_passed(self, node_id: str) -> bool:
        return node_id in self._passed and self._is_finished[node_id]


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
