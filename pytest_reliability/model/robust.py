"""The default model: defects' rates are learned from the evidence, behind three guards."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import betainc, gammainc, gammaincinv

from .distribution import Distribution, Summary
from .evidence import Evidence
from .posterior import FoundDefect, Posterior, Threshold
from .robust_grid import BROAD_HITS, Array, Grid, fit_grid


class _ByCdf(Distribution):
    def __init__(self, cdf: Callable[[float], float], whole: bool = False) -> None:
        self._cdf, self._whole = cdf, whole

    @cached_property
    def _sample(self) -> Array:
        return np.array([self._quantile(p) for p in np.arange(0.05, 1, 0.1)])

    @property
    def mean(self) -> float:
        return float(self._sample.mean())

    @property
    def sd(self) -> float:
        return float(self._sample.std())

    def cdf(self, value: float) -> float:
        return self._cdf(value) if value >= 0 else 0.0

    def _quantile(self, probability: float) -> float:
        if self._cdf(0) >= probability:
            return 0
        low, high = 1e-15, 1e15
        for _ in range(24):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self._cdf(middle) < probability else (low, middle)
        return round(high) if self._whole else high


def _odds(grid: Grid, extra: float) -> Array:
    seen = -np.expm1(-grid.shape * np.log1p(grid.scale))
    return np.asarray((1 + grid.scale * (1 + extra)) ** -grid.shape / seen)


def _rate_cdf(grid: Grid, extra: float, value: float | Array) -> float:
    odds, scale = _odds(grid, extra), grid.scale / (1 + grid.scale * (1 + extra))
    each = odds * grid.shape * scale
    some = -np.expm1(-(grid.members * np.log1p(odds)).sum(0))
    mean = (grid.members * each).sum(0)
    spread = (grid.members * each * ((grid.shape + 1) * scale + each)).sum(0) / mean + mean
    spread -= mean / some
    return float(grid.weight @ (1 - some + some * gammainc(mean / some / spread, value / spread)))


def _count(grid: Grid, odds: Array, shift: int = 0) -> Distribution:
    mean = (grid.members * odds).sum(0) + 1e-100
    each = (grid.members * odds**2).sum(0) / mean + 1e-9

    def cdf(k: float) -> float:
        if k < shift:
            return 0
        return float(grid.weight @ betainc(mean / each, math.floor(k) - shift + 1, 1 / (1 + each)))

    return _ByCdf(cdf, whole=True)


class RobustPosterior(Posterior):
    """`shape` fixes the rare class's shape, which is otherwise learned."""

    def __init__(self, evidence: Evidence, shape: float | None = None) -> None:
        super().__init__(evidence)
        self._shape = shape
        self._inputs = evidence.inputs or 1
        self._enough = evidence.found >= 5

    @cached_property
    def _grid(self) -> Grid:
        return fit_grid(self.evidence, self._shape)

    @cached_property
    def _grids(self) -> list[Grid]:
        e = self.evidence
        kept = [i for i, y in enumerate(e.hits) if y < BROAD_HITS]
        hits, exposures = tuple(e.hits[i] for i in kept), tuple(e.exposures[i] for i in kept)
        return [self._grid, fit_grid(replace(e, hits=hits, exposures=exposures), self._shape)]

    @property
    def risk(self) -> Distribution:
        return _ByCdf(lambda value: self._reliability(Threshold("risk", value), 0))

    @property
    def remaining_defects(self) -> Distribution | None:
        return _count(self._grid, _odds(self._grid, 0)) if self._enough else None

    @property
    def total_defects(self) -> Distribution | None:
        known = self.evidence.found + self.evidence.inspected
        return _count(self._grid, _odds(self._grid, 0), known) if self._enough else None

    @property
    def remaining_size(self) -> Distribution | None:
        size = _ByCdf(lambda value: self._reliability(Threshold("size", value), 0))
        return size if self._enough else None

    @property
    def r(self) -> Distribution | None:
        values = self._grid.scale[0] / self._inputs / 100
        r = _ByCdf(lambda value: float(self._grid.weight @ (values <= value)))
        return r if self._enough else None

    def new_defects(self, inputs: float) -> Distribution:
        return _count(self._grid, _odds(self._grid, 0) - _odds(self._grid, inputs / self._inputs))

    def found_defects(self) -> Sequence[FoundDefect]:
        return [
            FoundDefect(None, Summary(y / e, y**0.5 / e, *gammaincinv(y, [0.5, 0.025, 0.975]) / e))
            for y, e in zip(self.evidence.hits, self.evidence.exposures, strict=True)
        ]

    def _defects_with_hits_up_to(self, limits: Sequence[int]) -> Sequence[float]:
        grid = self._grid
        unseen = (1 + grid.scale) ** -grid.shape
        below = (betainc(grid.shape, y + 1, 1 / (1 + grid.scale)) - unseen for y in limits)
        return [float((grid.members * b / (1 - unseen)).sum(0) @ grid.weight) for b in below]

    def _reliability(self, threshold: Threshold, extra_inputs: float) -> float:
        extra, value = extra_inputs / self._inputs, threshold.value
        if threshold.kind == "size":
            sizes = (_rate_cdf(g, extra, value * g.scale[0] / 100) for g in self._grids)
            return min(sizes) if self._enough else 0.0
        if not self.evidence.counts:
            if value >= 1:
                return 1.0
            value = -math.log1p(-value)
        value *= self.evidence.inputs
        cap = -math.expm1(-value * (1 + extra))
        return min(cap, *(_rate_cdf(g, extra, value) for g in self._grids))

    def _refit(self, evidence: Evidence) -> Self:
        return type(self)(evidence, self._shape)
