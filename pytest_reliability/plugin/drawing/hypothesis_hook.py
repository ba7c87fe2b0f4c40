"""The one place that reaches into Hypothesis: a `Listener` sees each example, and may alter it.

Hypothesis's documented way to watch examples, its observability, slows tests by up to a third. It
also cannot go on past a failure, nor change the settings of a test that is already decorated.
"""

import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from random import Random
from typing import Any, NamedTuple

import hypothesis
import pytest
from hypothesis import HealthCheck, core, database, errors

from .digests import digest_of_arguments, digest_of_bytes

__hypothesistracebackhide__ = __tracebackhide__ = True

OLDEST_VERSION = (6, 131)
_STATE = "StateForActualGivenExecution"
_Original: Any = getattr(core, _STATE, object)
_Context, _MAKE_ARGUMENTS = getattr(core, "BuildContext", None), "prep_args_kwargs_from_strategies"
_SKIPS = unittest.SkipTest, pytest.skip.Exception, pytest.xfail.Exception
_ENDINGS = KeyboardInterrupt, errors.StopTest, errors.HypothesisException, pytest.exit.Exception


class Abort(KeyboardInterrupt):
    """Raised by a listener to end the test's run. Hypothesis would take any other for flakiness."""


class Example(NamedTuple):
    """One that has run."""

    choices: bytes
    """What Hypothesis needs to make it again."""
    digest: int
    is_generated: bool
    """False for a replay or a shrink."""


class Listener:
    """By default it changes nothing."""

    discards_skips = False
    """Whether a skip or an xfail drops one example, as `assume` does, and not the whole run."""

    def settings(self, own: hypothesis.settings) -> hypothesis.settings | None:
        """Other settings to run with. With them, the examples are truly random."""
        return None

    def before_example(self) -> None:
        """It may raise `Abort`."""

    def passed(self, example: Example) -> None:
        """An example was valid, and passed."""

    def failed(self, example: Example, error: BaseException) -> bool:
        """An example failed. Return whether Hypothesis should learn of it."""
        return True

    def ended_by(self, error: BaseException) -> BaseException | None:
        """The run ended with an error. Return what the test should raise, if anything."""
        return error


def why_unsupported() -> str:
    """Empty unless this version of Hypothesis lacks what the hook needs."""
    parts = [(_Original, "execute_once"), (_Original, "run_engine")]
    parts += [(_Context, _MAKE_ARGUMENTS), (database, "choices_to_bytes")]
    if hypothesis.__version_info__ >= OLDEST_VERSION and all(hasattr(*each) for each in parts):
        return ""
    return (
        f"pytest-reliability cannot draw from Hypothesis {hypothesis.__version__}. It needs "
        f"{'.'.join(map(str, OLDEST_VERSION))} or later. If yours is later, upgrade the plugin."
    )


@contextmanager
def listening(item: pytest.Item, listener: Listener) -> Iterator[None]:
    """Tell the listener of the test's own examples, and not those of a helper such as `find`."""
    with allowing_new_instances(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(core, _STATE, type(_STATE, (_State,), {"item": item, "listener": listener}))
        yield


def _is_own(function: Any, item: Any) -> bool:
    """By name, since plugins wrap it. Only a state machine's test has no inner function."""
    own = getattr(getattr(item.obj, "hypothesis", None), "inner_test", None)
    if own is None:
        return bool(function.__module__ == "hypothesis.stateful")
    names = "__module__", "__name__"
    return all(getattr(function, name, "") == getattr(own, name, "") for name in names)


@contextmanager
def allowing_new_instances() -> Iterator[None]:
    """Let a test method run on one instance of its class after another."""
    fail = core.fail_health_check  # type: ignore[attr-defined]

    def fail_others(settings: Any, message: str, label: HealthCheck) -> None:
        if label is not HealthCheck.differing_executors:
            fail(settings, message, label)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(core, "fail_health_check", fail_others)
        yield


class _State(_Original):  # type: ignore[misc]
    """Hypothesis makes one for each run of a test, be it wrapped or a state machine's."""

    item: pytest.Item
    listener: Listener
    settings: hypothesis.settings

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        if not _is_own(self.test, self.item):
            self.listener = Listener()
        self._digest: int | None = None
        settings = self.listener.settings(self.settings)
        self._is_altered = settings is not None
        if settings:
            self.settings, self.random = settings, Random()
            # Hypothesis would otherwise advise the seed that it had meant to use.
            self.wrapped_test._hypothesis_internal_use_generated_seed = None

    def run_engine(self) -> None:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(core, _STATE, _Original)  # What runs within an example is no draw.
            make = getattr(_Context, _MAKE_ARGUMENTS)
            patch.setattr(_Context, _MAKE_ARGUMENTS, self._noting_arguments(make))
            if self._is_altered:  # With `--hypothesis-seed`, it would read no database.
                patch.setattr(core, "global_force_seed", None)
            try:
                super().run_engine()
            except BaseException as caught:
                self.ever_executed = True  # Or Hypothesis may skip the test.
                error = self.listener.ended_by(caught)
                if error is caught:
                    raise
            else:
                return
        if error:
            raise error

    def execute_once(self, data: Any, **keywords: Any) -> Any:
        runner = getattr(self, "_runner", None)
        if runner is None:  # An explicit example is a written test, and no draw.
            return super().execute_once(data, **keywords)
        self.listener.before_example()
        is_generated = runner._current_phase == "generate" and not keywords.get("is_final")
        self._digest = None
        try:
            result = super().execute_once(data, **keywords)
        except _SKIPS:
            if self.listener.discards_skips and not data.frozen:
                raise errors.UnsatisfiedAssumption("the test skipped it") from None
            raise
        except BaseException as error:
            if data.frozen or not _is_failure(error):
                raise
            if self.listener.failed(self._example(data, is_generated), error):
                raise
            return None
        if not data.frozen:
            self.listener.passed(self._example(data, is_generated))
        return result

    def _noting_arguments(self, make: Any) -> Any:
        """Their digest is taken before the test can alter them."""

        def make_and_note(context: Any, strategies: Any, *others: Any, **named: Any) -> Any:
            made = make(context, strategies, *others, **named)
            if strategies is self.stuff.given_kwargs:  # And not those of `builds`.
                self._digest = digest_of_arguments(list(made[0].values()))
            return made

        return make_and_note

    def _example(self, data: Any, is_generated: bool) -> Example:
        choices = database.choices_to_bytes(data.choices)
        digest = digest_of_bytes(choices) if self._digest is None else self._digest
        return Example(choices, digest, is_generated)


def _is_failure(error: BaseException) -> bool:
    return isinstance(error, errors.DeadlineExceeded) or not isinstance(error, _ENDINGS)
