"""The *drawer* makes draws, in the process that runs the tests."""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

import pytest

from ...settings.defect_rules import Rule
from ..fixture import new_seed
from ..hypothesis_examples import repeats_its_examples
from ..marks import annotate
from ..reports import as_text, failure_of
from ..seed_notes import REPEATED_SEEDS, USED_SEED, note_seed
from .clock import now
from .executor import Execution, Executor, copy_of, keeping_fixtures, leave
from .kinds import failure_in, kind_of
from .messages import Batch, FailedDraw, Mishap, Order, PackedReport
from .repeats import repeat
from .seeds import seed_of_example, seeded
from .sources import source_of

if TYPE_CHECKING:
    from .examples import Watching

_SECONDS_FOR_A_BATCH = 0.2
_REPEATS_TO_TRUST_A_SEED = 2


class Drawer:
    """Counts the draws of each source's ordinary run, and then carries out orders."""

    def __init__(
        self, executor: Executor, rules: Sequence[Rule], send: Callable[[Batch | Mishap], None]
    ) -> None:
        self._executor, self._rules, self._send = executor, rules, send
        self._sources: dict[str, pytest.Item] = {}
        self._last: pytest.Item | None = None
        """The test whose wider fixtures are still set up."""

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Find the sources."""
        self._sources = {item.nodeid: item for item in session.items if source_of(item)}

    # Outermost but for `StoredDraws`, which may have put a repeat in the place of the run.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(
        self, item: pytest.Item, nextitem: pytest.Item | None
    ) -> Generator[None, object, object]:
        """Watch the ordinary run of a source."""
        if self._executor.is_silent:
            return (yield)
        with ExitStack() as stack:
            if nextitem is None:
                stack.enter_context(keeping_fixtures(item))
                self._last = item
            if self._sources.get(item.nodeid) is not item or REPEATED_SEEDS in item.stash:
                return (yield)
            began, watching = now(), self._watch(item, stack)
            has_xfail_mark = item.get_closest_marker("xfail") is not None
            execution = stack.enter_context(self._executor.observing(item))
            result = yield
        batch = Batch(item.nodeid, is_ordinary_run=True, seconds=now() - began)
        is_excused = has_xfail_mark and execution.is_expected_to_fail
        batch.can_draw = not is_excused and self._note_ordinary_run(execution, watching, batch)
        self._send(batch)
        return result

    def _watch(self, item: pytest.Item, stack: ExitStack) -> "Watching | None":
        if source_of(item) != "examples":
            return None
        from .examples import Watching
        from .hypothesis_hook import listening

        note_seed(item, "")  # None yet, but the notes must see the test begin.
        watching = Watching(partial(self._kind_of_error, item))
        test = item.nodeid
        watching.on_failure = lambda choices: note_seed(item, seed_of_example(test, choices))
        stack.enter_context(listening(item, watching))
        return watching

    def _note_ordinary_run(
        self, execution: Execution, watching: "Watching | None", batch: Batch
    ) -> bool:
        """Whether the test can go on drawing: it can if it fails just when a draw does."""
        item, seed = execution.item, execution.item.stash.get(USED_SEED, "")
        batch.tries = max(1, len(watching.clean)) if watching else 1
        if watching:
            if bool(watching.found) != bool(execution.failure):
                return False
            batch.passed = [] if repeats_its_examples(item) else watching.clean
            if found := watching.found:
                batch.failed = [FailedDraw(found.digest, found.kind, seed, _packed(execution))]
        elif execution.failure:
            batch.failed = [FailedDraw(new_seed(), self._kind(execution), seed, _packed(execution))]
        elif execution.is_clean:
            batch.passed = [execution.digest]
        return True

    def carry_out(self, order: Order) -> None:
        """Send one batch. It holds what was drawn so far even if the user interrupts."""
        item, batch = self._sources[order.test], Batch(order.test)
        self._turn_to(item)
        draw = self._draw_examples if source_of(item) == "examples" else self._draw_seed
        began = now()
        try:
            with self._executor.silence(item.config):
                while True:
                    draw(item, order, began + order.seconds_left, batch)
                    has_news = batch.failed and batch.failed[-1].report
                    is_late = now() - began >= min(order.seconds_left, _SECONDS_FOR_A_BATCH)
                    if has_news or is_late or batch.tries >= order.draws:
                        break
        finally:
            batch.seconds = now() - began
            self._send(batch)

    def finish(self) -> None:
        """Tear down the fixtures that were kept for the draws."""
        self._turn_to(None)

    def _turn_to(self, item: pytest.Item | None) -> None:
        last, self._last = self._last, item
        if last and last is not item and (report := leave(last, item)).failed:
            self._send(Mishap(_packed(Execution(last, last.nodeid, report))))

    def _draw_seed(self, item: pytest.Item, order: Order, deadline: float, batch: Batch) -> None:
        twin, seed = copy_of(item), new_seed()
        with seeded(twin, seed):
            execution = self._executor.run(twin, item)
        batch.tries += 1
        if execution.failure:
            failed = FailedDraw(execution.digest or seed, self._kind(execution), str(seed))
            self._add_failure(item, failed, execution, order, batch)
        elif execution.is_clean:
            batch.passed.append(execution.digest)

    def _draw_examples(
        self, item: pytest.Item, order: Order, deadline: float, batch: Batch
    ) -> None:
        from .examples import Generating
        from .hypothesis_hook import listening

        twin, wanted = copy_of(item), order.draws - batch.tries
        drawing = Generating(
            partial(self._kind_of_error, twin), order.known_kinds, wanted, deadline
        )
        with listening(twin, drawing):
            execution = self._executor.run(twin, item)
        made = len(drawing.clean) + len(drawing.known)
        was_cut_short = execution.failure or now() >= deadline
        batch.tries += made if was_cut_short else max(made, drawing.asked or wanted)
        if execution.is_expected_to_fail:
            return
        batch.passed += drawing.clean
        batch.failed += [
            FailedDraw(each.digest, each.kind, seed_of_example(order.test, each.choices))
            for each in drawing.known
        ]
        if execution.failure:
            failed = FailedDraw(new_seed(), self._kind(execution), "")
            if found := drawing.found:
                failed = FailedDraw(
                    found.digest, found.kind, seed_of_example(order.test, found.choices)
                )
            self._add_failure(item, failed, execution, order, batch)

    def _add_failure(
        self, item: pytest.Item, draw: FailedDraw, execution: Execution, order: Order, batch: Batch
    ) -> None:
        """The first of a kind is kept before its repeats, which the user may interrupt."""
        if draw.kind in order.known_kinds:
            batch.failed.append(draw)
            return
        batch.failed.append(FailedDraw(draw.digest, draw.kind, "", _packed(execution)))
        if draw.seed and (again := self._repeated(item, draw)):
            batch.failed[-1] = FailedDraw(draw.digest, draw.kind, draw.seed, _packed(again))

    def _repeated(self, item: pytest.Item, draw: FailedDraw) -> Execution | None:
        """A seed that does not bring the failure back could later pass for proof of a fix."""
        for _ in range(_REPEATS_TO_TRUST_A_SEED):
            execution, _, error = repeat(self._executor, item, draw.seed)
            if not execution.failure:
                return None
            kind = self._kind_of_error(item, error) if error else self._kind(execution)
            if kind != draw.kind:
                return None
        return execution

    def _kind(self, execution: Execution) -> str:
        assert execution.failure
        annotate(execution.item)
        return kind_of(failure_of(execution.failure), execution.item, self._rules)

    def _kind_of_error(self, item: pytest.Item, error: BaseException) -> str:
        return kind_of(failure_in(error), item, self._rules)


def _packed(execution: Execution) -> PackedReport:
    config, report = execution.item.config, execution.failure
    packed: PackedReport = config.hook.pytest_report_to_serializable(config=config, report=report)
    return packed | {
        "nodeid": execution.test,
        "user_properties": as_text(execution.item.user_properties),
    }
