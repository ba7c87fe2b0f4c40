"""Repeating the draw of a seed."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import pytest

from ...runs.result import Failure
from ..seed_notes import REPEATED_SEEDS, note_seed
from .executor import Execution, Executor, copy_of
from .seeds import example_in, is_number, seeded
from .sources import source_of

if TYPE_CHECKING:
    from .examples import Repeating


class Repeat(NamedTuple):
    """What came of one."""

    execution: Execution
    has_passed: bool
    """Whether that very draw was made, and passed."""
    failure: Failure | None
    """That of a Hypothesis example."""


def fits(seed: str, item: pytest.Item) -> bool:
    """Whether the test can run with that seed."""
    if is_number(seed):
        return source_of(item) == "seeds"
    if source_of(item) != "examples" or example_in(seed, item) is None:
        return False
    from .hypothesis_hook import why_unsupported

    return not why_unsupported()


@contextmanager
def repeating(item: pytest.Item, seed: str) -> Iterator["Repeating | None"]:
    """Have the test make the draw of a seed that `fits` it."""
    if (choices := example_in(seed, item)) is None:
        with seeded(item, int(seed)):
            yield None
        return
    from .examples import Repeating
    from .hypothesis_hook import listening

    note_seed(item, seed)
    with listening(item, listener := Repeating(choices)):
        yield listener


def repeat(executor: Executor, item: pytest.Item, seed: str) -> Repeat:
    """Run a copy of the test with that seed, within the executor's `silence`."""
    twin = copy_of(item)
    with repeating(twin, seed) as listener:
        execution = executor.run(twin, item)
    if listener is None:
        return Repeat(execution, execution.is_clean, None)
    return Repeat(execution, execution.is_clean and listener.has_passed, listener.failure)


class NamedDraw:
    """Runs each test that the seed of `--reliability-draw` fits with that seed."""

    def __init__(self, seed: str) -> None:
        self._seed = seed

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Tests that pass with some other input would be taken for proof of a fix."""
        if session.items and not any(fits(self._seed, item) for item in session.items):
            raise pytest.UsageError(
                "pytest-reliability: the seed of --reliability-draw fits none of these tests. A "
                "number is for tests that use fresh_random or are marked fresh_input. Any other "
                "seed is for the one Hypothesis test that printed it, and must be copied whole."
            )

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        """Seed the test."""
        if not fits(self._seed, item):
            return (yield)
        item.stash[REPEATED_SEEDS] = (self._seed,)
        with repeating(item, self._seed):
            return (yield)
