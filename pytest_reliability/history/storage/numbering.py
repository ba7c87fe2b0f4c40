"""Small numbers for tests and their parents, which store a run of 10,000 tests in a few bytes.

The numbers hold within one history only. Its table of parents is called `origins`.
"""

import sqlite3
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...runs.case_names import Role, is_plainly_a_function
from ...runs.columns import KEY_TYPE, Numbers, ResultColumns, positions_in
from .packing import pack, unpack


@dataclass(frozen=True, eq=False)
class NumberedResults:
    """A run's results in one history's numbers, sorted by test."""

    tests: Numbers
    outcomes: Numbers
    is_random: NDArray[np.bool_]
    examples: Numbers
    parents: Numbers
    kinds: Numbers
    roles: Numbers

    def where(self, mask: NDArray[np.bool_]) -> "NumberedResults":
        """The rows that the mask picks."""
        if mask.all():
            return self
        return NumberedResults(*(column[mask] for column in vars(self).values()))

    def packed(self) -> bytes:
        """The columns as one blob."""
        return pack(vars(self).values())

    @classmethod
    def unpacked(cls, blob: bytes, names: Callable[[], Sequence[str]]) -> "NumberedResults":
        """The reverse of `packed`. Format version 1 needs the `names` of the parents."""
        tests, outcomes, is_random, examples, parents, *rest = unpack(blob)
        kinds = rest[0] if rest else np.zeros_like(tests)
        roles = rest[1] if rest[1:] else _roles_by_parent(examples, parents, names())
        return cls(tests, outcomes, is_random.astype(bool), examples, parents, kinds, roles)


def _roles_by_parent(examples: Numbers, parents: Numbers, names: Sequence[str]) -> Numbers:
    functions = [each for each in np.unique(parents).tolist() if is_plainly_a_function(names[each])]
    return np.select([examples > 1, np.isin(parents, functions)], [Role.EXAMPLES, Role.CASE])


class Numbering:
    """A history's numbers, for one transaction. They are only ever appended."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        chunks = b"".join(keys for (keys,) in db.execute("SELECT keys FROM tests ORDER BY first"))
        self.keys = np.frombuffer(chunks, dtype=KEY_TYPE)
        self.parent_names = parent_names(db)
        self.parent_numbers = {name: number for number, name in enumerate(self.parent_names)}

    def numbered(self, results: ResultColumns) -> NumberedResults:
        """The results in this history's numbers. New tests and parents are given theirs."""
        numbers = [self._parent_number(name) for name in results.parent_names]
        parents = np.array(numbers, dtype=np.int32)[results.parents]
        tests = self._test_numbers(results.keys, parents)
        order = np.argsort(tests)
        return NumberedResults(
            tests[order],
            results.outcomes[order],
            results.is_random[order],
            results.examples[order],
            parents[order],
            results.kinds[order],
            results.roles[order],
        )

    def numbers_of(self, keys: Collection[int]) -> Numbers:
        """The numbers of tests that need not have run, in order."""
        column = np.array(sorted(keys), dtype=np.int64)
        return np.sort(self._test_numbers(column, np.zeros_like(column)))

    def keyed(self, results: NumberedResults) -> ResultColumns:
        """The results by their keys again, as any history can take them."""
        used, parents = np.unique(results.parents, return_inverse=True)
        return ResultColumns(
            self.keys[results.tests],
            results.outcomes.astype(np.uint8),
            results.is_random,
            results.examples.astype(np.uint32),
            parents.astype(np.uint32),
            results.kinds.astype(np.uint8),
            results.roles.astype(np.uint8),
            tuple(self.parent_names[number] for number in used),
        ).distinct()

    def _test_numbers(self, keys: NDArray[np.int64], parents: Numbers) -> Numbers:
        order = np.argsort(self.keys).astype(np.int32)
        positions = positions_in(self.keys[order], keys)
        numbers = np.empty(len(keys), dtype=np.int32)
        numbers[positions >= 0] = order[positions[positions >= 0]]
        new = np.flatnonzero(positions < 0)
        if new.size:
            # Neighbours are skipped, sharded and removed together, which then compresses well.
            new = new[np.argsort(parents[new], kind="stable")]
            first = len(self.keys)
            numbers[new] = np.arange(first, first + len(new), dtype=np.int32)
            self.keys = np.concatenate([self.keys, keys[new]], dtype=KEY_TYPE)
            self._db.execute("INSERT INTO tests VALUES (?, ?)", (first, self.keys[first:].data))
        return numbers

    def _parent_number(self, name: str) -> int:
        if name not in self.parent_numbers:
            self.parent_numbers[name] = len(self.parent_names)
            self._db.execute("INSERT INTO origins VALUES (?, ?)", (len(self.parent_names), name))
            self.parent_names.append(name)
        return self.parent_numbers[name]


def parent_names(db: sqlite3.Connection) -> list[str]:
    """The name of each parent, by its number."""
    return [name for (name,) in db.execute("SELECT name FROM origins ORDER BY number")]
