"""The tests of one run as columns, so that a million of them take little memory."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .keys import KEY_TYPE, key_of, keys_of
from .result import Outcome, full_name, suite_in

Numbers = NDArray[np.integer[Any]]


@dataclass(frozen=True, eq=False)
class Roster:
    """One row per distinct test, sorted by key."""

    keys: NDArray[np.int64]
    outcomes: NDArray[np.uint8]
    fresh: NDArray[np.bool_]
    examples: NDArray[np.uint32]
    origins: NDArray[np.uint32]
    """Indexes into `origin_names`."""
    origin_names: tuple[str, ...]
    """`suite::function` for parametrised and random-input tests, and `suite` for the others."""

    def __len__(self) -> int:
        return len(self.keys)

    @classmethod
    def union(cls, rosters: Sequence[Self]) -> "Roster":
        """Every test once, with its worst outcome."""
        offsets = np.cumsum([0, *(len(roster.origin_names) for roster in rosters)])
        origins = [r.origins + np.uint32(at) for r, at in zip(rosters, offsets, strict=False)]
        return cls(
            np.concatenate([roster.keys for roster in rosters]),
            np.concatenate([roster.outcomes for roster in rosters]),
            np.concatenate([roster.fresh for roster in rosters]),
            np.concatenate([roster.examples for roster in rosters]),
            np.concatenate(origins),
            tuple(name for roster in rosters for name in roster.origin_names),
        ).distinct()

    def distinct(self) -> "Roster":
        rows = np.argsort(self.keys)
        keys = self.keys[rows]
        is_last = np.ones(len(keys), dtype=bool)
        is_last[:-1] = keys[:-1] != keys[1:]
        if not is_last.all():  # Only then is the slower sort, by outcome too, needed.
            rows, keys = np.lexsort((self.outcomes, self.keys))[is_last], keys[is_last]
        return Roster(
            keys,
            self.outcomes[rows],
            self.fresh[rows],
            self.examples[rows],
            self.origins[rows],
            self.origin_names,
        )


class RosterBuilder:
    def __init__(self) -> None:
        self._keys = bytearray()
        self._outcomes = bytearray()
        self._origins = array("I")
        self._origin_numbers: dict[str, int] = defaultdict(count().__next__)
        self._generated: list[tuple[int, bool, int]] = []

    def add(self, suite: str, name: str, outcome: int = Outcome.PASSED) -> None:
        self._keys += key_of(full_name(suite, name)).to_bytes(8, "little", signed=True)
        self._outcomes.append(outcome)
        self._origins.append(self._origin_numbers[_origin(suite, name)])

    def add_passes(self, suites: Sequence[str], names: Sequence[str]) -> None:
        """`add` for each pair, but quicker."""
        self._keys += keys_of(suites, names).tobytes()
        self._outcomes += bytes([Outcome.PASSED]) * len(names)
        text = " ".join(names)
        origins = map(_origin, suites, names) if "[" in text or "::" in text else suites
        self._origins.extend(map(self._origin_numbers.__getitem__, origins))

    def add_generated(
        self, suite: str, name: str, outcome: int, *, fresh: bool, examples: int
    ) -> None:
        """Add a test that makes its own inputs."""
        self._generated.append((len(self._outcomes), fresh, examples))
        self.add(suite, name, outcome)
        function = full_name(suite, name.partition("[")[0])
        self._origins[-1] = self._origin_numbers[function]

    def build(self, *, separate_skips: bool = False) -> Roster:
        """With `separate_skips`, a skip that shares an executed test's name is a test of its own.

        TestNG, for one, gives every row of a data provider the same name.
        """
        keys = np.frombuffer(self._keys, dtype=KEY_TYPE).astype(np.int64)
        outcomes = np.frombuffer(self._outcomes, dtype=np.uint8)
        fresh = np.zeros(len(keys), dtype=bool)
        examples = np.ones(len(keys), dtype=np.uint32)
        for row, is_fresh, tried in self._generated:
            fresh[row], examples[row] = is_fresh, tried
        if separate_skips and (skips := np.flatnonzero(outcomes == Outcome.SKIPPED)).size:
            executed = np.sort(keys[outcomes != Outcome.SKIPPED])
            keys[skips[positions_in(executed, keys[skips]) >= 0]] ^= 1
        origins = np.asarray(self._origins, dtype=np.uint32)
        names = tuple(self._origin_numbers)
        return Roster(keys, outcomes, fresh, examples, origins, names).distinct()


def _origin(suite: str, name: str) -> str:
    if "[" in name:
        return full_name(suite, name.partition("[")[0])
    return suite or suite_in(name)


def positions_in(ordered: Numbers, wanted: Numbers) -> NDArray[np.int64]:
    """Where each wanted value stands in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(wanted), -1, dtype=np.int64)
    positions = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[positions] == wanted, positions, -1)
