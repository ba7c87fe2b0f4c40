"""Tests that are no fresh inputs: they moved to another folder, or took another case's place.

Both are called moves here. A move is a guess. It is kept apart from the counts and applied when
they are read, so that it can be taken back once both tests turn out to exist.
"""

import sqlite3
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...rules.inputs import are_two_tests, may_move_within_phase, may_replace_a_case
from ...runs.columns import Mask, Numbers, positions_in
from ...runs.phase import PhaseCounts
from ..storage.numbering import NumberedResults
from ..storage.packing import pack, unpack
from .input_rows import Moved
from .known_tests import NO_PHASE, KnownTests
from .same_names import SameNamedTests, in_turn

MoveRows = NDArray[np.void]

_COLUMNS = (
    "test",
    "former",
    "phase",
    "former_phase",
    "parent",
    "inputs",
    "is_named",
    "replaces",
)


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
        self,
        new: NumberedResults,
        context: MoveContext,
        phase: int,
        *,
        is_shard: bool,
        is_copy: bool,
    ) -> None:
        """Find a former test for each new one. `is_copy` says that the run repeats one before."""
        zeros, inputs = np.zeros_like(new.tests), np.where(new.is_random, 0, new.examples)
        is_named = may_replace_a_case(new.kinds, new.is_random)
        related = context.same_named.related_parents(new.parents)
        if not related and not is_named.any():
            return
        rows = _table(new.tests, zeros, zeros + phase, zeros, new.parents, inputs, is_named, zeros)
        free = self._free_tests(related, context)
        is_from_before = context.known.last_phase[free] != phase
        found = _paired(rows, free[is_from_before], context)
        rest = _paired(rows[~np.isin(rows["test"], found["test"])], free[~is_from_before], context)
        moved, executed = len(found) + len(rest), len(context.executed)
        is_whole = may_move_within_phase(moved, executed, is_shard=is_shard)
        self._rows = np.concatenate([self._rows, found, rest if is_whole else rest[:0]])
        self._replace_cases(rows, context, before=phase + is_copy)

    def _replace_cases(self, rows: MoveRows, context: MoveContext, before: int) -> None:
        """Pair new cases with cases of their functions that last ran `before` some phase."""
        rows = rows[(rows["is_named"] > 0) & ~np.isin(rows["test"], self._rows["test"])]
        if not len(rows):
            return
        known = context.known
        free = self._free_tests(np.unique(rows["parent"]).tolist(), context)
        free = self._but_successors(free[known.last_phase[free] < before], rows)
        free = free[np.lexsort((-known.last_phase[free], known.parents[free]))]
        rows = np.sort(rows, order=["parent", "test"])
        has_one, positions = in_turn(rows["parent"], known.parents[free])
        rows, formers = rows[has_one], free[positions]
        rows["former"], rows["former_phase"] = formers, known.last_phase[formers]
        rows["replaces"] = True
        self._rows = np.concatenate([self._rows, rows])

    def take_back(self, context: MoveContext) -> list[int]:
        """Drop the moves that this run disproves, and return the phases that they were in."""
        tests, formers = self._rows["test"], self._rows["former"]
        ran, former_ran = (positions_in(context.executed, each) >= 0 for each in (tests, formers))
        is_wrong = are_two_tests(
            ran_together=ran & former_ran,
            new_last_ran=context.known.last_phase[tests],
            old_last_ran=context.known.last_phase[formers],
            old_had_run=self._rows["former_phase"],
        )
        wrong, self._rows = self._rows[is_wrong], self._rows[~is_wrong]
        phases: list[int] = np.unique(wrong["phase"]).tolist()
        for phase in phases:
            self._guess_again(wrong[wrong["phase"] == phase], phase, context)
        return phases

    def _guess_again(self, rows: MoveRows, phase: int, context: MoveContext) -> None:
        """The test may have moved after all, from another one that has not run since."""
        free = self._free_tests(context.same_named.related_parents(rows["parent"]), context)
        gone = self._but_successors(free[context.known.last_phase[free] < phase], rows)
        rows["replaces"] = False
        self._rows = np.concatenate([self._rows, _paired(rows, gone, context)])
        self._replace_cases(rows, context, before=phase)

    def _but_successors(self, candidates: Numbers, rows: MoveRows) -> Numbers:
        """A test cannot have come from one that came from it."""
        later = rows["test"]
        while len(later := self._rows["test"][np.isin(self._rows["former"], later)]):
            candidates = np.setdiff1d(candidates, later)
        return candidates

    def _free_tests(self, parents: list[int], context: MoveContext) -> Numbers:
        """Those known tests of these parents that the run lacks, and no move starts from."""
        is_free = np.isin(context.known.parents, parents) & (context.known.last_phase != NO_PHASE)
        is_free[context.executed] = is_free[self._rows["former"]] = False
        return np.flatnonzero(is_free)

    def in_phase(self, phase: int) -> Moved:
        """The tests of fixed input that came to the phase by a move."""
        rows = self._rows[(self._rows["phase"] == phase) & (self._rows["inputs"] > 0)]
        return Moved(rows["test"], rows["former"], rows["former_phase"], _are_copies(rows))

    def applied(self, phase: int, counts: PhaseCounts) -> PhaseCounts:
        """A phase's counts of tests, as they would be had its moved tests kept their names."""
        if phase not in self._phases:
            return counts
        rows = self._rows[self._rows["phase"] == phase]
        return replace(
            counts,
            executed=counts.executed - int(_are_copies(rows).sum()),
            new_tests=counts.new_tests - len(rows),
            moved=len(rows),
            replaced=int(rows["replaces"].sum()),
        )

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


def _are_copies(rows: MoveRows) -> Mask:
    are_copies: Mask = (rows["replaces"] > 0) & (rows["former_phase"] == rows["phase"])
    return are_copies


def _paired(rows: MoveRows, candidates: Numbers, context: MoveContext) -> MoveRows:
    """The rows whose test has a same-named candidate, with that as their former test."""
    tests, formers = context.same_named.pairs(rows["test"], rows["parent"], candidates)
    rows = np.sort(rows, order="test")
    rows = rows[positions_in(rows["test"], tests)]
    rows["former"], rows["former_phase"] = formers, context.known.last_phase[formers]
    return rows


def _table(*columns: Numbers | Mask) -> MoveRows:
    return np.rec.fromarrays(columns, dtype=[(name, np.int64) for name in _COLUMNS])
