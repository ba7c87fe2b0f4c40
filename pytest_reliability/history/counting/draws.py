"""What the tests of one run drew: how many of their inputs failed, and how many were new."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ...failures.stored import StoredFailure
from ...rules.draws import stays_exhausted
from ...rules.inputs import failing_inputs
from ...runs.columns import Mask, Numbers
from ...runs.drawing import key_of_seeds
from ...runs.header import RunHeader
from ...runs.result import Outcome
from ..storage.numbering import NumberedResults


class Drawn(NamedTuple):
    """The inputs that a phase's until-runs added, with a row for each test that drew.

    They are kept apart from its members, since in another run the same test may be a written one.
    """

    tests: Numbers
    parents: Numbers
    inputs: Numbers

    def plus(self, more: "Drawn") -> "Drawn":
        """Both together."""
        tests, parents, inputs = (np.concatenate(pair) for pair in zip(self, more, strict=True))
        distinct, firsts, rows = np.unique(tests, return_index=True, return_inverse=True)
        totals = np.zeros(len(distinct), dtype=np.int64)
        np.add.at(totals, rows, inputs)
        return Drawn(distinct, parents[firsts], totals)


def failing_of(
    run: RunHeader, executed: NumberedResults, keys: Numbers, failures: Iterable[StoredFailure]
) -> Numbers:
    """How many inputs of each executed test failed. `keys` has the key of every test number."""
    hits: dict[int, list[int | None]] = {}
    for each in failures:
        hits.setdefault(each.key, []).append(each.failure.hits)
    failing = np.zeros_like(executed.examples)
    for row in np.flatnonzero(executed.outcomes > Outcome.FLAKY).tolist():
        its = hits.get(int(keys[executed.tests[row]]), [None])
        failing[row] = failing_inputs(run, int(executed.examples[row]), its)
    return failing


def exhausted_in(
    runs: Iterable[RunHeader], executed: NumberedResults, numbers: Mapping[str, int]
) -> Mask:
    """Which executed tests one of these earlier runs exhausted, given each parent's number."""
    spent = np.zeros(len(executed.parents), dtype=bool)
    for test in (t for run in runs if run.drawing for t in run.drawing.tests if t.exhausted):
        is_its = executed.parents == numbers.get(test.test, -1)
        if stays_exhausted(then=test.draws, now=int(executed.examples[is_its].sum())):
            spent |= is_its
    return spent


def seeds_key(stored: StoredFailure) -> int | None:
    """What a run that repeats the failure's draws notes, if it has seeds."""
    return key_of_seeds(stored.key, stored.failure.seeds) if stored.failure.seeds else None
