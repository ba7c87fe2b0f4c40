"""The robust model's posterior, as weights on a grid that finds and follows its peak.

A row is one shape of the rare class. With many defects the posterior is a thin, bent ridge, so
each row has its own window on the rare class's scale. Windows close in, and rows split, until no
node and no row carries much of the weight. A third axis holds a few *mixes*: the values of
whatever else the fit has to learn. All mixes share the rows, which saves most of the work.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Protocol, Self

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from ..tabulated import Array
from .likelihood import LOG_SHAPE_LIMITS, LOG_SHAPE_SD, Indices

_DEPTH = 10  # What lies this far below the peak, in log density, carries no weight.
_ROUGH_NODE_SHARE = 0.85
_NEGLIGIBLE = 2e-5
_LEFT_OUT = 1e-3  # A bound on the weight of the nodes dropped.
_PASSES, _MOST_COLUMNS = 40, 200


class Likelihood(Protocol):
    """What a grid is fitted to. Its arguments and results have the axes mix, row and column."""

    @property
    def defects(self) -> float:
        """How many defects it rests on."""

    @property
    def mixes(self) -> int:
        """How many mixes there are."""

    @property
    def log_scale_limits(self) -> tuple[float, float]:
        """Between these, the prior of the scale is uniform in its logarithm."""

    def log_likelihood(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """The log likelihood at each node, with the log prior of its mix."""

    def members(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """How many of the found defects fall to each class or cohort, along a first axis."""


@dataclass(frozen=True)
class Resolution:
    """How fine a grid must be before it is accepted."""

    rows: int
    """To start with, as for `columns`."""
    columns: int
    row_share: float
    """The most of its mix's weight that one row may carry, on average."""
    node_share: float
    """The same for a node in its row. At 0.4, nodes are a standard deviation apart."""


STANDARD = Resolution(18, 20, 0.2, 0.55)
COARSE = Resolution(9, 12, 0.55, 0.7)
"""For changing code, whose doubts about each cohort are far wider than a cell of the grid."""
FINE = Resolution(18, 28, 0.05, 0.38)
"""For the number and size of defects, which change much from one shape to the next."""


@dataclass(frozen=True)
class Grid:
    """One entry for each node. `shape` and `scale` are the rare class's."""

    weight: Array
    mix: Indices
    shape: Array
    scale: Array
    members: Array
    """A row for each class or cohort, with its share of the found defects."""
    span: Array
    """The width of the node's cell, in the log of the rare class's scale."""


def fit_grid(finds: Likelihood, shape: float | None, resolution: Resolution) -> Grid:
    """Start across the whole prior, and refine the grid until it has that resolution."""
    sample = _Sample(finds, _Rows.across_the_prior(finds, shape, resolution))
    for _ in range(_PASSES):
        pieces = max(math.ceil(sample.row_share / resolution.row_share), 1)
        if pieces == 1 and sample.node_share <= resolution.node_share and sample.is_whole:
            break
        rows_are_weighed = sample.node_share < _ROUGH_NODE_SHARE
        rows = sample.closer_rows(resolution.node_share)
        sample = _Sample(finds, rows.split(pieces if rows_are_weighed else 1))
    return sample.grid()


@dataclass(frozen=True)
class _Rows:
    mixes: Indices
    log_shape: Array
    step: float
    """From one row's log shape to the next; 0 if the shape is fixed."""
    low: Array
    high: Array
    columns: int
    limits: tuple[float, float]

    @classmethod
    def across_the_prior(
        cls, finds: Likelihood, shape: float | None, resolution: Resolution
    ) -> Self:
        least, most = LOG_SHAPE_LIMITS
        step = (most - least) / resolution.rows if shape is None else 0
        log_shape = np.arange(least + step / 2, most, step) if shape is None else np.log([shape])
        limits = finds.log_scale_limits
        low, high = (np.full_like(log_shape, limit) for limit in limits)
        return cls(np.arange(finds.mixes), log_shape, step, low, high, resolution.columns, limits)

    def within(self, log_shape: Array, low: Array, high: Array) -> Self:
        low, high = np.clip([low, high], *self.limits)
        return replace(self, log_shape=log_shape, low=low, high=high)

    def split(self, pieces: int) -> Self:
        """The ridge runs aslant, so a new row's window widens as far as the row has moved."""
        shift = ((np.arange(pieces)[None] + 0.5) / pieces - 0.5) * self.step
        log_shape = self.log_shape[:, None] + shift
        low, high = self.low[:, None] - abs(shift), self.high[:, None] + abs(shift)
        rows = self.within(log_shape.ravel(), low.ravel(), high.ravel())
        return replace(rows, step=self.step / pieces)


class _Sample:
    """The posterior by mix, row and column: Gauss-Legendre nodes across each row's window."""

    def __init__(self, finds: Likelihood, rows: _Rows) -> None:
        self._finds, self._rows = finds, rows
        self._places, spans = quadrature(rows.columns)
        width = (rows.high - rows.low)[:, None]
        self._shape = np.exp(rows.log_shape)[:, None]
        self._scale = np.exp(rows.low[:, None] + width * self._places)
        self._span = width * spans
        mixes = rows.mixes[:, None, None]
        self._log = finds.log_likelihood(mixes, self._shape, self._scale[None])
        self._log -= (rows.log_shape[:, None] / LOG_SHAPE_SD) ** 2 / 2
        self._log -= self._log.max()
        self._weight = self._span * np.exp(np.maximum(self._log, -100))
        self._weight /= self._weight.sum()

    @property
    def is_whole(self) -> bool:
        """Whether no window cuts off any weight."""
        first, last = self._weight[:, :, [0, -1]].sum(0).T
        least, most = self._rows.limits
        cut_off = first @ (self._rows.low > least) + last @ (self._rows.high < most)
        return bool(cut_off < _NEGLIGIBLE)

    @cached_property
    def node_share(self) -> float:
        return float(self._weight.max(2).sum())

    @property
    def row_share(self) -> float:
        return float(self._weight.sum(2).max(1).sum()) if self._rows.step else 0.0

    def closer_rows(self, node_share: float) -> _Rows:
        """The mixes and rows that may hold weight, with windows on the parts that may."""
        rows, inside = self._rows, self._may_hold_weight()
        mixes, kept = rows.mixes[inside.any((1, 2))], np.flatnonzero(inside.any((0, 2)))
        inside = inside.sum(0)[kept] > 0
        places = np.concatenate([[-0.25], self._places, [1.25]])  # A window cut short can grow.
        start, end = places[inside.argmax(1)], places[-1 - inside[:, ::-1].argmax(1)]
        low, width = rows.low[kept], (rows.high - rows.low)[kept]
        closer = rows.within(rows.log_shape[kept], low + width * start, low + width * end)
        # Where narrower windows will not bring the nodes close enough, add columns, with a margin.
        expected_share = self._weight.max(2).sum(0)[kept] @ ((closer.high - closer.low) / width)
        columns = math.ceil(rows.columns * max(1.35 * expected_share / node_share, 1))
        return replace(closer, mixes=mixes, columns=min(columns, _MOST_COLUMNS))

    def _may_hold_weight(self) -> NDArray[np.bool_]:
        """Allows for a peak that lies between two columns or two rows, and so is understated."""
        peak, best = self._log.max(2, keepdims=True), self._log.argmax(2, keepdims=True)
        beside = np.clip(best + np.array([-1, 1]), 0, self._rows.columns - 1)
        between_columns = (peak - np.take_along_axis(self._log, beside, 2).min(2)[..., None]) / 4
        between_rows = self._rows.step * math.sqrt(self._finds.defects) / 5
        row_may = peak + between_columns > -((math.sqrt(_DEPTH) + between_rows) ** 2)
        return np.asarray(row_may & (self._log > peak - between_columns - _DEPTH))

    def grid(self) -> Grid:
        heavy = self._weight > _LEFT_OUT / self._weight.size
        mix, row, column = np.nonzero(heavy)
        mix = self._rows.mixes[mix]
        mixes, rows = heavy.any((1, 2)), heavy.any((0, 2))
        members = self._finds.members(
            self._rows.mixes[mixes, None, None], self._shape[rows], self._scale[None, rows]
        )
        return Grid(
            weight=self._weight[heavy] / self._weight[heavy].sum(),
            mix=mix,
            shape=self._shape[row, 0],
            scale=self._scale[row, column],
            members=np.array([each[heavy[mixes][:, rows]] for each in members]),
            span=self._span[row, column],
        )


@cache
def quadrature(points: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights between 0 and 1."""
    nodes, weights = leggauss(points)
    return (nodes + 1) / 2, weights / 2
