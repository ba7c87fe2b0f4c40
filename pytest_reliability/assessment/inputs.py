"""A history's inputs under the user's settings, and the tests that supply them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..history.counting.input_rows import unpack_rows
from ..history.counting.known_tests import as_mask
from ..history.snapshot import Snapshot
from ..history.storage.packing import unpack
from ..rules.input_counts import count_rows
from ..runs.columns import Numbers
from ..runs.phase import STORED_COUNTINGS, Counting, Inputs, StoredPhase
from ..settings.globs import matcher

# A parent is a function or a suite, and a glob may be written for the tests under it.
_ENDINGS = ("", "[*]", "(*)", "/*", "::*")


class InputCounter:
    """Counts the phases from `since` on. It uses the ledger's ready answers where they hold."""

    def __init__(self, snapshot: Snapshot, counting: Counting, globs: Sequence[str]) -> None:
        self.counting, self.globs, self._names = counting, globs, snapshot.parent_names
        self._phases = snapshot.phases[counting.first - 1 :]
        matches = {glob: self._matching(glob) for glob in globs}
        self.unmatched_globs = [glob for glob, parents in matches.items() if not parents]
        self.sampled = snapshot.sampled_parents.union(*matches.values())
        """The parents whose cases are a sample of use."""
        self._is_stored = counting.first == 1 and self.sampled == snapshot.sampled_parents
        self._is_sampled = as_mask(self.sampled, len(self._names))
        self._counted: dict[tuple[bytes, bool], tuple[Inputs, Numbers, Numbers]] = {}

    def _matching(self, glob: str) -> list[int]:
        matches, names = matcher(glob), enumerate(self._names)
        return [number for number, name in names if any(matches(name + e) for e in _ENDINGS)]

    @cached_property
    def by_phase(self) -> dict[int, Inputs]:
        """The inputs that each phase's tests supplied."""
        if self._is_stored:
            at = STORED_COUNTINGS.index(self.counting)
            return {phase.number: Inputs(*phase.counts.inputs[at]) for phase in self._phases}
        return {phase.number: self._count(phase)[0] for phase in self._phases}

    def by_parent(self, phases: Iterable[StoredPhase]) -> dict[str, int]:
        """How many inputs each test function, class or file supplied in these phases."""
        totals = np.zeros(len(self._names), dtype=np.int64)
        for parents, inputs in self._suppliers(p for p in phases if self.by_phase[p.number].new):
            np.add.at(totals, parents, inputs)
        return {self._names[each]: int(totals[each]) for each in np.flatnonzero(totals).tolist()}

    def _suppliers(self, phases: Iterable[StoredPhase]) -> Iterator[tuple[Numbers, Numbers]]:
        if self._is_stored and self.counting == Counting():
            for blob, times in Counter(phase.packed_suppliers for phase in phases).items():
                parents, inputs = unpack(blob)
                yield parents, times * inputs
        else:
            yield from (self._count(phase)[1:] for phase in phases)

    def _count(self, phase: StoredPhase) -> tuple[Inputs, Numbers, Numbers]:
        """Its inputs, then the parents that supplied new ones, and how many each did."""
        # Like rows count alike, except in the one phase whose predecessor is left out.
        key = phase.packed_rows, phase.number == self.counting.first
        if key not in self._counted:
            rows = unpack_rows(phase.packed_rows, phase.number)
            counts = count_rows(rows, self.counting, self._is_sampled)
            supplies = np.flatnonzero(counts.new)
            self._counted[key] = counts.total(), rows.parents[supplies], counts.new[supplies]
        return self._counted[key]
