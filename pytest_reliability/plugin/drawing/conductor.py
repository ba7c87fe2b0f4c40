"""The *conductor* makes the one decision to stop, however many workers draw."""

import math
from collections.abc import Callable

import pytest

from ...failures.signature import digest
from ...runs.drawing import Drawing, Stop
from ..faults import Faults
from ..recorder import Recorder
from .clock import now
from .findings import report_findings
from .live_line import LiveLine
from .looks import Look
from .messages import Batch, Mishap, Order
from .packages import packages_digest
from .tally import Tally
from .turns import Turns

_LEAST_SECONDS_TO_SIZE = 10
_LEAST_SECONDS_BETWEEN_LOOKS, _TIME_FOR_LOOKS = 1, 0.05
_NO_GOAL = 10**15
_PLACED_BY_USER = ("loadfile", "loadscope", "loadgroup")


class Conductor:
    """Gives orders until the target is met, a defect has been found and sized, or time is up."""

    def __init__(
        self,
        config: pytest.Config,
        seconds: float,
        recorder: Recorder,
        look: Callable[[], Look | None],
        line: LiveLine,
        faults: Faults,
    ) -> None:
        """`look` assesses the run so far, or gives None after a fault."""
        self._config, self._recorder, self._look, self._line = config, recorder, look, line
        self.faults, self._deadline = faults, now() + seconds
        self._tally = Tally(config)
        recorder.amendments = self._tally.amendments
        keeps_places = config.getoption("dist", "") in _PLACED_BY_USER
        self.turns = Turns(self._tally, keeps_places=keeps_places)
        self.stopped_by: Stop | None = None
        self._seen: Look | None = None
        self._next_look = -math.inf
        self._has_news = self._is_sizing = False
        self._goal = 0
        self._began: float | None = None
        self._ended: float | None = None
        self._workers, self._packages = 1, packages_digest()

    def take(self, message: Batch | Mishap, worker: str = "") -> None:
        """Take in what a drawer has sent."""
        if isinstance(message, Mishap):
            hook = self._config.hook
            report = hook.pytest_report_from_serializable(config=self._config, data=message.report)
            self.take_failure(report)
            return
        self.turns.end_order(worker)
        if self._tally.take(message, worker):
            self._has_news = True
            self._recorder.on_failure(message.test)

    def take_failure(self, report: pytest.TestReport) -> None:
        """Report a failure that was no draw's."""
        self._config.hook.pytest_runtest_logreport(report=report)
        self._has_news = True

    def order_for(self, worker: str = "") -> Order | None:
        """None if it has stopped, or if the worker must wait for the others."""
        if self._began is None:
            self._began, self._workers = now(), max(1, len(self.turns.workers))
        self.stopped_by = self.stopped_by or self._reason_to_stop(self._began)
        if self.stopped_by or not self._seen:
            return None
        seconds_left = self._deadline - now()
        if self._line.is_due:
            failures = sum(each.failures for each in self._tally.shares())
            self._line.show(self._tally.total(), failures, self._seen.risk_bound, seconds_left)
        return self.turns.order_for(worker, self._goal, seconds_left)

    def _reason_to_stop(self, began: float) -> Stop | None:
        draws = self._tally.total()
        is_stale = self._has_news or draws >= self._goal
        if not self._is_sizing and (is_stale or (self._line.is_due and now() >= self._next_look)):
            if (look := self._look_again()) is None:
                return "interrupt"
            if look.is_blocked and not any(self._tally.findings()):
                return "defect"
            if look.is_blocked:
                self._is_sizing, self._goal = True, draws + look.draws_from_scratch
                seconds = max(_LEAST_SECONDS_TO_SIZE, now() - began)
                self._deadline = min(self._deadline, now() + seconds)
            else:
                self._goal = _NO_GOAL if look.draws_needed is None else draws + look.draws_needed
        if draws >= self._goal:
            return "target"
        if not any(each.live for each in self._tally.functions.values()):
            return "exhausted"
        return "time" if now() >= self._deadline else None

    def _look_again(self) -> Look | None:
        began, is_first = now(), self._seen is None  # The first also loads numpy.
        self._seen, self._has_news = self._look(), False
        cost = 0 if is_first else now() - began
        self._next_look = now() + max(_LEAST_SECONDS_BETWEEN_LOOKS, cost / _TIME_FOR_LOOKS)
        return self._seen

    def finish(self, *, was_interrupted: bool) -> None:
        """Settle why it stopped, since a last batch may have failed, and report the failures."""
        self._ended = now()
        self._line.clear()
        is_stale = self._has_news or not self._seen or any(self._tally.findings())
        look = self._look_again() if is_stale else self._seen
        if look and look.is_blocked and not was_interrupted:
            self.stopped_by = "defect"
        elif was_interrupted or not self.stopped_by:
            self.stopped_by = "interrupt"
        report_findings(self._config, self._tally.findings(), look)

    def drawing(self) -> Drawing:
        """As it stands. While it goes on, it is as if the time were up."""
        seconds = 0 if self._began is None else (self._ended or now()) - self._began
        tests = self._tally.drawn_tests()
        conditions = digest(self._packages, *self._tally.cases_in_mix())
        return Drawing(
            self.stopped_by or "time", round(seconds, 3), self._workers, tests, conditions
        )
