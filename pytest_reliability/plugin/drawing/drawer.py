"""The *drawer* carries out orders, in the process that runs the tests."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial

import pytest

from ..fixture import new_seed
from .clock import now
from .executor import Execution, Executor, copy_of, keeping_fixtures, leave
from .kinds import Kinds
from .messages import Batch, FailedDraw, Mishap, Order
from .repeats import repeat
from .seeds import seed_of_example, seeded
from .sources import source_of

_SECONDS_FOR_A_BATCH = 0.2
_REPEATS_TO_TRUST_A_SEED = 2


class Drawer:
    """Makes the further draws."""

    def __init__(
        self, executor: Executor, kinds: Kinds, send: Callable[[Batch | Mishap], None]
    ) -> None:
        self._executor, self._kinds, self._send = executor, kinds, send
        self._sources: dict[str, pytest.Item] = {}
        self._last: pytest.Item | None = None
        """The test whose wider fixtures are still set up."""

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Find the sources."""
        self._sources = {item.nodeid: item for item in session.items if source_of(item)}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(
        self, item: pytest.Item, nextitem: pytest.Item | None
    ) -> Generator[None, object, object]:
        """Take over the fixtures of the suite's last test."""
        if nextitem is not None:
            return (yield)
        self._last = item
        with keeping_fixtures(item):
            return (yield)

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
        if last and last is not item and (execution := leave(last, item)).failure:
            self._send(Mishap(execution.packed_failure()))

    def _draw_seed(self, item: pytest.Item, order: Order, deadline: float, batch: Batch) -> None:
        twin, seed = copy_of(item), new_seed()
        with seeded(twin, seed):
            execution = self._executor.run(twin, item)
        digest = seed if execution.digest is None else execution.digest
        batch.tries += 1
        if execution.failure:
            failed = FailedDraw(digest, self._kinds.of_execution(execution), str(seed))
            self._add_failure(item, failed, execution, order, batch)
        elif execution.is_clean:
            batch.passed.append(digest)

    def _draw_examples(
        self, item: pytest.Item, order: Order, deadline: float, batch: Batch
    ) -> None:
        from .examples import FailedExample, Generating
        from .hypothesis_hook import listening

        def as_draw(example: FailedExample) -> FailedDraw:
            seed = seed_of_example(order.test, example.choices)
            return FailedDraw(example.digest, example.kind, seed)

        twin, wanted = copy_of(item), order.draws - batch.tries
        kind_of = partial(self._kinds.of_error, twin)
        with listening(twin, made := Generating(kind_of, order.known_kinds, wanted, deadline)):
            execution = self._executor.run(twin, item)
        # Where Hypothesis made fewer than it was asked for, it found no more.
        asked = (made.asked or wanted) if execution.is_clean and not made.was_cut_short else 1
        batch.tries += max(asked, len(made.clean) + len(made.known))
        batch.passed += made.clean if execution.shows_failures else ()
        batch.failed += map(as_draw, made.known)
        if execution.failure and made.found:
            self._add_failure(item, as_draw(made.found), execution, order, batch)
        elif execution.failure:
            failed = FailedDraw(new_seed(), self._kinds.of_execution(execution), "")
            self._add_failure(item, failed, execution, order, batch)
        if made.was_interrupted:
            raise KeyboardInterrupt

    def _add_failure(
        self, item: pytest.Item, draw: FailedDraw, execution: Execution, order: Order, batch: Batch
    ) -> None:
        """The first of a kind is kept before its repeats, which the user may interrupt."""
        if draw.kind in order.known_kinds:
            batch.failed.append(draw)
            return
        batch.failed.append(replace(draw, seed="", report=execution.packed_failure()))
        if draw.seed and (again := self._repeated(item, draw)):
            batch.failed[-1] = replace(draw, report=again.packed_failure())

    def _repeated(self, item: pytest.Item, draw: FailedDraw) -> Execution | None:
        """A seed that does not bring the failure back could later pass for proof of a fix."""
        for _ in range(_REPEATS_TO_TRUST_A_SEED):
            again, _, failure = repeat(self._executor, item, draw.seed)
            if not again.failure:
                return None
            kinds = self._kinds
            kind = kinds.of_failure(item, failure) if failure else kinds.of_execution(again)
            if kind != draw.kind:
                return None
        return again
