"""Entering runs into the ledger: their inputs, and what they show of earlier failures.

Each run is entered once, in order. Only a run that arrives out of order, or one that is forgotten,
makes the ledger start again from the stored results. Its tables call a test's parent `origin`.
"""

import sqlite3
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...rules import defect_status
from ...rules.inputs import inputs_tried
from ...runs.columns import positions_in
from ...runs.header import Position, RunHeader
from ...runs.result import Outcome, were_executed
from ...text.progress import progress
from ..storage.numbering import NumberedResults
from ..storage.runs import RunTable
from .known_tests import NO_PHASE, KnownTests
from .moves import MoveContext, Moves
from .phase_counts import PhaseCounter
from .same_names import SameNamedTests


class Ledger:
    """Enters runs into the `ledger_*` tables, within one transaction that must end with `save`."""

    def __init__(self, db: sqlite3.Connection, runs: RunTable) -> None:
        self._db, self._runs = db, runs
        self._known, self.moves = KnownTests(db), Moves(db)
        self._same_named = SameNamedTests(runs.numbering, self._known)
        self._first_tested: dict[str, Position] = {}
        for run in runs.headers.values():
            self._note_versions(run)
        cleared = db.execute(
            "SELECT run, cleared_by, cleared_on_older_code FROM ledger_failures"
            " WHERE cleared_by IS NOT NULL"
        )
        self._clearings: set[tuple[int, int, bool]] = set(cleared)
        """A run that failed, a run that cleared some of that, and whether its code was older."""

    @classmethod
    def rebuild(cls, db: sqlite3.Connection, runs: RunTable) -> None:
        """Empty the ledger, and enter every stored run again."""
        for table in ("ledger_tests", "ledger_moves", "ledger_phases", "ledger_failures"):
            db.execute(f"DELETE FROM {table}")
        ledger = cls(db, runs)
        with progress("Recounting", len(runs.headers), "runs") as advance:
            for number in runs.in_order():
                ledger.enter(number, runs.results(number))
                advance(1)
        ledger.save()

    def save(self) -> None:
        """Write what is kept in memory between one run and the next."""
        self._known.save(self._db)
        self.moves.save(self._db)

    def enter(self, number: int, results: NumberedResults) -> None:
        """Count the stored run with that number, which must follow all those entered so far."""
        run, numbering = self._runs.headers[number], self._runs.numbering
        self._known.grow(len(numbering.keys), len(numbering.parent_names))
        executed = results.where(were_executed(results.outcomes))
        executed = replace(executed, examples=inputs_tried(executed.outcomes, executed.examples))
        counter = PhaseCounter(self._db, run.phase_key)
        is_fresh = counter.enter(run, results, executed, self._known)
        counter.note_vanished(numbering.parent_names)
        counter.save()
        self._note_versions(run)
        self._revive_failures(run)
        self._settle_failures(number, executed)
        context = MoveContext(executed.tests, self._known, self._same_named)
        self._guess_moves(run, counter.number, executed, context)
        self._remember(run, counter.number, executed, is_fresh)
        self.moves.take_back(context)
        self._enter_failures(number, counter.number, executed)

    def _guess_moves(
        self, run: RunHeader, phase: int, executed: NumberedResults, context: MoveContext
    ) -> None:
        known = self._known
        is_new = known.last_phase[executed.tests] == NO_PHASE
        if is_new.any() and known.last_phase.any():
            self.moves.guess(executed.where(is_new), context, phase, is_shard=bool(run.shard))

    def _remember(
        self, run: RunHeader, phase: int, executed: NumberedResults, is_fresh: NDArray[np.bool_]
    ) -> None:
        known, tests = self._known, executed.tests
        known.parents[tests] = executed.parents
        known.first_phase[tests[known.first_phase[tests] == NO_PHASE]] = phase
        known.last_phase[tests] = np.maximum(known.last_phase[tests], phase)
        has_passed = executed.outcomes <= Outcome.FLAKY
        is_drawn = executed.is_random & is_fresh
        known.note_passes(tests[has_passed], run.revision)
        known.clean_inputs += int(executed.examples[has_passed & is_fresh].sum())
        known.draws[tests[is_drawn]] += 1
        np.add.at(known.parent_draws, executed.parents[is_drawn], 1)
        np.add.at(known.parent_clean_draws, executed.parents[is_drawn & has_passed], 1)

    def _enter_failures(self, number: int, phase: int, executed: NumberedResults) -> None:
        known, revision = self._known, self._runs.headers[number].revision
        failed = executed.where(executed.outcomes >= Outcome.FLAKY)
        keys = self._runs.numbering.keys[failed.tests]
        columns = (each.tolist() for each in (keys, failed.tests, failed.parents, failed.is_random))
        facts = {}
        for key, test, parent, is_random in zip(*columns, strict=True):
            facts[key] = (
                test,
                parent,
                int(known.draws[test]),
                int(known.parent_draws[parent]),
                not is_random and bool(known.first_phase[test] < phase),
                not is_random and known.passed_on_other_revision(test, revision),
            )
        failures = self._db.execute(
            "SELECT failure, key FROM run_failures JOIN failures ON number = failure WHERE run = ?",
            (number,),
        )
        self._db.executemany(
            "INSERT INTO ledger_failures (run, failure, test, origin, draw, origin_draws,"
            " is_old_test, passed_before) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [(number, failure, *facts[key]) for failure, key in failures],
        )

    def _note_versions(self, run: RunHeader) -> None:
        for version in defect_status.versions_of(run):
            first = self._first_tested.get(version, run.position)
            self._first_tested[version] = min(first, run.position)

    def _revive_failures(self, run: RunHeader) -> None:
        headers, undoes = self._runs.headers, defect_status.undoes_clearing
        undone = [
            (failed_in, cleared_in, was_older)
            for failed_in, cleared_in, was_older in self._clearings
            if undoes(run, headers[failed_in], headers[cleared_in], was_older_code=was_older)
        ]
        self._clearings.difference_update(undone)
        self._db.executemany(
            "UPDATE ledger_failures SET cleared_by = NULL"
            " WHERE run = ? AND cleared_by = ? AND cleared_on_older_code = ?",
            undone,
        )

    def _settle_failures(self, number: int, executed: NumberedResults) -> None:
        """Apply this run's passes to the earlier failures that still wait for one."""
        rows = self._db.execute(
            "SELECT DISTINCT test FROM ledger_failures WHERE cleared_by IS NULL"
        )
        waiting = np.array([test for (test,) in rows], dtype=np.int64)
        positions = positions_in(executed.tests, waiting)
        for at in positions[positions >= 0]:
            if executed.outcomes[at] <= Outcome.FLAKY:
                outcome = Outcome(executed.outcomes[at])
                self._settle(number, int(executed.tests[at]), outcome, bool(executed.is_random[at]))

    def _settle(self, number: int, test: int, outcome: Outcome, is_random: bool) -> None:
        run, known = self._runs.headers[number], self._known
        waiting = self._db.execute(
            "SELECT run, failure, origin FROM ledger_failures"
            " WHERE test = ? AND cleared_by IS NULL",
            (test,),
        )
        for failed_in, failure, parent in waiting.fetchall():
            earlier = self._runs.headers[failed_in]
            if defect_status.shows_flaky(run, earlier, is_random=is_random):
                self._update(failed_in, failure, passed_on_retry=True)
            elif defect_status.clears(outcome, run, earlier):
                is_older = defect_status.is_older_code(run, earlier, self._first_tested)
                self._clearings.add((failed_in, number, is_older))
                self._update(
                    failed_in,
                    failure,
                    cleared_by=number,
                    cleared_on_older_code=is_older,
                    clean_draws_before=int(known.parent_clean_draws[parent]),
                    clean_inputs_before=known.clean_inputs,
                )

    def _update(self, run: int, failure: int, **values: int) -> None:
        assignments = ", ".join(f"{column} = ?" for column in values)
        self._db.execute(
            f"UPDATE ledger_failures SET {assignments} WHERE run = ? AND failure = ?",
            (*values.values(), run, failure),
        )
