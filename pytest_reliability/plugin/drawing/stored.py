"""Trying the stored seeds of failures first, until they pass."""

import pickle
from collections.abc import Generator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import pytest

from ...runs.drawing import key_of_seeds
from ...runs.keys import key_of
from ...runs.pytest_names import junit_identity
from ...runs.result import full_name
from ..seed_notes import PASSED_SEEDS, REPEATED_SEEDS, USED_SEED, WAITING_SEEDS
from .executor import Executor
from .repeats import fits, repeat, repeating
from .sources import source_of

StoredSeeds = Mapping[int, Sequence[tuple[str, ...]]]
"""By a test's key, the seeds of each of its stored failures."""


class StoredDraws:
    """Tries a test's stored seeds before its ordinary run. One that still fails takes its place."""

    def __init__(self, executor: Executor, waiting: StoredSeeds) -> None:
        self._executor, self._waiting = executor, waiting

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        """Only xdist's controller reads the history. Its own format cannot hold every key."""
        node.workerinput[WAITING_SEEDS] = pickle.dumps(self._waiting)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        """Repeat the test's stored draws."""
        if self._executor.is_silent:
            return (yield)
        key = key_of(full_name(*junit_identity(item.nodeid)))
        stored = [seeds for seeds in self._waiting.get(key, ()) if fits(seeds[0], item)]
        if not stored:
            return (yield)
        with self._executor.silence(item.config):
            failing = self._try_all(item, key, stored)
        with repeating(item, failing) if failing else _running_again(item):
            return (yield)

    def _try_all(self, item: pytest.Item, key: int, stored: Sequence[tuple[str, ...]]) -> str:
        """Note each failure whose seeds all pass, and return the first seed that fails."""
        failing, passed = "", []
        for seeds in stored:
            have_passed = True
            for seed in seeds:
                again = repeat(self._executor, item, seed) if fits(seed, item) else None
                have_passed &= bool(again and again.has_passed)
                if again and again.execution.failures:
                    failing = failing or seed
                    # Reports show a failure's first seed, so that must be one that still fails.
                    item.stash.setdefault(REPEATED_SEEDS, tuple(dict.fromkeys([seed, *seeds])))
                    break
            passed += [key_of_seeds(key, seeds)] * have_passed
        item.stash[PASSED_SEEDS], item.stash[USED_SEED] = passed, ""
        return failing


def _running_again(item: pytest.Item) -> AbstractContextManager[object]:
    """Hypothesis would object that the method has run on another instance of its class."""
    if source_of(item) != "examples":
        return nullcontext()
    from .hypothesis_hook import allowing_new_instances

    return allowing_new_instances()
