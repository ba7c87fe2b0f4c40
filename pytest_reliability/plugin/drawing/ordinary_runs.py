"""A source's run as part of the suite, whose draws are its first."""

from collections.abc import Callable, Generator
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

import pytest

from ..fixture import new_seed
from ..hypothesis_examples import repeats_its_examples
from ..seed_notes import REPEATED_SEEDS, USED_SEED, note_seed
from .clock import now
from .executor import Execution, Executor, is_ruled_out, note_as_collected
from .kinds import Kinds
from .messages import Batch, FailedDraw
from .seeds import seed_of_example
from .sources import source_of

if TYPE_CHECKING:
    from .examples import Watching


class OrdinaryRuns:
    """Sends a batch for each source, which enters it in the tally."""

    def __init__(self, executor: Executor, kinds: Kinds, send: Callable[[Batch], None]) -> None:
        self._executor, self._kinds, self._send = executor, kinds, send

    # Outermost but for `StoredDraws`, which may have put a repeat in the place of the run.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        """Watch the test."""
        if self._executor.is_silent or not source_of(item):
            return (yield)
        batch, began = Batch(item.nodeid, is_ordinary_run=True, tries=1), now()
        is_repeat = REPEATED_SEEDS in item.stash
        note_as_collected(item)
        with ExitStack() as stack:
            watching = None if is_repeat else self._watch(item, stack)
            execution = stack.enter_context(self._executor.observing(item))
            result = yield
        batch.seconds = now() - began
        batch.can_draw = _would_show_failures(execution, watching)
        if batch.can_draw and watching:
            _add_examples(execution, watching, batch)
        elif batch.can_draw and not is_repeat:
            self._add_execution(execution, batch)
        self._send(batch)
        return result

    def _watch(self, item: pytest.Item, stack: ExitStack) -> "Watching | None":
        if source_of(item) != "examples":
            return None
        from .examples import Watching
        from .hypothesis_hook import listening

        note_seed(item, "")  # None yet, but the notes must see the test begin.
        watching, test = Watching(partial(self._kinds.of_error, item)), item.nodeid
        watching.on_failure = lambda choices: note_seed(item, seed_of_example(test, choices))
        stack.enter_context(listening(item, watching))
        return watching

    def _add_execution(self, execution: Execution, batch: Batch) -> None:
        if kinds := list(self._kinds.of_execution(execution)):
            batch.failed = [_failed(execution, new_seed(), kinds[0])]
        elif execution.is_clean:
            batch.passed = [new_seed() if execution.digest is None else execution.digest]


def _would_show_failures(execution: Execution, watching: "Watching | None") -> bool:
    """A mark holds for every draw, whereas a call of `skip` or `xfail` holds for only one."""
    if not execution.shows_failures:
        return not is_ruled_out(execution.item)
    # A test may catch the failure of its examples, since it expects one.
    return not (watching and watching.found and execution.is_clean)


def _add_examples(execution: Execution, watching: "Watching", batch: Batch) -> None:
    batch.tries = max(1, len(watching.clean))
    if execution.shows_failures and not repeats_its_examples(execution.item):
        batch.passed = watching.clean
    if execution.failures and (found := watching.found):
        batch.failed = [_failed(execution, found.digest, found.kind)]


def _failed(execution: Execution, digest: int, kind: str) -> FailedDraw:
    """Of its first failure. pytest reports the others, and so they are recorded as they stand."""
    seed = execution.item.stash.get(USED_SEED, "")
    return FailedDraw(digest, kind, seed, execution.packed(execution.failures[0]))
