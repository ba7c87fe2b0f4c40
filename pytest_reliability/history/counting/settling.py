"""What a run does to the failures before it: clear, prove or revive them, or show them flaky."""

import sqlite3
from collections import defaultdict
from collections.abc import Container
from functools import cache

import numpy as np

from ...rules import defect_status
from ...rules.order import Ancestry
from ...runs.columns import positions_in
from ...runs.result import Outcome
from ..storage.comparing import RunComparer
from ..storage.numbering import NumberedResults
from ..storage.runs import RunTable
from .known_tests import KnownTests
from .stand_ins import StandIns, Waiting

_WAITING = "SELECT run, failure, test, origin, is_random FROM ledger_failures"


class Settler:
    """Keeps the table `ledger_failures` in step with the runs that follow each failure."""

    def __init__(
        self, db: sqlite3.Connection, runs: RunTable, known: KnownTests, ancestry: Ancestry
    ) -> None:
        self._db, self._runs, self._known, self._ancestry = db, runs, known, ancestry
        self._are_nested = cache(RunComparer(runs).are_nested)
        self._stand_ins = StandIns(db, runs, known)
        self._first_tested: dict[str, int] = {}
        for run in runs.in_order():
            for version in defect_status.versions_of(run):
                self._first_tested.setdefault(version, run.position)
        cleared = db.execute(
            "SELECT run, cleared_by, cleared_on_older_code FROM ledger_failures"
            " WHERE cleared_by IS NOT NULL"
        )
        self._clearings: set[tuple[int, int, bool]] = set(cleared)
        """A run that failed, a run that cleared some of that, and whether its code was older."""

    def apply(self, number: int, phase: int, results: NumberedResults) -> None:
        """Apply a run's results, before the ledger has remembered its tests."""
        self._revive(number)
        self._dismiss_stand_ins(results)
        waiting: dict[int, list[Waiting]] = defaultdict(list)
        for row in self._db.execute(f"{_WAITING} WHERE cleared_by IS NULL").fetchall():
            waiting[row[2]].append(Waiting(*row))
        rows = positions_in(results.tests, np.array(list(waiting), dtype=np.int64)).tolist()
        absent = []
        for failures, row in zip(waiting.values(), rows, strict=True):
            if row < 0:
                absent += failures
            elif (outcome := Outcome(results.outcomes[row])) in (Outcome.PASSED, Outcome.FLAKY):
                for each in failures:
                    is_random = bool(each.is_random or results.is_random[row])
                    self._settle(each, number, outcome, is_random=is_random)
        # Only the test itself can show that it is flaky.
        clearable = [each for each in absent if self._clears(each, number, Outcome.PASSED)]
        for each in self._stand_ins.passed_for(clearable, number, phase, results):
            self._clear(each, number, by_stand_in=True)

    def prove(self, number: int, failed_again: Container[int | None]) -> None:
        """Apply the seeds that passed in a run, but for any that failed in another part of it."""
        headers = self._runs.headers
        for key in (each for each in headers[number].passed_seeds if each not in failed_again):
            rows = self._db.execute(f"{_WAITING} WHERE seeds = ? AND NOT is_proof", (key,))
            for each in map(Waiting._make, rows.fetchall()):
                if self._clears(each, number, Outcome.PASSED):
                    self._clear(each, number, is_proof=True)
                elif defect_status.voids_seeds(headers[number], headers[each.run]):
                    self._db.execute("INSERT OR IGNORE INTO ledger_void_seeds VALUES (?)", (key,))

    def _revive(self, number: int) -> None:
        headers, undoes = self._runs.headers, defect_status.undoes_clearing
        run, ancestry = headers[number], self._ancestry
        undone = [
            (failed, cleared, was_older)
            for failed, cleared, was_older in self._clearings
            if undoes(run, headers[failed], headers[cleared], ancestry, was_older_code=was_older)
        ]
        self._clearings.difference_update(undone)
        self._db.executemany(
            "UPDATE ledger_failures SET cleared_by = NULL, is_proof = 0"
            " WHERE run = ? AND cleared_by = ? AND cleared_on_older_code = ?",
            undone,
        )

    def _dismiss_stand_ins(self, results: NumberedResults) -> None:
        """A test that is back, even as a skip, must pass itself."""
        rows = self._db.execute(
            "SELECT DISTINCT test FROM ledger_failures WHERE cleared_by_stand_in"
        )
        tests = np.array([test for (test,) in rows], dtype=np.int64)
        self._db.executemany(
            "UPDATE ledger_failures SET cleared_by = NULL, cleared_by_stand_in = NULL"
            " WHERE test = ? AND cleared_by_stand_in",
            [(test,) for test in tests[positions_in(results.tests, tests) >= 0].tolist()],
        )

    def _settle(self, failure: Waiting, number: int, outcome: Outcome, *, is_random: bool) -> None:
        run, earlier = self._runs.headers[number], self._runs.headers[failure.run]
        if defect_status.shows_flaky(run, earlier, is_random=is_random):
            if defect_status.is_same_suite(run, earlier, are_nested=self._are_nested(run, earlier)):
                self._update(failure, passed_on_retry=True)
        elif self._clears(failure, number, outcome):
            self._clear(failure, number)

    def _clears(self, failure: Waiting, number: int, outcome: Outcome) -> bool:
        headers = self._runs.headers
        return defect_status.clears(outcome, headers[number], headers[failure.run])

    def _clear(
        self, failure: Waiting, number: int, *, by_stand_in: bool = False, is_proof: bool = False
    ) -> None:
        """A proof takes the place of an earlier clearing, but keeps the clean inputs since that."""
        run, earlier = self._runs.headers[number], self._runs.headers[failure.run]
        is_older = defect_status.is_older_code(run, earlier, self._first_tested)
        self._clearings.add((failure.run, number, is_older))
        self._update(
            failure,
            " AND cleared_by IS NULL",
            clean_draws_before=int(self._known.parent_clean_draws[failure.parent]),
            clean_examples_before=int(self._known.parent_clean_examples[failure.parent]),
            clean_inputs_before=self._known.clean_inputs,
        )
        self._update(
            failure,
            cleared_by=number,
            cleared_on_older_code=is_older,
            cleared_by_stand_in=by_stand_in,
            is_proof=is_proof,
        )

    def _update(self, failure: Waiting, condition: str = "", **values: int) -> None:
        assignments = ", ".join(f"{column} = ?" for column in values)
        self._db.execute(
            f"UPDATE ledger_failures SET {assignments} WHERE run = ? AND failure = ?{condition}",
            (*values.values(), failure.run, failure.failure),
        )
