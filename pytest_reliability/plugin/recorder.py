"""Folding pytest's reports into results. Under xdist, the controller does it.

An *attempt* is one setup, call and teardown. A test has several if it is retried, if each worker
runs it, or if another test has the same ID. Only a retry takes a failed attempt back.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import pytest

from ..failures.text import capped_failure
from ..readers.properties import describe, reason_naming_defect
from ..runs.pytest_names import is_unexpected_pass, junit_identity
from ..runs.result import Failure, Outcome, Result
from ..runs.retries import is_retried_attempt, outcome_after_retry
from .faults import Faults
from .hidden_failures import hidden_failure
from .reports import IS_COUNTED, as_text, failure_of, message_of, text_of
from .seed_notes import PASSED_SEEDS_ATTRIBUTE

if TYPE_CHECKING:
    from ..runs.run import RunBuilder

Properties = Sequence[tuple[str, object]]
Amendment = Callable[[Sequence[Result]], list[Result]]

_CRASH = "???"
"""The `when` of xdist's report that a worker died. No teardown follows it."""


@dataclass(slots=True)
class _Attempt:
    """What one attempt has shown."""

    has_passed: bool = False
    is_skipped: bool = False
    failures: list[tuple[Outcome, Failure]] = field(default_factory=list)
    xfail_reasons: tuple[str, ...] = ()

    @property
    def has_outcome(self) -> bool:
        return self.has_passed or self.is_skipped or bool(self.failures)


@dataclass(slots=True)
class _Notes:
    """What is known of a test that did more than pass."""

    attempts: list[_Attempt] = field(default_factory=list)
    """Those that did more than pass, and stand."""
    retried: Failure | None = None
    has_crashed: bool = False
    properties: Properties = ()


class Recorder:
    """Listens to a session, and keeps what became of each test."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._open: dict[tuple[str, object], _Attempt] = {}
        """The attempts under way, by test and worker."""
        self._running: dict[object, str] = {}
        self._finished: Counter[str] = Counter()
        # A plain pass gets no object of its own, which the garbage collector would have to walk.
        self._passed: dict[str, None] = {}
        self._notes: dict[str, _Notes] = defaultdict(_Notes)
        self.collection_errors: dict[str, str] = {}
        self.has_seen_failure = False
        self.on_failure: Callable[[str], None] = lambda node_id: None
        """Called after each report of a test that has failed."""
        self.passed_seeds: set[int] = set()
        self.amendments: Mapping[str, Amendment] = {}
        """For each test that has made further draws, what adds those to its results."""

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        """Note a file that could not be collected, or was skipped as a whole."""
        with self._faults:
            if report.failed:
                self.has_seen_failure = True
                self.collection_errors[report.nodeid] = capped_failure("", text_of(report)).message
            elif report.skipped:
                self._notes[report.nodeid].attempts = [_Attempt(is_skipped=True)]

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Note one stage of one attempt at a test."""
        worker = getattr(report, "node", None)
        if report.when == "setup":
            self._running[worker] = report.nodeid
            if report.outcome == "passed" and not report.user_properties:
                return  # A third of all reports, and they say nothing.
        if hasattr(report, IS_COUNTED):
            self.has_seen_failure |= report.failed
            return
        with self._faults:
            test, running = report.nodeid, self._running.get(worker)
            if report.when == "call" and test != running and test.startswith(f"{running}["):
                test = str(running)  # Schemathesis gives its subtests names of their own.
            key = test, worker
            attempt = self._open.get(key) or self._open.setdefault(key, _Attempt())
            if report.user_properties:
                self._notes[test].properties = report.user_properties
            self._note_stage(report, attempt)
            if report.when in ("teardown", _CRASH):
                self._end(report, self._open.pop(key))
            if attempt.failures or attempt.xfail_reasons or self._was_retried(test):
                self.on_failure(test)

    def _was_retried(self, test: str) -> bool:
        return test in self._notes and self._notes[test].retried is not None

    def _note_stage(self, report: pytest.TestReport, attempt: _Attempt) -> None:
        if is_retried_attempt(report):
            if not is_unexpected_pass(message_of(report), text_of(report)):
                notes = self._notes[report.nodeid]
                notes.retried = notes.retried or _worst(attempt.failures) or failure_of(report)
            attempt.has_passed = attempt.is_skipped = False
            attempt.failures, attempt.xfail_reasons = [], ()
        elif report.outcome == "passed":
            attempt.has_passed |= report.when == "call"
        elif hasattr(report, "wasxfail"):
            attempt.is_skipped = True
            attempt.xfail_reasons += (report.wasxfail.removeprefix("reason: "),)
        elif report.skipped:
            attempt.is_skipped = True
        elif report.failed:
            self.has_seen_failure = True
            if report.when == "call" and is_unexpected_pass(message_of(report), text_of(report)):
                attempt.has_passed = True
            else:
                is_error = report.when in ("setup", "teardown")
                outcome = Outcome.ERRORED if is_error else Outcome.FAILED
                attempt.failures.append((outcome, failure_of(report)))

    def _end(self, report: pytest.TestReport, attempt: _Attempt) -> None:
        test = report.nodeid
        self.passed_seeds.update(map(int, getattr(report, PASSED_SEEDS_ATTRIBUTE, ())))
        if report.when == _CRASH:
            self._notes[test].has_crashed = True
        if not attempt.has_outcome:
            if hidden := hidden_failure(report):
                self._notes[test].retried = self._notes[test].retried or hidden
            return
        self._finished[test] += 1
        if attempt.failures or attempt.is_skipped:
            self._notes[test].attempts.append(attempt)
        else:
            self._passed[test] = None

    @property
    def has_results(self) -> bool:
        """Whether any test has begun to report."""
        return bool(self._finished or self._open)

    def unfinished(self, selected: Sequence[str]) -> list[str]:
        """Those of the selected tests that never reached their end."""
        return list((Counter(selected) - self._finished).elements())

    def supply_properties(self, properties: Mapping[str, Properties]) -> None:
        """Give tests that crashed before they could report the properties that their marks make."""
        for test, notes in self._notes.items():
            notes.properties = notes.properties or properties.get(test, ())

    def skipped_xfail_reasons(self) -> Iterator[str]:
        """The reasons of the xfails that stand for no defect."""
        for test, notes in self._notes.items():
            reasons = [each for attempt in notes.attempts for each in attempt.xfail_reasons]
            if reasons and not any(result.failure for result in self.results_of(test)):
                yield from reasons

    def beyond_junit(self) -> list[str]:
        """The tests that pytest's JUnit file does not tell the truth about."""
        unusual = (test for test, its in self._notes.items() if its.retried or its.has_crashed)
        return list(dict.fromkeys([*unusual, *self.amendments]))

    def add_results_to(self, builder: "RunBuilder") -> None:
        """Add the results of every test that showed an outcome."""
        others = self._notes.keys() | {test for test, _ in self._open} | set(self.amendments)
        if passes := [junit_identity(test) for test in self._passed if test not in others]:
            builder.add_passes(*zip(*passes, strict=True))
        for test in sorted(others):
            builder.add_test(self.results_of(test))

    def results_of(self, test: str) -> list[Result]:
        """A result for each failure, skip and pass that stands for the test, so far."""
        notes = self._notes.get(test) or _Notes()
        unended = (each for (name, _), each in self._open.items() if name == test)
        attempts = [*notes.attempts, *(replace(each, has_passed=False) for each in unended)]
        named = as_text(notes.properties)
        results = [
            describe(Result(*junit_identity(test), outcome, failure), named, xfail_reason)
            for outcome, failure, xfail_reason in self._outcomes(test, notes, attempts)
        ]
        return self.amendments[test](results) if test in self.amendments else results

    def _outcomes(
        self, test: str, notes: _Notes, attempts: Sequence[_Attempt]
    ) -> Iterator[tuple[Outcome, Failure | None, str | None]]:
        failures = [each for attempt in attempts for each in attempt.failures]
        yield from ((outcome, failure, None) for outcome, failure in failures)
        last = Outcome.PASSED if test in self._passed else None
        if notes.retried and not failures:
            yield outcome_after_retry(last), notes.retried, None
        elif last:
            yield last, None, None
        for attempt in attempts:
            if attempt.is_skipped and not attempt.failures:
                yield Outcome.SKIPPED, None, reason_naming_defect(attempt.xfail_reasons)


def _worst(failures: Sequence[tuple[Outcome, Failure]]) -> Failure | None:
    """The first of the worst."""
    return max(failures, key=lambda each: each[0])[1] if failures else None
