"""Small numbers for tests and origins, by which a run of 10,000 tests is stored in a few bytes."""

import sqlite3
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...runs.columns import Numbers, Roster, positions_in
from ...runs.keys import KEY_TYPE
from .packing import pack, unpack


@dataclass(frozen=True, eq=False)
class NumberedRoster:
    """A roster in one history's numbers, sorted by test."""

    tests: Numbers
    outcomes: Numbers
    fresh: NDArray[np.bool_]
    examples: Numbers
    origins: Numbers

    def where(self, mask: NDArray[np.bool_]) -> "NumberedRoster":
        if mask.all():
            return self
        return NumberedRoster(*(column[mask] for column in vars(self).values()))

    def packed(self) -> bytes:
        return pack(vars(self).values())

    @classmethod
    def unpacked(cls, blob: bytes) -> "NumberedRoster":
        tests, outcomes, fresh, examples, origins = unpack(blob)
        return cls(tests, outcomes, fresh.astype(bool), examples, origins)


class Registry:
    """Valid for one transaction. Numbers are only ever appended."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        chunks = b"".join(keys for (keys,) in db.execute("SELECT keys FROM tests ORDER BY first"))
        self.keys = np.frombuffer(chunks, dtype=KEY_TYPE)
        self.origin_names = origin_names(db)
        self._origin_numbers = {name: number for number, name in enumerate(self.origin_names)}

    def numbered(self, roster: Roster) -> NumberedRoster:
        numbers = [self._origin_number(name) for name in roster.origin_names]
        origins = np.array(numbers, dtype=np.int32)[roster.origins]
        tests = self._test_numbers(roster.keys, origins)
        order = np.argsort(tests)
        columns = (tests, roster.outcomes, roster.fresh, roster.examples, origins)
        return NumberedRoster(*(column[order] for column in columns))  # type: ignore[arg-type]

    def keyed(self, roster: NumberedRoster) -> Roster:
        used, origins = np.unique(roster.origins, return_inverse=True)
        return Roster(
            self.keys[roster.tests],
            roster.outcomes.astype(np.uint8),
            roster.fresh,
            roster.examples.astype(np.uint32),
            origins.astype(np.uint32),
            tuple(self.origin_names[number] for number in used),
        ).distinct()

    def _test_numbers(self, keys: NDArray[np.int64], origins: Numbers) -> Numbers:
        order = np.argsort(self.keys).astype(np.int32)
        positions = positions_in(self.keys[order], keys)
        numbers = np.empty(len(keys), dtype=np.int32)
        numbers[positions >= 0] = order[positions[positions >= 0]]
        new = np.flatnonzero(positions < 0)
        if new.size:
            # Neighbours are skipped, sharded and removed together, which then compresses well.
            new = new[np.argsort(origins[new], kind="stable")]
            first = len(self.keys)
            numbers[new] = np.arange(first, first + len(new), dtype=np.int32)
            self.keys = np.concatenate([self.keys, keys[new]], dtype=KEY_TYPE)
            self._db.execute("INSERT INTO tests VALUES (?, ?)", (first, self.keys[first:].data))
        return numbers

    def _origin_number(self, name: str) -> int:
        if name not in self._origin_numbers:
            self._origin_numbers[name] = len(self.origin_names)
            self._db.execute("INSERT INTO origins VALUES (?, ?)", (len(self.origin_names), name))
            self.origin_names.append(name)
        return self._origin_numbers[name]


def origin_names(db: sqlite3.Connection) -> list[str]:
    return [name for (name,) in db.execute("SELECT name FROM origins ORDER BY number")]
