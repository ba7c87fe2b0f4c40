"""What the ledger remembers of each test, so that no earlier run has to be read again."""

import sqlite3
import zlib
from collections.abc import Collection
from functools import cached_property

import numpy as np

from ...rules.input_counts import starts_of
from ...runs.case_names import Role
from ...runs.columns import Mask, Numbers
from ..storage.packing import pack, unpack

NO_PHASE = 0
"""Phases are numbered from 1."""

_NO_REVISION, _SEVERAL_REVISIONS = 0, 1
_BY_TEST, _BY_PARENT = 8, 5
_TYPES = [np.int32] * _BY_TEST + [np.int64] * _BY_PARENT
_MOST_SUPPLIED = 2**31 - 1


class KnownTests:
    """Columns with an entry for each test number, and some with one for each parent's.

    A parent's `draws` are executions, and its `examples` are the inputs that those tried.
    """

    def __init__(self, db: sqlite3.Connection) -> None:
        row = db.execute("SELECT clean_inputs, columns FROM ledger_tests").fetchone()
        self.clean_inputs: int = row[0] if row else 0
        """How many fresh inputs have passed, in all."""
        self.sampled = marked_as_sampled(db)
        stored = unpack(row[1]) if row else [np.zeros(0)] * (_BY_TEST + _BY_PARENT)
        self._name_columns([column.astype(t) for column, t in zip(stored, _TYPES, strict=True)])

    def _name_columns(self, columns: list[Numbers]) -> None:
        self._columns = columns
        self.first_phase, self.last_phase, self._passed_on, self.passes, self.draws = columns[:5]
        self.batches, self.parents, self.supplied = columns[5:_BY_TEST]
        self.parent_draws, self.parent_clean_draws = columns[_BY_TEST:-3]
        self.parent_examples, self.parent_clean_examples, self.parent_drew = columns[-3:]

    def grow(self, tests: int, parents: int) -> None:
        """Make room for so many tests and parents in all."""
        sizes = [tests] * _BY_TEST + [parents] * _BY_PARENT
        if sizes == list(map(len, self._columns)):
            return
        grown: list[Numbers] = [np.zeros(size, t) for size, t in zip(sizes, _TYPES, strict=True)]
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

    def note_inputs(self, tests: Numbers, inputs: Numbers) -> None:
        """Add to the inputs that these tests have `supplied`. No test is exhausted near the cap."""
        self.supplied[tests] = (inputs.astype(np.int64) + self.supplied[tests]).clip(
            max=_MOST_SUPPLIED
        )

    def note_markers(self, parents: Numbers, roles: Numbers) -> bool:
        """Note which parents are now marked as sampled, and say if that changed for an old one."""
        size = len(self.parent_draws)
        is_marked, is_unmarked = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
        is_marked[parents[roles >= Role.SAMPLED]] = True
        is_unmarked[parents[roles < Role.SAMPLED]] = True
        before = self.is_sampled()
        now = (before | is_marked) & ~is_unmarked
        self.sampled = frozenset(np.flatnonzero(now).tolist())
        changed = now != before
        return bool(changed.any() and changed[self.parents[self.last_phase != NO_PHASE]].any())

    def is_sampled(self) -> Mask:
        """For each parent, whether all of its tests had the marker when they last ran."""
        return as_mask(self.sampled, len(self.parent_draws))

    def passed_on_other_revision(self, test: int, revision: str) -> bool:
        """Whether the test has passed on a known revision other than this known one."""
        return revision != "" and self._passed_on[test] not in (_NO_REVISION, _code(revision))

    def batch_has_passed(self, parent: int, batch: int) -> bool:
        """Whether any of these cases of a function has passed. Ask only once all runs are in."""
        return (parent << 32 | batch) in self._passed_batches

    @cached_property
    def _passed_batches(self) -> set[int]:
        pairs = self.parents[self.passes > 0].astype(np.int64) << 32 | self.batches[self.passes > 0]
        return set(pairs[starts_of(pairs)].tolist())

    def save(self, db: sqlite3.Connection) -> None:
        """Write the columns back."""
        db.execute("DELETE FROM ledger_tests")
        row = self.clean_inputs, pack([sorted(self.sampled)]), pack(self._columns)
        db.execute("INSERT INTO ledger_tests VALUES (?, ?, ?)", row)


def marked_as_sampled(db: sqlite3.Connection) -> frozenset[int]:
    """The parents whose tests all had the marker `sampled_inputs` when they last ran."""
    row = db.execute("SELECT sampled FROM ledger_tests").fetchone()
    return frozenset(unpack(row[0])[0].tolist() if row else ())


def as_mask(parents: Collection[int], size: int) -> Mask:
    """For each of so many parents, whether it is among these."""
    mask = np.zeros(size, dtype=bool)
    mask[list(parents)] = True
    return mask


def _code(revision: str) -> int:
    return zlib.crc32(revision.encode()) >> 1 | 2
