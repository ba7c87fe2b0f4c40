"""The robust model's prior, and how likely it makes each found defect.

The unit of inputs is the whole campaign: an exposure is a share of it, and a defect's rate is
the hits it would get in all of it. So nothing here depends on the unit of time.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from ..evidence import Evidence
from ..tabulated import Array

Indices = NDArray[np.intp]

LOG_SHAPE_LIMITS = (math.log(0.01), math.log(20))
LOG_SHAPE_SD = 1.5
LOG_SCALE_LIMITS = (math.log(0.01), math.log(1000))
BROAD_HITS = 5
BROAD_WEIGHT = 0.3
COMMON_SHAPE = 20.0
LEAST_DISPERSION = 1.2  # Real rates are not quite gamma, nor real finds quite independent.

# A mix is the common class's share of the found defects and its mean rate. The first has none.
_SHARES, _MEANS = (0.2, 0.45, 0.7), (4, 6.5, 11, 18, 30)
COMMON_SHARE = np.append(0, np.repeat(_SHARES, len(_MEANS)))
COMMON_SCALE = np.append(_MEANS[0], np.tile(_MEANS, len(_SHARES))) / COMMON_SHAPE
MIX_PRIOR = np.append(0.5, np.full(len(COMMON_SHARE) - 1, 0.5 / (len(COMMON_SHARE) - 1)))

TINY = 1e-250
_MANY_PAIRS, _BAND = 100, 0.32  # Each number of hits below `BROAD_HITS` is a band alone.
_BATCH = 50_000  # Numbers worked on at once: few enough to stay in the processor's cache.


def classes(mix: Indices, shape: Array, scale: Array) -> tuple[Array, Array]:
    """Shapes and scales, with a row for the rare class and one for the common."""
    return np.array([shape, np.full_like(shape, COMMON_SHAPE)]), np.array(
        [scale, COMMON_SCALE[mix]]
    )


def log_missed(shape: Array | float, scale: Array, inputs: Array | float) -> Array:
    """The log chance that so many inputs all miss a defect whose rate is Gamma(shape, scale)."""
    return np.asarray(-shape * np.log1p(scale * inputs))


def chance_found(
    shape: Array | float, scale: Array, after: Array | float, within: Array | float
) -> Array:
    """The chance that a defect outlasts `after` inputs and is found `within` so many more."""
    later = log_missed(shape, scale / (1 + scale * after), within)
    return np.asarray(np.exp(log_missed(shape, scale, after)) * -np.expm1(later))


@dataclass(frozen=True)
class HitCounts:
    """`defects` found with each distinct pair of hits and exposure."""

    defects: Array
    hits: Array
    exposure: Array
    broad_weight: float

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        """Those of the evidence, with exposures as shares of the campaign."""
        pairs = Counter(zip(evidence.hits, evidence.exposures, strict=True))
        table = np.array([(*pair, pairs[pair]) for pair in sorted(pairs)], float)
        hits, exposure, defects = table.reshape(-1, 3).T
        broad_weight = BROAD_WEIGHT / math.log(max(evidence.inputs, 10))
        return cls(defects, hits, exposure / evidence.inputs, broad_weight)

    def __getitem__(self, part: slice | NDArray[np.bool_]) -> Self:
        defects, hits, exposure = self.defects[part], self.hits[part], self.exposure[part]
        return replace(self, defects=defects, hits=hits, exposure=exposure)

    def coarse(self) -> Self:
        """If there are very many pairs, those of like hits and exposure as one, at their mean."""
        if len(self.defects) <= _MANY_PAIRS:
            return self
        bands = np.floor(np.log([self.hits, self.exposure]) / _BAND)
        band = np.unique(bands[0] + 1j * bands[1], return_inverse=True)[1]
        defects = np.bincount(band, self.defects).astype(float)
        hits, exposure = (
            np.bincount(band, self.defects * each) / defects for each in (self.hits, self.exposure)
        )
        return replace(self, defects=defects, hits=hits, exposure=exposure)

    def in_class(self, shape: Array | float, scale: Array) -> Array:
        """Each pair's likelihood (the first axis) for a defect with a Gamma(shape, scale) rate."""
        hits, exposure = across(self.hits, scale), across(self.exposure, scale)
        ways = gammaln(hits + shape) - gammaln(shape) - gammaln(hits + 1)
        expected = exposure * scale
        log = (hits + shape) * np.log1p(expected)
        np.subtract(hits * np.log(expected), log, out=log)
        log += ways
        return np.asarray(np.exp(log, out=log))

    @property
    def as_broad(self) -> Array:
        """Each pair's likelihood for a broad defect, which has many hits whatever the classes."""
        return np.where(self.hits >= BROAD_HITS, self.broad_weight / self.hits, 0)


@dataclass(frozen=True)
class PhaseFinds:
    """`defects` with unknown hits, first found in the `length` inputs that follow `start`."""

    defects: Array
    start: Array
    length: Array

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        """The phases of a counts table that found any defect."""
        table = np.array([phase for phase in evidence.counts if phase[2]], float)
        before, after, defects = table.reshape(-1, 3).T
        return cls(defects, before / evidence.inputs, (after - before) / evidence.inputs)

    def __getitem__(self, part: slice) -> Self:
        return type(self)(self.defects[part], self.start[part], self.length[part])

    def in_class(self, shape: Array | float, scale: Array) -> Array:
        """The chance that a defect with a Gamma(shape, scale) rate is first found in each phase."""
        return chance_found(shape, scale, across(self.start, scale), across(self.length, scale))

    @property
    def as_broad(self) -> Array:
        """Zeros: without hits, no defect is known to be broad."""
        return np.zeros_like(self.defects)


@dataclass(frozen=True)
class Finds:
    """All the defects that one fit is told of."""

    hits: HitCounts
    counts: PhaseFinds
    length: float = 1
    """The share of the campaign that they cover, and take for their unit."""
    dispersion: float = LEAST_DISPERSION
    """As if defects came in clumps of this many: each tells less, and what remains varies more."""

    mixes = len(MIX_PRIOR)
    log_scale_limits = LOG_SCALE_LIMITS

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        """All those in the evidence."""
        return cls(HitCounts.of(evidence), PhaseFinds.of(evidence))

    @property
    def defects(self) -> float:
        """How many there are."""
        return float(self.hits.defects.sum() + self.counts.defects.sum())

    def log_likelihood(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """Their log likelihood at each node, flattened by the dispersion, and the mix's prior."""
        log = np.zeros(np.broadcast(mix, scale).shape)
        for batch in self._batches(log.size):
            rare, common, broad = by_class(batch, mix, shape, scale)
            total = rare + (common + broad)
            log += _sum_over(batch.defects, np.log(total, out=total))
        log += self.defects * np.log1p(-COMMON_SHARE[mix])
        return np.asarray(log / self.dispersion + np.log(MIX_PRIOR[mix]))

    def members(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """How many of the defects fall to the rare class, and how many to the common one."""
        members = np.zeros((2, *np.broadcast(mix, scale).shape))
        for batch in self._batches(members[0].size):
            rare, common, broad = by_class(batch, mix, shape, scale)
            total = rare + (common + broad)
            defects = np.divide(across(batch.defects, scale), total, out=total)
            for row, likelihood in zip(members, (rare, common), strict=True):
                row += np.einsum("i...,i...->...", defects, likelihood)
        return members

    def _batches(self, nodes: int) -> Iterator[HitCounts | PhaseFinds]:
        for found in (self.hits, self.counts):
            yield from (found[part] for part in batches(len(found.defects), nodes))


def batches(items: int, nodes: int) -> Iterator[slice]:
    """Slices of the items, each small enough to be worked on at all nodes at once."""
    size = _BATCH // nodes + 1
    return (slice(start, start + size) for start in range(0, items, size))


def by_class(
    found: HitCounts | PhaseFinds, mix: Indices, shape: Array, scale: Array
) -> tuple[Array, Array, Array]:
    """Each find's likelihood (the first axis) as a rare, a common and a broad defect.

    All three are divided by the rare class's share, so that the first is the same in every mix.
    """
    share, common_scale = COMMON_SHARE[mix], COMMON_SCALE[mix]
    rare = found.in_class(shape, scale) / _ever_found(shape, scale)
    common = found.in_class(COMMON_SHAPE, common_scale) / _ever_found(COMMON_SHAPE, common_scale)
    return rare, common * (share / (1 - share)), across(found.as_broad + TINY, scale) / (1 - share)


def across(values: Array, nodes: Array) -> Array:
    """`values` along a first axis, ahead of the axes of `nodes`."""
    return values.reshape(-1, *[1] * nodes.ndim)


def _ever_found(shape: Array | float, scale: Array) -> Array:
    return np.asarray(-np.expm1(log_missed(shape, scale, 1)))


def _sum_over(defects: Array, values: Array) -> Array:
    return np.asarray(defects @ values.reshape(len(defects), -1)).reshape(values.shape[1:])
