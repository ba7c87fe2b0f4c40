"""The robust model's posterior, as weights on a grid that finds and follows its peak.

A row is one mix and one shape of the rare class. With many defects the posterior is a thin, bent
ridge, so each row has its own window on the rare class's scale. Windows close in, and rows split
in two, until no node and no row carries much of the weight.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from .robust_likelihood import (
    COMMON_SCALE,
    COMMON_SHAPE,
    LOG_SCALE_LIMITS,
    LOG_SHAPE_LIMITS,
    MIX_PRIOR,
    Finds,
    Indices,
    log_prior,
)
from .tabulated import Array

_FIRST_ROWS, _FIRST_COLUMNS = 20, 32
_DEPTH = 10  # What lies this far below the peak, in log density, carries no weight.
_NODE_SHARE = 0.45  # Nodes are then at most 1.2 standard deviations apart.
_NEGLIGIBLE = 2e-5
_LEFT_OUT = 1e-3  # A bound on the weight of the nodes dropped; in practice a tenth of it.
_PASSES = 40


@dataclass(frozen=True)
class Resolution:
    row_share: float
    """The most of its mix's weight that one row may carry."""
    columns: int


STANDARD = Resolution(0.35, 20)
FINE = Resolution(0.04, 24)
"""For the number and size of defects, which change much from one shape to the next."""


@dataclass(frozen=True)
class Grid:
    """One entry for each node. Where there are two rows, they are the rare and common classes."""

    weight: Array
    mix: Indices
    shape: Array
    scale: Array
    members: Array
    """The class's share of the found defects."""
    span: Array
    """The width of the node's cell, in the log of the rare class's scale."""


def fit_grid(finds: Finds, shape: float | None, resolution: Resolution = STANDARD) -> Grid:
    sample = _first_sample(finds, shape)
    for _ in range(_PASSES):
        rows = sample.closer_rows(finds.defects)
        if sample.resolves_scale and sample.row_share > resolution.row_share:
            rows = rows.split()
        sample = rows.sample(finds, resolution.columns)
        if sample.resolves_scale and sample.row_share <= resolution.row_share:
            break
    return sample.grid(finds)


@dataclass(frozen=True)
class _Rows:
    mix: Indices
    log_shape: Array
    low: Array
    high: Array
    step: float
    """From one row's log shape to the next; 0 if the shape is fixed."""

    def __getitem__(self, which: Indices | NDArray[np.bool_]) -> Self:
        columns = (self.mix, self.log_shape, self.low, self.high)
        return type(self)(*(each[which] for each in columns), self.step)

    def log_scales(self, places: Array) -> Array:
        return np.asarray(self.low[:, None] + (self.high - self.low)[:, None] * places)

    def with_windows(self, low: Array, high: Array) -> Self:
        least, most = LOG_SCALE_LIMITS
        return replace(self, low=np.maximum(low, least), high=np.minimum(high, most))

    def split(self) -> Self:
        rows, shift = self[np.repeat(np.arange(len(self.mix)), 2)], self.step / 4
        log_shape = rows.log_shape + np.tile([-shift, shift], len(self.mix))
        rows = replace(rows, log_shape=log_shape, step=self.step / 2)
        return rows.with_windows(rows.low - shift, rows.high + shift)

    def sample(self, finds: Finds, columns: int) -> "_Sample":
        scale = np.exp(self.log_scales(quadrature(columns)[0]))
        shape = np.exp(self.log_shape)
        return _Sample(self, finds.log_likelihood(self.mix[:, None], shape[:, None], scale))


def _first_sample(finds: Finds, shape: float | None) -> "_Sample":
    """The whole range. All mixes share their nodes here, which saves most of the work."""
    least, most = LOG_SHAPE_LIMITS
    step = (most - least) / _FIRST_ROWS if shape is None else 0
    log_shape = np.arange(least + step / 2, most, step) if shape is None else np.log([shape])
    mix = np.arange(len(MIX_PRIOR))
    low, high = (np.full(mix.size * log_shape.size, limit) for limit in LOG_SCALE_LIMITS)
    rows = _Rows(np.repeat(mix, log_shape.size), np.tile(log_shape, mix.size), low, high, step)
    scale = np.exp(rows.log_scales(quadrature(_FIRST_COLUMNS)[0])[None, :1])
    log = finds.log_likelihood(mix[:, None, None], np.exp(log_shape)[None, :, None], scale)
    return _Sample(rows, log.reshape(-1, _FIRST_COLUMNS))


class _Sample:
    """The posterior at Gauss-Legendre nodes across each row's window."""

    def __init__(self, rows: _Rows, log_likelihood: Array) -> None:
        self._rows = rows
        self._log = log_likelihood + log_prior(rows.mix, rows.log_shape)[:, None]
        self._log -= self._log.max()
        self._places, spans = quadrature(self._log.shape[1])
        self._span = (rows.high - rows.low)[:, None] * spans
        self._weight = self._span * np.exp(np.maximum(self._log, -100))
        self._weight /= self._weight.sum()

    @cached_property
    def resolves_scale(self) -> bool:
        rows, weight = self._rows, self._weight
        least, most = LOG_SCALE_LIMITS
        cut_off = weight[:, 0] @ (rows.low > least) + weight[:, -1] @ (rows.high < most)
        return bool(cut_off < _NEGLIGIBLE and weight.max(1).sum() <= _NODE_SHARE)

    @cached_property
    def row_share(self) -> float:
        heaviest = np.zeros(len(MIX_PRIOR))
        np.maximum.at(heaviest, self._rows.mix, self._weight.sum(1))
        return float(heaviest.sum()) if self._rows.step else 0.0

    def closer_rows(self, defects: float) -> _Rows:
        """The rows that may hold weight, each with a window on the part of it that may."""
        peak, slack = self._peaks()
        inside = self._log > (peak - slack - _DEPTH)[:, None]
        places = np.concatenate([[-0.25], self._places, [1.25]])  # A window cut short can grow.
        first, last = inside.argmax(1), len(places) - 1 - inside[:, ::-1].argmax(1)
        rows = self._rows
        width = rows.high - rows.low
        rows = rows.with_windows(rows.low + width * places[first], rows.low + width * places[last])
        between_rows = rows.step * math.sqrt(defects) / 5
        return rows[peak + slack > -((math.sqrt(_DEPTH) + between_rows) ** 2)]

    def _peaks(self) -> tuple[Array, Array]:
        """Each row's highest node, and how much higher it may be between nodes."""
        rows, best = np.arange(len(self._log)), self._log.argmax(1)
        before, after = np.maximum(best - 1, 0), np.minimum(best + 1, len(self._places) - 1)
        peak = self._log[rows, best]
        return peak, (peak - np.minimum(self._log[rows, before], self._log[rows, after])) / 4

    def grid(self, finds: Finds) -> Grid:
        heavy = self._weight > _LEFT_OUT / self._weight.size
        row = np.nonzero(heavy)[0]
        mix, shape = self._rows.mix, np.exp(self._rows.log_shape)
        scale = np.exp(self._rows.log_scales(self._places))
        used = heavy.any(1)
        members = finds.members(mix[used, None], shape[used, None], scale[used])
        return Grid(
            weight=self._weight[heavy] / self._weight[heavy].sum(),
            mix=mix[row],
            shape=np.array([shape[row], np.full(len(row), COMMON_SHAPE)]),
            scale=np.array([scale[heavy], COMMON_SCALE[mix[row]]]),
            members=np.array([each[heavy[used]] for each in members]),
            span=self._span[heavy],
        )


@cache
def quadrature(points: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights between 0 and 1."""
    nodes, weights = leggauss(points)
    return (nodes + 1) / 2, weights / 2
