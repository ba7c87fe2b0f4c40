"""The *drawer* carries out orders, in the process that runs the tests."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial

import pytest

from ..fixture import new_seed
from .clock import now
from .executor import Executor, copy_of, keeping_fixtures, leave
from .kinds import Kinds
from .messages import Batch, FailedDraw, Mishap, Order, PackedReport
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
                    has_news = any(each.report for each in batch.failed)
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
        if last and last is not item and (execution := leave(last, item)).failures:
            self._send(Mishap(execution.packed(execution.failures[0])))

    def _draw_seed(self, item: pytest.Item, order: Order, deadline: float, batch: Batch) -> None:
        twin, seed = copy_of(item), new_seed()
        with seeded(twin, seed):
            execution = self._executor.run(twin, item)
        digest = seed if execution.digest is None else execution.digest
        batch.tries += 1
        for kind, report in self._kinds.of_execution(execution).items():
            failed = FailedDraw(digest, kind, str(seed))
            self._add_failure(item, failed, partial(execution.packed, report), order, batch)
        if execution.is_clean:
            batch.passed.append(digest)

    def _draw_examples(
        self, item: pytest.Item, order: Order, deadline: float, batch: Batch
    ) -> None:
        from .examples import FailedExample, Generating
        from .hypothesis_hook import listening

        twin, wanted = copy_of(item), order.draws - batch.tries
        kind_of = partial(self._kinds.of_error, twin)
        with listening(twin, made := Generating(kind_of, order.known_kinds, wanted, deadline)):
            execution = self._executor.run(twin, item)
        salt = execution.digest or 0  # With `fresh_random`, equal examples are other inputs.

        def as_draw(example: FailedExample) -> FailedDraw:
            seed = seed_of_example(order.test, example.choices)
            return FailedDraw(example.digest ^ salt, example.kind, seed)

        # Where Hypothesis made fewer than it was asked for, it found no more.
        has_run_out = execution.is_clean and not (made.was_cut_short or salt)
        asked = (made.asked or wanted) if has_run_out else 1
        batch.tries += max(asked, len(made.clean) + len(made.known))
        batch.passed += (each ^ salt for each in made.clean if execution.shows_failures)
        batch.failed += map(as_draw, made.known)
        first = as_draw(made.found) if made.found else FailedDraw(new_seed(), "", "")
        for kind, report in self._kinds.of_execution(execution, first.kind).items():
            failed = first if kind == first.kind else FailedDraw(first.digest, kind, "")
            self._add_failure(item, failed, partial(execution.packed, report), order, batch)
        if made.was_interrupted:
            raise KeyboardInterrupt

    def _add_failure(
        self,
        item: pytest.Item,
        draw: FailedDraw,
        pack_report: Callable[[], PackedReport],
        order: Order,
        batch: Batch,
    ) -> None:
        """The first of a kind is kept before its repeats, which the user may interrupt."""
        if draw.kind in order.known_kinds:
            batch.failed.append(draw)
            return
        batch.failed.append(replace(draw, seed="", report=pack_report()))
        if draw.seed and (again := self._repeated(item, draw)):
            batch.failed[-1] = replace(draw, report=again)

    def _repeated(self, item: pytest.Item, draw: FailedDraw) -> PackedReport | None:
        """A seed that does not bring the failure back could later pass for proof of a fix."""
        for _ in range(_REPEATS_TO_TRUST_A_SEED):
            again, _, of_example = repeat(self._executor, item, draw.seed)
            first_kind = self._kinds.of_failure(item, of_example) if of_example else ""
            reports = self._kinds.of_execution(again, first_kind)
            if draw.kind not in reports:
                return None
        return again.packed(reports[draw.kind])
