"""What testing has done to each cohort of defects, in tables that do not grow with the phases.

A *cohort* is the defects that one change brought, or those in the code at the start. Its *exposure*
is the distinct inputs that have run since. An *era* is a stretch of phases: short at both ends of
the campaign, where the order of finds tells most, and long between. The cohorts of one era form a
*group*, and the first cohort is a group of its own. A *cell* is a way to be found: in an era, by
new or by repeated inputs, and with so many hits.

As in `likelihood.py`, the unit of inputs is the whole campaign.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from operator import attrgetter

import numpy as np

from ..phases import RECENT_CHANGES, PhaseEvidence
from ..tabulated import Array
from .likelihood import BROAD_HITS, TINY, Indices

HITS = np.arange(BROAD_HITS)
"""Only low counts say anything about the unseen, so defects with more hits are left out."""

_TYPICAL_LINES = 100  # Of a change, where no change has a known size.
_LINES = 0.01, 1e9  # Beyond these, one change would be lost in the sum of the others.
_FROM_THE_START, _FROM_THE_END = (1, 2, 4, 16, 128), (1, 2, 4, 8, 16, 64, 256, 1024)
_NEW, _REPEATED = 0, 1
_STEP = 0.15  # Between the exposures at which the law of rates is worked out, in their logarithm.


class Cohorts:
    """The tables for some phases. Their last axis runs over `exposures`."""

    def __init__(self, phases: Sequence[PhaseEvidence]) -> None:
        self._with_finds = [
            (at, each)
            for at, each in enumerate(phases)
            if each.hits or each.regressions or each.unnamed
        ]
        inputs, repeated, lines, is_sized = (
            np.fromiter(map(attrgetter(name), phases), float, len(phases))
            for name in ("inputs", "repeated", "lines", "is_sized")
        )
        self.campaign = float(inputs.sum())
        self._new, again = inputs / self.campaign, repeated / self.campaign
        self._total = np.cumsum(self._new)
        self._untried = np.maximum(self._total - self._new - again, 0)
        """By phase, the earlier inputs that it did not repeat."""
        self._least_untried = _RangeMinimum(self._untried)
        self._has_hits = np.array([each.unnamed is None for each in phases])
        lines = np.where(lines > 0, lines.clip(*_LINES), 0)
        known = lines[lines * is_sized > 0]
        self._typical_lines = float(known.mean()) if len(known) else _TYPICAL_LINES
        self._lines = np.where(is_sized, lines, np.maximum(lines, self._typical_lines))
        self._era = _eras(len(phases))
        changed_eras = np.unique(self._era[self._lines > 0])
        self._group = 1 + np.searchsorted(changed_eras, self._era)
        self._groups = 1 + len(changed_eras)
        ran = self._new + again
        self.usual_phase = float(np.median(ran[ran > 0]))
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
        table = np.zeros((1, self._groups, len(self.exposures)))
        group = self._group[changes]
        exposure = self._exposure(changes, np.full_like(changes, len(self._new) - 1))
        self._add(table, group, exposure, self._lines[None, changes] / self.lines[group - 1])
        table[0, 0, -2] = has_first  # Every input has run on it.
        return np.asarray(table[0])

    @cached_property
    def found(self) -> Array:
        """The defects of each cell, by era, kind and hits. Those of unknown hits count under 0."""
        found = np.zeros((self._era[-1] + 1, 2, len(HITS)))
        for at, phase in self._with_finds:
            era = self._era[at]
            if phase.unnamed:
                found[era, _NEW, 0] += phase.unnamed
            for kind, all_hits in ((_NEW, phase.hits), (_REPEATED, phase.regressions)):
                for hits in all_hits:
                    if hits < BROAD_HITS:
                        found[era, kind, hits] += 1
        return found

    @cached_property
    def with_broad(self) -> float:
        """How many defects were found after the first phase for each that is in a cell."""
        hits = [y for at, phase in self._with_finds if at for y in phase.hits + phase.regressions]
        return (len(hits) + 1) / (sum(y < BROAD_HITS for y in hits) + 1)

    @cached_property
    def chances(self) -> Array:
        """By cell and then by group: the chance that a defect of the group is found in the cell.

        It is a sum over the last axis, of this table times the chance of the cell's number of hits
        in each of the `exposures`. Such a defect was found in a phase if they all fell in it.
        """
        group, share, cohort, phase = self._meetings()
        exposure = self._exposure(cohort, phase)
        before = np.where(cohort < phase, self._exposure(cohort, np.maximum(phase - 1, cohort)), 0)
        by_new, by_any = np.divide([self._new[phase], exposure - before], exposure + TINY)
        rows, has_hits = self._era[phase] * self._groups + group, self._has_hits[phase]
        table = np.zeros((2, len(HITS), len(self.found) * self._groups, len(self.exposures)))
        for kind, is_met in ((_NEW, by_new > 0), (_REPEATED, by_any > by_new + 1e-9)):
            at = np.flatnonzero(is_met & has_hits)
            new = _powers(by_new[at])
            weights = share[at] * (new if kind == _NEW else _powers(by_any[at]) - new)
            self._add(table[kind, 1:], rows[at], exposure[at], weights)
        at = np.flatnonzero(~has_hits)
        self._add(table[_NEW, :1], rows[at], before[at], share[None, at])
        self._add(table[_NEW, :1], rows[at], exposure[at], -share[None, at])
        return np.moveaxis(table.reshape(2, len(HITS), len(self.found), self._groups, -1), 2, 0)

    def _meetings(self) -> tuple[Indices, Array, Indices, Indices]:
        """Each phase with each cohort that it could test: its group, its share of that, and itself.

        Changes that lie far behind a phase are taken a band at a time, as the one with their
        middle line.
        """
        phases = np.arange(len(self._new))
        lines, lags = np.append(0, np.cumsum(self._lines)), _lags(len(phases))
        edges = lines[np.maximum(phases + 1 - lags[:, None], 0)]
        size = edges[:-1] - edges[1:]
        is_met = size > 0
        # A phase that only repeats what the last one ran has nothing to tell of older changes.
        is_met[1:] &= (self._new > 0) | (np.diff(self._untried, prepend=0) < 0)
        size, phase = size[is_met], np.broadcast_to(phases, is_met.shape)[is_met]
        middle = np.searchsorted(lines, edges[1:][is_met] + size / 2, side="right") - 1
        group, zeros = self._group[middle], np.zeros_like(phases)
        return (
            np.append(zeros, group),
            np.append(zeros + 1.0, size / self.lines[group - 1]),
            np.append(zeros, middle),
            np.append(phases, phase),
        )

    def _exposure(self, cohort: Indices, phase: Indices) -> Array:
        """Supposes that the phase that repeated most also ran whatever the others repeated."""
        return np.asarray(self._total[phase] - self._least_untried.of(cohort, phase)).clip(0)

    def _add(self, tables: Array, rows: Indices, exposure: Array, weights: Array) -> None:
        """Share each table's weights between the two `exposures` on either side of their own."""
        place = np.log1p(exposure / self._shortest) / _STEP
        below = place.astype(np.intp)
        at, part = rows * len(self.exposures) + below, place - below
        for table, weight in zip(tables, weights, strict=True):
            whole, upper = (
                np.bincount(at, each, table.size).reshape(table.shape)
                for each in (weight, weight * part)
            )
            table += whole - upper
            table[:, 1:] += upper[:, :-1]


def _powers(shares: Array) -> Array:
    """A row for each number of hits: the chance that they all fall in that share of the inputs."""
    return np.array(list(accumulate([shares] * HITS[-1], np.multiply)))


def _eras(phases: int) -> Indices:
    starts = {each for each in _FROM_THE_START if 2 * each < phases}
    starts |= {phases - each for each in _FROM_THE_END if 2 * each <= phases + 1}
    return np.searchsorted(sorted(starts - {0}), np.arange(phases), side="right")


def _lags(phases: int) -> Indices:
    return np.union1d([0, 3, 6], 2 ** np.arange((phases - 1).bit_length() + 1))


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
