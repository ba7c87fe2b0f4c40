"""*Stand-ins*: the tests that answer for a failed test whose own name does not come back.

They are the same test in a new place, a subtest's test, or the other cases of a function that
names its cases anew in each run.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...rules import defect_status
from ...rules.inputs import without_place
from ...runs.case_names import function_of, holds_passing_value
from ...runs.columns import Numbers
from ...runs.header import RunHeader
from ...runs.keys import key_of, suite_hash
from ...runs.result import Outcome, Result, suite_in
from ..storage.comparing import RunComparer
from ..storage.failures import failure_from_row
from ..storage.numbering import NumberedResults
from ..storage.runs import RunTable
from .known_tests import NO_PHASE, KnownTests


class Waiting(NamedTuple):
    """A failure that no pass has cleared, by the history's numbers."""

    run: int
    failure: int
    test: int
    parent: int
    is_random: bool


class _Later(NamedTuple):
    """A run that lacks some failed tests, with a column for each of its own."""

    run: RunHeader
    results: NumberedResults
    keys: Numbers
    bare_keys: Numbers
    """The keys without their suites."""
    first_phases: Numbers


class StandIns:
    """Finds the failures whose stand-ins have all passed in a run."""

    def __init__(self, db: sqlite3.Connection, runs: RunTable, known: KnownTests) -> None:
        self._runs, self._known = runs, known
        self._result = cache(partial(_read_result, db))
        self._cases_of = cache(RunComparer(runs).cases_of)
        self._bare_key, self._may_be_a_part = cache(self._key_without_suite), cache(self._is_part)

    def _key_without_suite(self, failure: Waiting) -> int:
        suite = suite_in(self._result(failure.failure).test)
        return int(self._runs.numbering.keys[failure.test]) ^ suite_hash(suite)

    def _is_part(self, failure: int) -> bool:
        """Whether its name could be that of a subtest, or of a case that is named anew."""
        failed = self._result(failure)
        return bool(defect_status.parent_tests(failed)) or holds_passing_value(failed.name)

    def passed_for(
        self, failures: Sequence[Waiting], number: int, phase: int, results: NumberedResults
    ) -> Iterator[Waiting]:
        """Those of the failures, whose tests the run lacks, for which other tests passed."""
        if not failures:
            return
        later = self._later(number, phase, results)
        # Most have no stand-in, and wait for many runs, so those are ruled out all at once.
        has_namesake = np.isin(list(map(self._bare_key, failures)), later.bare_keys).tolist()
        for failure, may_have_moved in zip(failures, has_namesake, strict=True):
            if not (may_have_moved or self._may_be_a_part(failure.failure)):
                continue
            for find in (self._test_of_subtest, self._renamed_cases, self._moved_test):
                if len(rows := find(failure, later)):
                    if (results.outcomes[rows] == Outcome.PASSED).all():
                        yield failure
                    break

    def _later(self, number: int, phase: int, results: NumberedResults) -> _Later:
        numbering = self._runs.numbering
        parents, rows = np.unique(results.parents, return_inverse=True)
        suites = (numbering.parent_names[each].partition("::")[0] for each in parents.tolist())
        keys = numbering.keys[results.tests]
        bare_keys = keys ^ np.array(list(map(suite_hash, suites)), dtype=np.int64)[rows]
        first_phases = self._known.first_phase[results.tests]
        first_phases[first_phases == NO_PHASE] = phase
        return _Later(self._runs.headers[number], results, keys, bare_keys, first_phases)

    def _test_of_subtest(self, failure: Waiting, later: _Later) -> Numbers:
        """A subtest that has ever been written as a pass must pass itself."""
        failed = self._result(failure.failure)
        tests = () if self._known.passes[failure.test] else defect_status.parent_tests(failed)
        keys = list(map(key_of, tests))
        return np.flatnonzero(np.isin(later.keys, keys)) if keys else later.keys[:0]

    def _renamed_cases(self, failure: Waiting, later: _Later) -> Numbers:
        """Some of the function's cases must be new, and none may have been taken away."""
        name = self._result(failure.failure).name
        if not (function_of(name) and holds_passing_value(name)):
            return later.keys[:0]
        rows = np.flatnonzero(later.results.parents == failure.parent)
        has_new = (self._known.last_phase[later.results.tests[rows]] == NO_PHASE).any()
        had = self._cases_of(self._runs.headers[failure.run], failure.parent) if has_new else 0
        return rows if has_new and len(rows) >= had else rows[:0]

    def _moved_test(self, failure: Waiting, later: _Later) -> Numbers:
        names, last_ran = self._runs.numbering.parent_names, self._known.last_phase[failure.test]
        rows = np.flatnonzero(later.bare_keys == self._bare_key(failure))
        moved = [
            row
            for row in rows[later.first_phases[rows] > last_ran].tolist()
            if defect_status.has_moved(
                later.run,
                self._runs.headers[failure.run],
                keeps_file=without_place(names[later.results.parents[row]])
                == without_place(names[failure.parent]),
                came_as_it_went=later.first_phases[row] == last_ran + 1,
            )
        ]
        return np.array(moved, dtype=np.int64)


def _read_result(db: sqlite3.Connection, failure: int) -> Result:
    query = "SELECT key, content, x'' FROM failures WHERE number = ?"
    return failure_from_row(*db.execute(query, (failure,)).fetchone()).result
