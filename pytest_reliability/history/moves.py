"""Tests that moved to another folder or package, and so are no fresh inputs.

A move is a guess. It is kept apart from the counts and applied when they are read, so that it can
be taken back once both tests turn out to exist.
"""

import sqlite3
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..roster import Numbers, positions_in
from .columns import pack, unpack
from .memory import NO_PHASE, Memory
from .namesakes import Namesakes
from .phase_book import Tally, sums
from .registry import NumberedRoster

_COLUMNS = ("test", "former", "phase", "former_phase", "origin", "inputs")


class Moves:
    def __init__(self, db: sqlite3.Connection) -> None:
        row = db.execute("SELECT columns FROM ledger_moves").fetchone()
        self._rows = _table(*(unpack(row[0]) if row else [np.zeros(0, np.int64)] * len(_COLUMNS)))

    def save(self, db: sqlite3.Connection) -> None:
        db.execute("DELETE FROM ledger_moves")
        db.execute("INSERT INTO ledger_moves VALUES (?)", [pack(self._rows[c] for c in _COLUMNS)])

    def guess(
        self,
        new: NumberedRoster,
        executed: NumberedRoster,
        memory: Memory,
        namesakes: Namesakes,
        *,
        phase: int,
        is_shard: bool,
    ) -> None:
        """A new test has moved if it has a namesake elsewhere, which this run lacks."""
        if not (related := namesakes.related_origins(new.origins)):
            return
        is_free = np.isin(memory.origins, related) & (memory.last_phase != NO_PHASE)
        is_free[executed.tests] = is_free[self._rows["former"]] = False
        tests, formers = namesakes.pairs(new.tests, np.flatnonzero(is_free))
        # What ran earlier in this phase is another part of the suite, unless the whole has moved.
        if is_shard or 2 * len(tests) <= len(executed.tests):
            is_from_before = memory.last_phase[formers] != phase
            tests, formers = tests[is_from_before], formers[is_from_before]
        at, phases = positions_in(new.tests, tests), np.full(len(tests), phase)
        inputs = np.where(new.fresh[at], 0, new.examples[at])
        found = _table(tests, formers, phases, memory.last_phase[formers], new.origins[at], inputs)
        self._rows = np.concatenate([self._rows, found])

    def take_back(self, executed: NumberedRoster, memory: Memory) -> None:
        """Two tests that run together, or in the same later phase, are two tests."""
        tests, formers = self._rows["test"], self._rows["former"]
        are_together = positions_in(executed.tests, tests) >= 0
        are_together &= positions_in(executed.tests, formers) >= 0
        last = memory.last_phase[formers]
        are_together |= (last == memory.last_phase[tests]) & (last != self._rows["former_phase"])
        self._rows = self._rows[~are_together]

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


def _table(*columns: Numbers) -> np.ndarray:
    return np.rec.fromarrays(columns, dtype=[(name, np.int64) for name in _COLUMNS])
