"""Knowing a test again in another folder or package, so that a move adds no inputs."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..identity import split_place
from ..roster import Numbers, positions_in
from .memory import NO_PHASE, Memory
from .registry import NumberedRoster, Registry


class Moves:
    """A test has moved if only its place is new, and the run lacks the test in the old place."""

    def __init__(self, registry: Registry, memory: Memory) -> None:
        self._registry, self._memory = registry, memory
        self._places: list[int] = []
        self._namesakes: dict[str, list[int]] = defaultdict(list)

    def follow(self, executed: NumberedRoster, phase: int) -> int:
        """Hand each moved test its former record, and return how many there are."""
        memory = self._memory
        is_new = (memory.last_phase[executed.tests] == NO_PHASE) & ~executed.fresh
        if not (is_new.any() and memory.last_phase.any()):
            return 0
        tests, formers = self._pairs(executed.where(is_new), executed)
        # What ran earlier in this phase may be another shard's, unless the whole run has moved.
        if 2 * len(tests) <= len(executed.tests):
            is_from_before = memory.last_phase[formers] != phase
            tests, formers = tests[is_from_before], formers[is_from_before]
        memory.inherit(tests, formers)
        return len(tests)

    def _pairs(self, new: NumberedRoster, executed: NumberedRoster) -> tuple[Numbers, Numbers]:
        absent = self._absent_tests(self._other_places(np.unique(new.origins).tolist()), executed)
        if not len(absent):
            return absent, absent
        keys = self._placeless_keys(absent, self._memory.origins[absent])
        # Of several namesakes, the one run last. Keys settle a tie alike in every history.
        order = np.lexsort((self._registry.keys[absent], -self._memory.last_phase[absent], keys))
        positions = positions_in(keys[order], self._placeless_keys(new.tests, new.origins))
        return new.tests[positions >= 0], absent[order[positions[positions >= 0]]]

    def _other_places(self, origins: Iterable[int]) -> list[int]:
        """The origins of the files, classes and functions that are known in several places."""
        names = self._registry.origin_names
        for origin in range(len(self._places), len(names)):
            place, rest = split_place(names[origin])
            self._places.append(place)
            self._namesakes[rest].append(origin)
        groups = (self._namesakes[rest] for rest in {split_place(names[o])[1] for o in origins})
        return [origin for group in groups if len(group) > 1 for origin in group]

    def _absent_tests(self, origins: list[int], executed: NumberedRoster) -> Numbers:
        if not origins:
            return np.zeros(0, dtype=np.int64)
        is_absent = np.isin(self._memory.origins, origins) & (self._memory.last_phase != NO_PHASE)
        is_absent[executed.tests] = False
        return np.flatnonzero(is_absent)

    def _placeless_keys(self, tests: Numbers, origins: Numbers) -> NDArray[np.int64]:
        return self._registry.keys[tests] ^ np.array(self._places, dtype=np.int64)[origins]
