"""Counting one phase's tests and inputs, as its runs arrive.

A job's first run in the phase is its first *turn*, and so on. Jobs in the same turn are copies of
each other, so a random-input test adds one draw for each turn. An until-run is no copy.
"""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...rules.input_counts import InputRows, count_rows
from ...rules.inputs import are_fresh, job_of, new_draws, rest_of_space
from ...runs.case_names import Role
from ...runs.columns import Mask, Numbers, positions_in
from ...runs.header import RunHeader
from ...runs.phase import STORED_COUNTINGS, PhaseCounts
from ...runs.result import were_executed
from ..storage.numbering import NumberedResults
from ..storage.packing import pack, pieces, unpack
from .draws import Drawn
from .input_rows import Members, pack_rows, unpack_rows
from .known_tests import NO_PHASE, KnownTests


class PhaseCounter:
    """One phase's stored counts and members, to which runs are added."""

    def __init__(self, db: sqlite3.Connection, key: str) -> None:
        self._db, self.key = db, key
        query = "SELECT number, tally, members FROM ledger_phases WHERE key = ?"
        row = db.execute(query, (key,)).fetchone() or _blank_row(db)
        self.number: int = row[0]
        self._counts = counts_from_json(row[1])
        *members, skipped, tests, parents, inputs = unpack(row[2])
        self.members, self.drawn = Members(*members), Drawn(tests, parents, inputs)
        self._skipped: Numbers = skipped

    def enter(
        self,
        run: RunHeader,
        executed: NumberedResults,
        known: KnownTests,
        *,
        failing: Numbers,
        was_exhausted: Mask,
    ) -> Numbers:
        """Count a run's inputs, and return how many fresh ones each of its executed tests tried."""
        turn = self._next_turn(run)
        is_new_here, is_further = self._take_turn(executed, turn)
        is_first = (known.last_phase[executed.tests] == NO_PHASE) & is_new_here
        is_fresh = are_fresh(
            failing,
            executed.examples,
            is_random=executed.is_random,
            is_first=is_first,
            is_new_draw=new_draws(run, is_further_turn=is_further, was_exhausted=was_exhausted),
        )
        self._counts.new_tests += int(is_first.sum())
        fresh = executed.examples * is_fresh
        self._counts.drawn += int(fresh[executed.is_random].sum(dtype=np.int64))
        if run.drawing:
            is_topped_up = ~executed.is_random & (executed.roles == Role.EXAMPLES) & ~is_first
            rest = rest_of_space(executed.examples, known.supplied[executed.tests])
            fresh = np.where(is_topped_up, rest, fresh)
            executed = self._set_apart(executed, fresh * (executed.is_random | is_topped_up))
        self._admit(executed.where(is_new_here), turn, known)
        drawn = executed.where(executed.is_random & is_fresh)
        self.members.draws[positions_in(self.members.tests, drawn.tests)] += drawn.examples
        return fresh

    def _set_apart(self, executed: NumberedResults, drawn: Numbers) -> NumberedResults:
        """Note what an until-run drew, and return its tests without that."""
        drew = drawn > 0
        self.drawn = self.drawn.plus(
            Drawn(executed.tests[drew], executed.parents[drew], drawn[drew])
        )
        return replace(executed, examples=(executed.examples - drawn) * ~executed.is_random)

    def _next_turn(self, run: RunHeader) -> int:
        """How many runs this job has now had in the phase."""
        job, turns = job_of(run), self._counts.runs_by_job
        turns[job] = turns.get(job, 0) + 1
        return turns[job]

    def _take_turn(self, executed: NumberedResults, turn: int) -> tuple[Mask, Mask]:
        """Which tests are new to the phase, and which no job has yet run in so late a turn."""
        positions, turns = positions_in(self.members.tests, executed.tests), self.members.turns
        is_new = positions < 0
        known, is_further = positions[~is_new], is_new.copy()
        is_further[~is_new] = turns[known] < turn
        turns[known] = np.maximum(turns[known], turn)
        return is_new, is_further

    def _admit(self, new: NumberedResults, turn: int, known: KnownTests) -> None:
        self._counts.executed += len(new.tests)
        roles = new.roles.astype(np.uint8)
        roles[roles == Role.SAMPLED] = Role.CASE  # A marker can come and go: see `KnownTests`.
        roles[new.is_random] = Role.RANDOM
        turns = np.full(len(roles), turn, dtype=np.int32)
        previous, draws = (
            known.last_phase[new.tests],
            np.zeros(len(roles), dtype=new.examples.dtype),
        )
        added = Members(new.tests, new.parents, turns, roles, previous, new.examples, draws)
        if len(self.members.tests):
            at = np.searchsorted(self.members.tests, new.tests)
            added = Members(*map(np.insert, self.members, [at] * len(added), added))
        self.members = added

    def note_skips(self, results: NumberedResults) -> None:
        """Count the tests that the phase has only skipped, once the run has been entered."""
        skipped = np.union1d(self._skipped, results.tests[~were_executed(results.outcomes)])
        self._skipped = skipped[positions_in(self.members.tests, skipped) < 0]
        self._counts.skipped = len(self._skipped)

    def note_vanished(self, parent_names: Sequence[str]) -> None:
        """Count the previous phase's tests that this one lacks, and name the parent of most."""
        query = "SELECT members FROM ledger_phases WHERE number = ?"
        for (members,) in self._db.execute(query, (self.number - 1,)):
            tests, parents = unpack(members, first=2)
            gone = parents[positions_in(self.members.tests, tests) < 0]
            ranked = [(-n, parent_names[each]) for each, n in sums(gone, None).items()]
            self._counts.vanished = len(gone)
            self._counts.vanished_from = min(ranked, default=(0, ""))[1]

    def save(self, rows: InputRows, is_sampled: Mask) -> None:
        """Write the phase back, with the rows that its members now make."""
        self._db.execute(
            "REPLACE INTO ledger_phases VALUES (?, ?, ?, ?, ?, ?)",
            (
                self.number,
                self.key,
                *_answers(self._counts, rows, is_sampled),
                pack_rows(rows, self.number),
                pack([*self.members, self._skipped, *self.drawn]),
            ),
        )


def recount_phases(db: sqlite3.Connection, is_sampled: Mask) -> None:
    """Renew every phase's ready answers, since a marker also holds for a test's earlier runs."""
    phases = db.execute("SELECT number, tally, input_rows FROM ledger_phases").fetchall()
    db.executemany(
        "UPDATE ledger_phases SET tally = ?, suppliers = ? WHERE number = ?",
        (
            (*_answers(counts_from_json(tally), unpack_rows(rows, number), is_sampled), number)
            for number, tally, rows in phases
        ),
    )


def _answers(counts: PhaseCounts, rows: InputRows, is_sampled: Mask) -> tuple[str, bytes]:
    """The counts with their inputs brought up to date, and the suppliers, as they are stored."""
    counted = [count_rows(rows, counting, is_sampled) for counting in STORED_COUNTINGS]
    counts.inputs = [list(each.total()) for each in counted]
    new = counted[0].new
    return json.dumps(vars(counts), separators=(",", ":")), pack(
        [rows.parents[new > 0], new[new > 0]]
    )


def counts_from_json(text: str) -> PhaseCounts:
    """A phase's counts, as they are stored."""
    return PhaseCounts(**json.loads(text))


def _blank_row(db: sqlite3.Connection) -> tuple[int, str, bytes]:
    [(last,)] = db.execute("SELECT coalesce(max(number), 0) FROM ledger_phases")
    return last + 1, "{}", pack([[]] * (len(Members._fields) + 1 + len(Drawn._fields)))


def sums(labels: Numbers, amounts: Numbers | None) -> dict[int, int]:
    """The total of the amounts with each label, or without amounts how often each occurs."""
    totals = np.zeros(labels.max(initial=0) + 1, dtype=np.int64)
    # In pieces, since bincount first copies both columns into wider ones.
    for piece in pieces(len(labels)):
        weights = None if amounts is None else amounts[piece]
        totals += np.bincount(labels[piece], weights, len(totals)).astype(np.int64)
    present = np.flatnonzero(totals)
    return dict(zip(present.tolist(), totals[present].tolist(), strict=True))
