"""What the ledger remembers of each test, so that no earlier run has to be read again."""

import sqlite3
import zlib

import numpy as np
from numpy.typing import NDArray

from ...runs.columns import Numbers
from ..storage.packing import pack, unpack

NO_PHASE = 0
"""Phases are numbered from 1."""

_NO_REVISION, _SEVERAL_REVISIONS = 0, 1
_BY_TEST, _BY_PARENT = 6, 2


class KnownTests:
    """Columns with an entry for each test number, and two with one for each parent's."""

    def __init__(self, db: sqlite3.Connection) -> None:
        row = db.execute("SELECT clean_inputs, columns FROM ledger_tests").fetchone()
        self.clean_inputs: int = row[0] if row else 0
        """How many fresh inputs have passed, in all."""
        stored = unpack(row[1]) if row else [np.zeros(0)] * (_BY_TEST + _BY_PARENT)
        self._name_columns([column.astype(np.int32) for column in stored])

    def _name_columns(self, columns: list[NDArray[np.int32]]) -> None:
        self._columns = columns
        self.first_phase, self.last_phase, self._passed_on, self.passes, self.draws = columns[:5]
        self.parents, self.parent_draws, self.parent_clean_draws = columns[5:]

    def grow(self, tests: int, parents: int) -> None:
        """Make room for so many tests and parents in all."""
        sizes = [tests] * _BY_TEST + [parents] * _BY_PARENT
        grown = [np.zeros(size, dtype=np.int32) for size in sizes]
        for new, old in zip(grown, self._columns, strict=True):
            new[: len(old)] = old
        self._name_columns(grown)

    def note_passes(self, tests: Numbers, revision: str) -> None:
        """Note that these tests passed, and on what revision."""
        self.passes[tests] += 1
        if revision:
            code, before = _code(revision), self._passed_on[tests]
            is_only = (before == _NO_REVISION) | (before == code)
            self._passed_on[tests] = np.where(is_only, code, _SEVERAL_REVISIONS)

    def passed_on_other_revision(self, test: int, revision: str) -> bool:
        """Whether the test has passed on a known revision other than this known one."""
        return revision != "" and self._passed_on[test] not in (_NO_REVISION, _code(revision))

    def save(self, db: sqlite3.Connection) -> None:
        """Write the columns back."""
        db.execute("DELETE FROM ledger_tests")
        row = self.clean_inputs, pack(self._columns)
        db.execute("INSERT INTO ledger_tests VALUES (?, ?)", row)


def _code(revision: str) -> int:
    return zlib.crc32(revision.encode()) >> 1 | 2
