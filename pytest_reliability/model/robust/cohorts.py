"""What testing has done to each cohort of defects, in tables that do not grow with the phases.

A *cohort* is the defects that one change brought, or those in the code at the start. Its *exposure*
is the distinct inputs that have run since. An *era* is a stretch that is short at both ends of
the campaign, where order tells most, and long between. The changes of one era form a *group*, and
the first cohort is a group of its own. A *cell* is a way to be found: in a phase, by new or by
repeated inputs, and with so many hits. Of many phases with finds, the older pool their cells.

Eras count only changes, or only phases with finds, so a clean run on the same code moves none.

As in `likelihood.py`, the unit of inputs is the whole campaign.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np

from ..phases import RECENT_CHANGES, PhaseEvidence
from ..tabulated import Array
from .likelihood import BROAD_HITS, TINY, Indices

HITS = np.arange(BROAD_HITS)
"""Only low counts say anything about the unseen, so defects with more hits are left out."""

_TYPICAL_LINES = 100  # Of a change, until those of known size add up to as much.
_LINES = 0.01, 1e9  # Beyond these, one change would be lost in the sum of the others.
_FROM_THE_START, _FROM_THE_END = (1, 2, 4, 16, 128), (1, 2, 4, 8, 16, 64, 256, 1024)
_OWN_CELLS = 24  # So many of the latest phases with finds are never pooled.
_NEW, _REPEATED = 0, 1
_STEP = 0.15  # Between the exposures at which the law of rates is worked out, in their logarithm.


class Cohorts:
    """The tables for some phases. Their last axis runs over `exposures`."""

    def __init__(self, phases: Sequence[PhaseEvidence]) -> None:
        self._with_finds = [(at, each) for at, each in enumerate(phases) if each.has_finds]
        inputs, repeated, lines, is_sized = (
            np.fromiter(map(attrgetter(name), phases), float, len(phases))
            for name in ("inputs", "repeated", "lines", "is_sized")
        )
        self.campaign = float(inputs.sum())
        self._new, again = inputs / self.campaign, repeated / self.campaign
        self._total = np.cumsum(self._new)
        self._least_untried = _RangeMinimum(np.maximum(self._total - self._new - again, 0))
        """Of the earlier inputs that a phase did not repeat."""
        lines = np.where(lines > 0, lines.clip(*_LINES), 0)
        known = lines[lines * is_sized > 0]
        self._typical_lines = max(float(known.sum()), _TYPICAL_LINES) / max(len(known), 1)
        self._lines = np.where(is_sized, lines, np.maximum(lines, self._typical_lines))
        self._group = np.zeros(len(phases), np.intp)
        self._group[self._lines > 0] = 1 + _eras(int(np.count_nonzero(self._lines)))
        self._groups = 1 + int(self._group.max())
        ran = self._new + again
        self.largest_phase = float(ran.max())
        # The whole campaign is the commonest exposure, so it is one of them exactly.
        whole = math.ceil(math.log(100 / max(ran[ran > 0].min(), 1e-9)) / _STEP)
        self._shortest = 1 / math.expm1(_STEP * whole)
        steps = np.arange(whole + 2)
        self.exposures: Array = self._shortest * np.expm1(_STEP * steps)

    def lines_before(self, phase: PhaseEvidence) -> float:
        """The size of the change before a further phase."""
        return phase.lines if phase.is_sized else max(phase.lines, self._typical_lines)

    @cached_property
    def lines(self) -> Array:
        """Those of each group after the first."""
        return self._by_group(self._lines)

    @cached_property
    def changes(self) -> Array:
        """For each of those groups, how many equal changes would vary as much as its own."""
        return self.lines**2 / self._by_group(self._lines**2)

    def _by_group(self, values: Array) -> Array:
        return np.bincount(self._group, values, self._groups)[1 : self._groups].astype(float)

    @cached_property
    def exposed(self) -> Array:
        """The share of each group's defects that has had each exposure by now."""
        return self._exposed(np.flatnonzero(self._lines), has_first=True)

    @cached_property
    def exposed_recent(self) -> Array:
        """The part of `exposed` that the last few changes make up."""
        return self._exposed(np.flatnonzero(self._lines)[-RECENT_CHANGES:], has_first=False)

    def _exposed(self, changes: Indices, *, has_first: bool) -> Array:
        group = self._group[changes]
        exposure = self._exposure(changes, np.full_like(changes, len(self._new) - 1))
        table: Array = self._table(
            1, group, exposure, self._lines[changes] / self.lines[group - 1]
        )[0]
        table[0, -2] = has_first  # Every input has run on it.
        return table

    @cached_property
    def found(self) -> Array:
        """The defects of each cell, by row, kind and hits. Those of unknown hits count under 0."""
        cell, _, defects = self._finds
        found = np.zeros((cell[0].max(initial=0) + 1, 2, len(HITS)))
        np.add.at(found, tuple(cell), defects)
        return found

    @cached_property
    def _finds(self) -> tuple[Indices, Indices, Indices]:
        """Columns for the finds: their cells' rows, kinds and hits; their phases; their defects."""
        finds = [(at, _NEW, 0, phase.unnamed) for at, phase in self._with_finds if phase.unnamed]
        finds += [
            (at, kind, hits, 1)
            for at, phase in self._with_finds
            for kind, all_hits in ((_NEW, phase.hits), (_REPEATED, phase.regressions))
            for hits in all_hits
            if hits < BROAD_HITS
        ]
        at, kind, hits, defects = np.array(finds, np.intp).reshape(-1, 4).T
        phases, row = np.unique(at, return_inverse=True)
        if (older := len(phases) - _OWN_CELLS) > 0:
            latest_group = np.maximum.accumulate(self._group)[phases[:older]]
            pool = np.unique(latest_group + _eras(older), return_inverse=True)[1]
            row = np.append(pool, pool[-1] + 1 + np.arange(_OWN_CELLS))[row]
        return np.array([row, kind, hits]), at, defects

    @cached_property
    def with_broad(self) -> float:
        """How many defects were found after the first phase for each that is in a cell."""
        hits = [y for at, phase in self._with_finds if at for y in phase.hits + phase.regressions]
        return (len(hits) + 1) / (sum(y < BROAD_HITS for y in hits) + 1)

    @cached_property
    def chances(self) -> Array:
        """For each cell with defects, and each group: the chance that one of its own is found so.

        It is a sum over the last axis, of this table times the chance of the cell's number of hits
        in each of the `exposures`. Such a defect was found in a phase if they all fell in it.
        """
        _, kind, hits = np.nonzero(self.found)
        phases = self._middle_phases()
        group, share, cohort, cell = self._meetings(phases)
        phase, kind, hits, rows = phases[cell], kind[cell], hits[cell], cell * self._groups + group
        exposure = self._exposure(cohort, phase)
        before = np.where(cohort < phase, self._exposure(cohort, np.maximum(phase - 1, cohort)), 0)
        new, every = np.divide([self._new[phase], exposure - before], exposure + TINY) ** hits
        ways = np.where(kind == _NEW, new, every - new)
        # With unknown hits, it escaped the inputs before the phase, but not all up to its end.
        table = self._table(len(phases), rows, exposure, share * np.where(hits, ways, -1))
        return table + self._table(len(phases), rows, before, share * (hits == 0))

    def _middle_phases(self) -> Indices:
        """For each cell with defects, the phase of its middle one, which stands for them all."""
        cell, phase, defects = self._finds
        order = np.lexsort((phase, *cell[::-1]))
        found = self.found[self.found > 0]
        middle = np.searchsorted(np.cumsum(defects[order]), np.cumsum(found) - found / 2)
        return np.asarray(phase[order][middle])

    def _meetings(self, phases: Indices) -> tuple[Indices, Array, Indices, Indices]:
        """Each cohort that each phase tested: its group, share of that, own phase, and which.

        Changes that lie far behind a phase are taken a band at a time, as the one with their
        middle line.
        """
        changes, every = np.flatnonzero(self._lines), np.arange(len(phases))
        lines, lags = np.append(0, np.cumsum(self._lines[changes])), _lags(len(changes))
        so_far = np.searchsorted(changes, phases, side="right")
        edges = lines[np.maximum(so_far - lags[:, None], 0)]
        size = edges[:-1] - edges[1:]
        is_met = size > 0
        size, which = size[is_met], np.broadcast_to(every, is_met.shape)[is_met]
        middle = changes[np.searchsorted(lines, edges[1:][is_met] + size / 2, side="right") - 1]
        group, zeros = self._group[middle], np.zeros_like(every)
        return (
            np.append(zeros, group),
            np.append(zeros + 1.0, size / self.lines[group - 1]),
            np.append(zeros, middle),
            np.append(every, which),
        )

    def _exposure(self, cohort: Indices, phase: Indices) -> Array:
        """Supposes that the phase that repeated most also ran whatever the others repeated."""
        return np.asarray(self._total[phase] - self._least_untried.of(cohort, phase)).clip(0)

    def _table(self, cells: int, rows: Indices, exposure: Array, weight: Array) -> Array:
        """By cell and group. Each weight is shared between the `exposures` around its own."""
        place = np.log1p(exposure / self._shortest) / _STEP
        below = place.astype(np.intp)
        table = np.zeros((cells * self._groups, len(self.exposures)))
        np.add.at(table, (rows, below), weight * (1 + below - place))
        np.add.at(table, (rows, below + 1), weight * (place - below))
        return table.reshape(cells, self._groups, -1)


def _eras(count: int) -> Indices:
    starts = {each for each in _FROM_THE_START if 2 * each < count}
    starts |= {count - each for each in _FROM_THE_END if 2 * each <= count + 1}
    return np.searchsorted(sorted(starts - {0}), np.arange(count), side="right")


def _lags(changes: int) -> Indices:
    return np.union1d([0, 3, 6], 2 ** np.arange(changes.bit_length() + 1))


class _RangeMinimum:
    """The least of some values between two indexes, from the least in each doubling of length."""

    def __init__(self, values: Array) -> None:
        rows = [values]
        while (width := 2 ** (len(rows) - 1)) < len(values):
            rows.append(np.minimum(rows[-1], np.roll(rows[-1], -width)))
        self._rows = np.array(rows)

    def of(self, first: Indices, last: Indices) -> Array:
        row = np.log2(last - first + 1).astype(np.intp)
        return np.asarray(np.minimum(self._rows[row, first], self._rows[row, last + 1 - 2**row]))
