"""Entering runs into the ledger: their inputs, and what they show of earlier failures.

Each run is entered once, in order. Only a run that arrives out of order, one that is forgotten, or
a change of the rules makes the ledger start again. Its tables call a test's parent `origin`.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...failures.stored import StoredFailure
from ...rules.inputs import inputs_tried, new_hits
from ...rules.order import Ancestry
from ...runs.columns import Numbers
from ...runs.copies import is_copy
from ...runs.header import RunHeader
from ...runs.result import Outcome, were_executed
from ...text.progress import progress
from ..storage.commits import read_commits
from ..storage.numbering import NumberedResults
from ..storage.runs import RunTable
from .draws import exhausted_in, failing_of, seeds_key
from .input_rows import input_rows
from .known_tests import NO_PHASE, KnownTests
from .moves import MoveContext, Moves
from .phase_counts import PhaseCounter, recount_phases
from .same_names import SameNamedTests
from .settling import Settler
from .tables import is_current, is_up_to_date, start_afresh


def update_ledger(db: sqlite3.Connection, runs: RunTable) -> None:
    """Put the runs in order and enter the new ones, or all of them if the old counts are void."""
    if is_up_to_date(db):
        return
    ancestry = Ancestry(read_commits(db), (run.commit for run in runs.headers.values()))
    numbers = {run.id: number for number, run in runs.headers.items()}
    order = ancestry.in_order(runs.headers.values())
    entered = sum(run.position > 0 for run in order)
    if not is_current(db) or any(run.position != at for at, run in enumerate(order[:entered], 1)):
        start_afresh(db)
        entered = 0
    runs.place([numbers[run.id] for run in order])
    ledger = _Ledger(db, runs, ancestry)
    with progress("Counting", len(order) - entered, "runs") as advance:
        for run in order[entered:]:
            ledger.enter(numbers[run.id])
            advance(1)
    ledger.save()


class _Ledger:
    """Enters runs into the `ledger_*` tables, within one transaction that must end with `save`."""

    def __init__(self, db: sqlite3.Connection, runs: RunTable, ancestry: Ancestry) -> None:
        self._db, self._runs = db, runs
        self._known, self._moves = KnownTests(db), Moves(db)
        self._same_named = SameNamedTests(runs.numbering, self._known)
        self._settler = Settler(db, runs, self._known, ancestry)
        self._runs_by_phase: dict[str, list[RunHeader]] = defaultdict(list)
        for run in runs.headers.values():
            self._runs_by_phase[run.phase_key].append(run)
        self._markers_changed = False

    def save(self) -> None:
        """Write what is kept in memory between one run and the next."""
        if self._markers_changed:
            recount_phases(self._db, self._known.is_sampled())
        self._known.save(self._db)
        self._moves.save(self._db)

    def enter(self, number: int) -> None:
        """Count the stored run with that number, which must follow all those entered so far."""
        run, numbering = self._runs.headers[number], self._runs.numbering
        results = self._runs.results(number)
        self._known.grow(len(numbering.keys), len(numbering.parent_names))
        executed = results.where(were_executed(results.outcomes))
        executed = replace(executed, examples=inputs_tried(executed.outcomes, executed.examples))
        counter = PhaseCounter(self._db, run.phase_key)
        failures = self._runs.failures(number)
        failing = failing_of(run, executed, numbering.keys, failures.values())
        spent = exhausted_in(self._earlier_alike(run), executed, numbering.parent_numbers)
        fresh = counter.enter(run, executed, self._known, failing=failing, was_exhausted=spent)
        counter.note_skips(results)
        counter.note_vanished(numbering.parent_names)
        self._markers_changed |= self._known.note_markers(executed.parents, executed.roles)
        self._settler.apply(number, counter.number, results)
        self._settler.prove(number, failed_again=set(map(seeds_key, failures.values())))
        context = MoveContext(executed.tests, self._known, self._same_named)
        self._guess_moves(run, counter.number, executed, context)
        self._remember(run, counter.number, executed, fresh, failing)
        for phase in self._moves.take_back(context):
            if phase != counter.number:
                self._save_phase(PhaseCounter(self._db, self._key_of(phase)), run)
        self._save_phase(counter, run)
        self._enter_failures(number, counter.number, executed, fresh, failures)

    def _earlier_alike(self, run: RunHeader) -> list[RunHeader]:
        """The earlier runs of its phase that are not known to have tested other code."""
        earlier = (r for r in self._runs_by_phase[run.phase_key] if r.position < run.position)
        return [each for each in earlier if each.revision == run.revision]

    def _save_phase(self, counter: PhaseCounter, latest: RunHeader) -> None:
        def shares_revision(phase: int) -> bool:
            ours, theirs = (
                [run for run in self._runs_by_phase[key] if run.position <= latest.position]
                for key in (counter.key, self._key_of(phase) or counter.key)
            )
            return any(run.has_revision_of(other) for run in ours for other in theirs)

        moved = self._moves.in_phase(counter.number)
        known = self._known
        np.maximum.at(known.supplied, moved.tests, known.supplied[moved.formers])
        rows = input_rows(
            counter.members, counter.drawn, moved, known, counter.number, shares_revision
        )
        counter.save(rows, self._known.is_sampled())

    def _key_of(self, phase: int) -> str:
        """It is empty for a phase that has not been saved yet."""
        row = self._db.execute(
            "SELECT key FROM ledger_phases WHERE number = ?", (phase,)
        ).fetchone()
        return row[0] if row else ""

    def _guess_moves(
        self, run: RunHeader, phase: int, executed: NumberedResults, context: MoveContext
    ) -> None:
        last_phases = self._known.last_phase[executed.tests]
        is_new = last_phases == NO_PHASE
        if is_new.any() and self._known.last_phase.any():
            shares_a_test = bool((last_phases == phase).any())
            repeats_a_run = any(
                is_copy(shares_a_test=shares_a_test, has_same_size=each.executed == run.executed)
                for each in self._runs.headers.values()
                if each.position < run.position
                and (each.phase_key, each.shard) == (run.phase_key, run.shard)
            )
            new = executed.where(is_new)
            self._moves.guess(new, context, phase, is_shard=bool(run.shard), is_copy=repeats_a_run)

    def _remember(
        self,
        run: RunHeader,
        phase: int,
        executed: NumberedResults,
        fresh: Numbers,
        failing: Numbers,
    ) -> None:
        known, tests = self._known, executed.tests
        known.parents[tests] = executed.parents
        known.first_phase[tests[known.first_phase[tests] == NO_PHASE]] = phase
        known.last_phase[tests] = np.maximum(known.last_phase[tests], phase)
        has_passed = executed.outcomes <= Outcome.FLAKY
        is_drawn = executed.is_random & (fresh > 0)
        known.note_passes(tests[has_passed], run.revision)
        known.note_inputs(tests[fresh > 0], fresh[fresh > 0])
        clean = fresh - np.minimum(fresh, failing)
        known.clean_inputs += int(clean.sum(dtype=np.int64))
        known.draws[tests[is_drawn]] += 1
        np.add.at(known.parent_draws, executed.parents[is_drawn], 1)
        np.add.at(known.parent_clean_draws, executed.parents[is_drawn & has_passed], 1)
        # An exhausted test has no new inputs, but it tries every one that could hit its defects.
        is_spent = exhausted_in([run], executed, self._runs.numbering.parent_numbers)
        rows = np.flatnonzero(is_drawn | is_spent)
        parents, examples = executed.parents[rows], executed.examples[rows]
        np.add.at(known.parent_examples, parents, examples)
        np.add.at(known.parent_clean_examples, parents, examples - failing[rows])
        known.parent_drew[parents] |= bool(run.drawing)

    def _enter_failures(
        self,
        number: int,
        phase: int,
        executed: NumberedResults,
        fresh: Numbers,
        failures: Mapping[int, StoredFailure],
    ) -> None:
        known, revision = self._known, self._runs.headers[number].revision
        failed = np.flatnonzero(executed.outcomes >= Outcome.FLAKY)
        keys = self._runs.numbering.keys[executed.tests[failed]]
        rows = dict(zip(keys.tolist(), failed.tolist(), strict=True))
        for failure, stored in failures.items():
            row = rows[stored.key]
            test, parent = int(executed.tests[row]), int(executed.parents[row])
            is_fixed = not (executed.is_random[row] or stored.result.fresh_input)
            hits, examples = stored.failure.hits, int(executed.examples[row])
            facts = {
                "run": number,
                "failure": failure,
                "test": test,
                "origin": parent,
                "role": int(executed.roles[row]),
                "draw": int(known.draws[test]),
                "hits": hits and new_hits(hits, examples=examples, new_inputs=int(fresh[row])),
                "is_random": not is_fixed,
                "seeds": seeds_key(stored),
                "origin_draws": int(known.parent_draws[parent]),
                "origin_examples": int(known.parent_examples[parent]),
                "is_old_test": is_fixed and bool(known.first_phase[test] < phase),
                "passed_before": is_fixed and known.passed_on_other_revision(test, revision),
            }
            names, marks = ", ".join(facts), ", ".join("?" * len(facts))
            statement = f"INSERT INTO ledger_failures ({names}) VALUES ({marks})"
            self._db.execute(statement, tuple(facts.values()))
