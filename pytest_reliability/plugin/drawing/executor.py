"""Running a test once more, as pytest runs any test, but without telling its reporters.

pytest has no public way to do that, so all that we use of its internals is here.
"""

import copy
import inspect
from collections.abc import Generator, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from types import MethodType
from typing import Any

import pytest
from _pytest.skipping import evaluate_skip_marks, evaluate_xfail_marks

from ..reports import as_text
from .digests import GeneratorState, digest_of_draw, global_states
from .messages import PackedReport

_REPORTING_HOOKS = frozenset(
    {
        *("pytest_runtest_logstart", "pytest_runtest_logreport", "pytest_runtest_logfinish"),
        *("pytest_warning_recorded", "pytest_exception_interact"),
    }
)
_AS_COLLECTED = pytest.StashKey[tuple[list[tuple[str, object]], list[pytest.Mark]]]()


@dataclass
class Execution:
    """What one setup, call and teardown of a test showed."""

    item: pytest.Item
    test: str
    """Its node ID as it began. Schemathesis alters that while a test runs."""
    failures: list[pytest.TestReport] = field(default_factory=list)
    """With those of subtests and of the teardown, and even if a plugin then retried the test."""
    has_passed: bool = False
    is_expected_to_fail: bool = False
    digest: int | None = None
    """Of its input, as far as its random generators tell."""
    states_before: tuple[GeneratorState, ...] = ()

    @property
    def is_clean(self) -> bool:
        """Whether it ran to its end, and any failure would have shown."""
        return self.has_passed and not (self.failures or self.is_expected_to_fail)

    @property
    def shows_failures(self) -> bool:
        """Whether its outcome tells if one of its examples failed. A skip or an xfail does not."""
        return self.is_clean or bool(self.failures)

    def packed(self, failure: pytest.TestReport) -> PackedReport:
        """The report of one of its failures, with the properties that the test had by its end."""
        config = self.item.config
        packed = config.hook.pytest_report_to_serializable(config=config, report=failure)
        properties = as_text(self.item.user_properties)
        return {**packed, "nodeid": self.test, "user_properties": properties}


class Executor:
    """Sees what becomes of a test, and runs copies of it in silence."""

    def __init__(self) -> None:
        self.is_silent = False
        self._execution: Execution | None = None

    @contextmanager
    def observing(self, item: pytest.Item) -> Iterator[Execution]:
        """What the test does meanwhile."""
        outer, self._execution = self._execution, Execution(item, item.nodeid)
        self._execution.states_before = global_states(item)
        try:
            yield self._execution
        finally:
            self._execution = outer

    @contextmanager
    def silence(self, config: pytest.Config) -> Iterator[None]:
        """Keep executions from the reporters, and those that pass from filling the disk."""
        manager: Any = config.pluginmanager
        call_hook = manager._inner_hookexec

        def call_unless_reporting(name: str, *arguments: Any) -> Any:
            return [] if name in _REPORTING_HOOKS else call_hook(name, *arguments)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(manager, "_inner_hookexec", call_unless_reporting)
            patch.setattr(self, "is_silent", True)
            if factory := getattr(config, "_tmp_path_factory", None):
                patch.setattr(factory, "_retention_policy", "failed")
            yield

    def run(self, twin: pytest.Item, original: pytest.Item) -> Execution:
        """Run a `copy_of` a test, within `silence`. Its module's fixtures stay set up."""
        with self.observing(twin) as execution:
            twin.config.hook.pytest_runtest_protocol(item=twin, nextitem=original)
        return execution

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        """See each report, also one that a retry plugin will hide."""
        if self.is_silent and call.when == "teardown":
            vars(item).pop("hypothesis_statistics", None)  # Or each would go into the JUnit file.
            _forget_spent_finalizers(item)
        report = yield
        if (execution := self._execution) and execution.item is item:
            execution.is_expected_to_fail |= hasattr(report, "wasxfail")
            if report.failed:
                execution.failures.append(copy.copy(report))
            if report.when == "call":
                execution.has_passed = report.passed
                execution.digest = digest_of_draw(item, execution.states_before)
        return report


def note_as_collected(item: pytest.Item) -> None:
    """Before the ordinary run, since a mark or a property that it adds is for its own input."""
    item.stash[_AS_COLLECTED] = list(item.user_properties), list(item.own_markers)


def is_ruled_out(item: pytest.Item) -> bool:
    """Whether a mark whose condition holds makes every execution a skip or an xfail."""
    twin = copy_of(item)
    return bool(evaluate_skip_marks(twin) or evaluate_xfail_marks(twin))


def copy_of(item: pytest.Item) -> pytest.Item:
    """The same test, on a new instance of its class. What a run adds to it goes away with it."""
    twin = copy.copy(item)
    properties, marks = item.stash.get(_AS_COLLECTED, (item.user_properties, item.own_markers))
    twin.user_properties, twin.own_markers = list(properties), list(marks)
    twin._report_sections = []
    if isinstance(item, pytest.Function) and isinstance(twin, pytest.Function):
        twin._initrequest()
        if inspect.ismethod(item.obj) and item.obj.__self__ is item.instance:
            vars(twin).pop("_instance", None)
            twin.obj = None  # Before pytest 8.2, only the method kept the instance.
            twin.obj = MethodType(item.obj.__func__, twin.instance)
    return twin


@contextmanager
def keeping_fixtures(last: pytest.Item) -> Iterator[None]:
    """After the last test pytest would end the session's fixtures, which the draws still need."""
    state = last.session._setupstate
    tear_down = state.teardown_exact
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "teardown_exact", lambda item: tear_down(item or copy.copy(last)))
        yield


def leave(item: pytest.Item, following: pytest.Item | None) -> Execution:
    """Tear down those of a test's wider fixtures that the following one does not share."""
    capture = item.config.pluginmanager.get_plugin("capturemanager")
    twin = copy_of(item)
    with capture.item_capture("teardown", twin) if capture else nullcontext():
        tear_down = partial(item.session._setupstate.teardown_exact, following)
        call = pytest.CallInfo.from_call(tear_down, "teardown", reraise=KeyboardInterrupt)
    report = pytest.TestReport.from_item_and_call(twin, call)
    return Execution(twin, item.nodeid, [report] if report.failed else [])


def _forget_spent_finalizers(item: Any) -> None:
    """A wider fixture keeps one, and so the test's copy, for each fixture that ever used it."""

    def is_spent(finalizer: Any) -> bool:
        owner = getattr(getattr(finalizer, "func", None), "__self__", None)
        return hasattr(owner, "_finalizers") and getattr(owner, "cached_result", True) is None

    for fixture in getattr(getattr(item, "_request", None), "_fixture_defs", {}).values():
        if finalizers := getattr(fixture, "_finalizers", None):
            finalizers[:] = [each for each in finalizers if not is_spent(each)]
