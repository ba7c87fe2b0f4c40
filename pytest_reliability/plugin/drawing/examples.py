"""The three ways in which a Hypothesis test is run: as it stands, for draws, and to repeat one."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

import pytest
from hypothesis import HealthCheck, Phase, errors, settings
from hypothesis.database import InMemoryExampleDatabase

from ...runs.result import Failure
from .clock import now
from .hypothesis_hook import Abort, Example, Listener
from .kinds import failure_from

_MOST_SECONDS_TO_SHRINK = 10


@dataclass
class FailedExample:
    """A generated example that failed."""

    digest: int
    kind: str
    choices: bytes
    error: BaseException | None = None
    times: int = 0
    """How often it, or a simpler form of it, has failed."""


class Watching(Listener):
    """Notes the generated examples, up to the first that fails."""

    def __init__(self, kind_of: Callable[[BaseException], str]) -> None:
        self._kind_of = kind_of
        self.clean: list[int] = []
        self.found: FailedExample | None = None
        """The failure that Hypothesis has learnt of, as far as it has shrunk it."""
        self.on_failure: Callable[[bytes], None] = lambda choices: None

    def passed(self, example: Example) -> None:
        """After a failure, Hypothesis looks for more of the same, which is no fair draw."""
        if example.is_generated and not self.found:
            self.clean.append(example.digest)

    def failed(self, example: Example, error: BaseException) -> bool:
        """Follow the first generated failure."""
        self.discards_skips = True  # Or one that is met while shrinking would hide the failure.
        if self.found or example.is_generated:
            self._follow(example, error, self._kind_of(error))
        return True

    def _follow(self, example: Example, error: BaseException, kind: str) -> None:
        self.found = self.found or FailedExample(example.digest, kind, example.choices, error)
        if kind == self.found.kind:
            self.found.choices, self.found.error = example.choices, error
            self.found.times += 1
            self.on_failure(example.choices)


class Generating(Watching):
    """Makes random examples. Known kinds of failure are only counted, and a new one is shrunk."""

    discards_skips = True

    def __init__(
        self,
        kind_of: Callable[[BaseException], str],
        known_kinds: Collection[str],
        draws: int,
        deadline: float,
    ) -> None:
        super().__init__(kind_of)
        self._known_kinds, self._draws, self._deadline = known_kinds, draws, deadline
        self.known: list[FailedExample] = []
        self.asked = 0
        """How many examples Hypothesis was asked for. It makes fewer if it runs out."""
        self.was_cut_short = self.was_interrupted = False

    def settings(self, own: settings) -> settings | None:
        """No longer than the test's own run, which its fixtures and its timeout were made for."""
        if Phase.generate not in own.phases:
            return None
        # The first example is always the simplest, and so is never new.
        self.asked = max(2, min(self._draws + 1, own.max_examples))
        phases = {Phase.generate, Phase.shrink}.intersection(own.phases)
        return _altered(own, phases, max_examples=self.asked)

    def before_example(self) -> None:
        """Stop when the time is up."""
        if self.was_interrupted or now() >= self._deadline:
            raise Abort

    def failed(self, example: Example, error: BaseException) -> bool:
        """Hypothesis learns of one kind only, lest it shrink a new failure to a known one."""
        kind = self._kind_of(error)
        if _is_timeout(error):
            self._deadline = now()
        if not self.found and kind in self._known_kinds:
            self.known.append(FailedExample(example.digest, kind, example.choices))
            return False
        if not self.found:
            self._deadline = min(self._deadline, now() + _MOST_SECONDS_TO_SHRINK)
        self._follow(example, error, kind)
        return self.found is not None and kind == self.found.kind

    def ended_by(self, error: BaseException) -> BaseException | None:
        """An example that was too slow only once has met a busy machine, and no defect."""
        found, is_stop = self.found, isinstance(error, KeyboardInterrupt)
        # The drawer passes Ctrl-C on, once it has taken what was found.
        self.was_interrupted |= is_stop and not isinstance(error, Abort)
        self.was_cut_short |= is_stop or found is not None
        was_slow = found and isinstance(found.error, errors.DeadlineExceeded)
        if found and was_slow and (found.times == 1 or isinstance(error, errors.Flaky)):
            self.found = None
            return None
        if found and is_stop:
            return found.error
        return None if is_stop or isinstance(error, errors.Unsatisfiable) else error


class Repeating(Listener):
    """Runs one example again."""

    def __init__(self, choices: bytes) -> None:
        self._choices = choices
        self.has_passed = False
        """False too if the strategy has changed, so that it no longer makes this example."""
        self.error: BaseException | None = None
        self.failure: Failure | None = None
        """As it was first raised, like a generated one's. Hypothesis then alters the traceback."""

    def settings(self, own: settings) -> settings:
        """Hypothesis replays whatever its database holds."""
        return _altered(own, [Phase.reuse], database=_Holding(self._choices))

    def before_example(self) -> None:
        """Hypothesis runs a failing example twice."""
        if _is_timeout(self.error):
            raise Abort

    def passed(self, example: Example) -> None:
        """Where the example failed, the test may now go on to make further choices."""
        self.has_passed |= example.choices.startswith(self._choices)

    def failed(self, example: Example, error: BaseException) -> bool:
        """Keep the error."""
        self.error, self.failure = error, self.failure or failure_from(error)
        return True

    def ended_by(self, error: BaseException) -> BaseException | None:
        """An example that the test now discards has not failed."""
        if isinstance(error, Abort):
            return self.error
        return None if isinstance(error, errors.Unsatisfiable) else error


class _Holding(InMemoryExampleDatabase):
    def __init__(self, choices: bytes) -> None:
        super().__init__()
        self._choices = choices

    def fetch(self, key: bytes) -> Iterable[bytes]:
        return [self._choices]


def _altered(own: settings, phases: Collection[Phase], **changes: Any) -> settings:
    """The ordinary run has made the health checks. In a million draws, one would fail by chance."""
    return settings(
        own,
        phases=list(phases),
        derandomize=False,
        backend="hypothesis",
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        **changes,
    )


def _is_timeout(error: BaseException | None) -> bool:
    """pytest-timeout ends only one hang in each execution, so no other example may follow."""
    return isinstance(error, pytest.fail.Exception) and str(error).startswith("Timeout")
