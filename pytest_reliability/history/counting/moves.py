"""Tests that moved to another folder or package, and so are no fresh inputs.

A move is a guess. It is kept apart from the counts and applied when they are read, so that it can
be taken back once both tests turn out to exist.
"""

import sqlite3
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...rules.inputs import are_two_tests, may_move_within_phase
from ...runs.columns import Numbers, positions_in
from ...runs.phase import PhaseCounts
from ..storage.numbering import NumberedResults
from ..storage.packing import pack, unpack
from .known_tests import NO_PHASE, KnownTests
from .phase_counts import sums
from .same_names import SameNamedTests

MoveRows = NDArray[np.void]

_COLUMNS = ("test", "former", "phase", "former_phase", "parent", "inputs")


@dataclass(frozen=True)
class MoveContext:
    """What a guess at moves may look at: the run's executed tests, and all earlier ones."""

    executed: Numbers
    known: KnownTests
    same_named: SameNamedTests


class Moves:
    """The moves that stand, each from a former test to a new one."""

    def __init__(self, db: sqlite3.Connection) -> None:
        row = db.execute("SELECT columns FROM ledger_moves").fetchone()
        self._rows = _table(*(unpack(row[0]) if row else [np.zeros(0, np.int64)] * len(_COLUMNS)))

    def save(self, db: sqlite3.Connection) -> None:
        """Write the moves back."""
        db.execute("DELETE FROM ledger_moves")
        db.execute("INSERT INTO ledger_moves VALUES (?)", [pack(self._rows[c] for c in _COLUMNS)])

    def guess(
        self, new: NumberedResults, context: MoveContext, phase: int, *, is_shard: bool
    ) -> None:
        """Take a new test to have moved if the run lacks a same-named test from elsewhere."""
        if not (related := context.same_named.related_parents(new.parents)):
            return
        unknown, inputs = np.zeros_like(new.tests), np.where(new.is_random, 0, new.examples)
        rows = _table(new.tests, unknown, unknown + phase, unknown, new.parents, inputs)
        free = self._free_tests(related, context)
        is_from_before = context.known.last_phase[free] != phase
        found = _paired(rows, free[is_from_before], context)
        rest = _paired(rows[~np.isin(rows["test"], found["test"])], free[~is_from_before], context)
        moved, executed = len(found) + len(rest), len(context.executed)
        is_whole = may_move_within_phase(moved, executed, is_shard=is_shard)
        self._rows = np.concatenate([self._rows, found, rest if is_whole else rest[:0]])

    def take_back(self, context: MoveContext) -> None:
        """Drop the moves that this run disproves."""
        tests, formers = self._rows["test"], self._rows["former"]
        ran, former_ran = (positions_in(context.executed, each) >= 0 for each in (tests, formers))
        is_wrong = are_two_tests(
            ran_together=ran & former_ran,
            new_last_ran=context.known.last_phase[tests],
            old_last_ran=context.known.last_phase[formers],
            old_had_run=self._rows["former_phase"],
        )
        wrong, self._rows = self._rows[is_wrong], self._rows[~is_wrong]
        for phase in np.unique(wrong["phase"]):
            self._guess_again(wrong[wrong["phase"] == phase], phase, context)

    def _guess_again(self, rows: MoveRows, phase: int, context: MoveContext) -> None:
        """The test may have moved after all, from another one that has not run since."""
        free = self._free_tests(context.same_named.related_parents(rows["parent"]), context)
        gone = free[context.known.last_phase[free] < phase]
        # A test cannot have come from one that came from it.
        later = rows["test"]
        while len(later := self._rows["test"][np.isin(self._rows["former"], later)]):
            gone = np.setdiff1d(gone, later)
        self._rows = np.concatenate([self._rows, _paired(rows, gone, context)])

    def _free_tests(self, parents: list[int], context: MoveContext) -> Numbers:
        """Those known tests of these parents that the run lacks, and no move starts from."""
        is_free = np.isin(context.known.parents, parents) & (context.known.last_phase != NO_PHASE)
        is_free[context.executed] = is_free[self._rows["former"]] = False
        return np.flatnonzero(is_free)

    def applied(
        self, phase: int, counts: PhaseCounts, packed_parents: bytes
    ) -> tuple[PhaseCounts, bytes]:
        """A phase's counts, as they would be had its moved tests kept their names."""
        if phase not in self._phases:
            return counts, packed_parents
        rows = self._rows[self._rows["phase"] == phase]
        by_phase = Counter(counts.by_previous_phase)
        by_phase.update(sums(rows["former_phase"], rows["inputs"]))
        by_phase[NO_PHASE] -= int(rows["inputs"].sum())
        parents, fresh_inputs, all_inputs = unpack(packed_parents)
        np.subtract.at(fresh_inputs, positions_in(parents, rows["parent"]), rows["inputs"])
        new_tests = counts.new_tests - len(rows)
        counts = replace(counts, by_previous_phase=+by_phase, new_tests=new_tests, moved=len(rows))
        return counts, pack([parents, fresh_inputs, all_inputs])

    def original(self, test: int) -> int:
        """The number that a test of fixed input had before it ever moved."""
        while test in self._formers:
            test = self._formers[test]
        return test

    @cached_property
    def _phases(self) -> set[int]:
        return set(np.unique(self._rows["phase"]).tolist())

    @cached_property
    def _formers(self) -> dict[int, int]:
        rows = self._rows[self._rows["inputs"] > 0]
        return dict(zip(rows["test"].tolist(), rows["former"].tolist(), strict=True))


def _paired(rows: MoveRows, candidates: Numbers, context: MoveContext) -> MoveRows:
    """The rows whose test has a same-named candidate, with that as their former test."""
    tests, formers = context.same_named.pairs(rows["test"], rows["parent"], candidates)
    rows = np.sort(rows, order="test")
    rows = rows[positions_in(rows["test"], tests)]
    rows["former"], rows["former_phase"] = formers, context.known.last_phase[formers]
    return rows


def _table(*columns: Numbers) -> MoveRows:
    return np.rec.fromarrays(columns, dtype=[(name, np.int64) for name in _COLUMNS])
