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

from ...runs.columns import Numbers, positions_in
from ..storage.numbering import NumberedRoster
from ..storage.packing import pack, unpack
from .known_tests import NO_PHASE, Memory
from .phase_counts import Tally, sums
from .same_names import Namesakes

Table = NDArray[np.void]

_COLUMNS = ("test", "former", "phase", "former_phase", "origin", "inputs")


@dataclass(frozen=True)
class Scene:
    """What is known as a run is entered."""

    executed: Numbers
    memory: Memory
    namesakes: Namesakes


class Moves:
    def __init__(self, db: sqlite3.Connection) -> None:
        row = db.execute("SELECT columns FROM ledger_moves").fetchone()
        self._rows = _table(*(unpack(row[0]) if row else [np.zeros(0, np.int64)] * len(_COLUMNS)))

    def save(self, db: sqlite3.Connection) -> None:
        db.execute("DELETE FROM ledger_moves")
        db.execute("INSERT INTO ledger_moves VALUES (?)", [pack(self._rows[c] for c in _COLUMNS)])

    def guess(self, new: NumberedRoster, scene: Scene, phase: int, *, is_shard: bool) -> None:
        """A new test has moved if it has a namesake elsewhere, which this run lacks."""
        if not (related := scene.namesakes.related_origins(new.origins)):
            return
        unknown, inputs = np.zeros_like(new.tests), np.where(new.fresh, 0, new.examples)
        rows = _table(new.tests, unknown, unknown + phase, unknown, new.origins, inputs)
        free = self._free_tests(related, scene)
        is_from_before = scene.memory.last_phase[free] != phase
        found = _paired(rows, free[is_from_before], scene)
        rest = _paired(rows[~np.isin(rows["test"], found["test"])], free[~is_from_before], scene)
        # What ran earlier in this phase is another part of the suite, unless the whole has moved.
        is_whole = not is_shard and 2 * (len(found) + len(rest)) > len(scene.executed)
        self._rows = np.concatenate([self._rows, found, rest if is_whole else rest[:0]])

    def take_back(self, scene: Scene) -> None:
        """Two tests that run together, or in the same later phase, are two tests."""
        tests, formers = self._rows["test"], self._rows["former"]
        are_together = positions_in(scene.executed, tests) >= 0
        are_together &= positions_in(scene.executed, formers) >= 0
        last = scene.memory.last_phase[formers]
        is_in_one_phase = last == scene.memory.last_phase[tests]
        are_together |= is_in_one_phase & (last != self._rows["former_phase"])
        wrong, self._rows = self._rows[are_together], self._rows[~are_together]
        for phase in np.unique(wrong["phase"]):
            self._guess_again(wrong[wrong["phase"] == phase], phase, scene)

    def _guess_again(self, rows: Table, phase: int, scene: Scene) -> None:
        """The test may have moved after all, from a namesake that has not run since."""
        free = self._free_tests(scene.namesakes.related_origins(rows["origin"]), scene)
        gone = free[scene.memory.last_phase[free] < phase]
        # A test cannot have come from one that came from it.
        later = rows["test"]
        while len(later := self._rows["test"][np.isin(self._rows["former"], later)]):
            gone = np.setdiff1d(gone, later)
        self._rows = np.concatenate([self._rows, _paired(rows, gone, scene)])

    def _free_tests(self, origins: list[int], scene: Scene) -> Numbers:
        """Those known tests of these origins that the run lacks, and no move starts from."""
        is_free = np.isin(scene.memory.origins, origins) & (scene.memory.last_phase != NO_PHASE)
        is_free[scene.executed] = is_free[self._rows["former"]] = False
        return np.flatnonzero(is_free)

    def applied(self, phase: int, tally: Tally, packed_origins: bytes) -> tuple[Tally, bytes]:
        """A phase's counts, as they would be had its moved tests kept their names."""
        if phase not in self._phases:
            return tally, packed_origins
        rows = self._rows[self._rows["phase"] == phase]
        by_phase = Counter(tally.by_previous_phase)
        by_phase.update(sums(rows["former_phase"], rows["inputs"]))
        by_phase[NO_PHASE] -= int(rows["inputs"].sum())
        origins, fresh_inputs, all_inputs = unpack(packed_origins)
        np.subtract.at(fresh_inputs, positions_in(origins, rows["origin"]), rows["inputs"])
        new_tests = tally.new_tests - len(rows)
        tally = replace(tally, by_previous_phase=+by_phase, new_tests=new_tests, moved=len(rows))
        return tally, pack([origins, fresh_inputs, all_inputs])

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


def _paired(rows: Table, candidates: Numbers, scene: Scene) -> Table:
    """The rows whose test has a namesake among the candidates, with that as their former test."""
    tests, formers = scene.namesakes.pairs(rows["test"], candidates)
    rows = np.sort(rows, order="test")
    rows = rows[positions_in(rows["test"], tests)]
    rows["former"], rows["former_phase"] = formers, scene.memory.last_phase[formers]
    return rows


def _table(*columns: Numbers) -> Table:
    return np.rec.fromarrays(columns, dtype=[(name, np.int64) for name in _COLUMNS])
