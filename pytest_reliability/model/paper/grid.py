"""A grid over the logit of r that finds the posterior's peaks, wherever they are."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..tabulated import Array, Tabulated
from .prior import LOGIT_LIMIT

_NEGLIGIBLE = 18.0  # In log density, below the peak.
_MOST_FIRST_CELLS = 40
_FEWEST_CELLS = 16
_MOST_NODES = 256
_POINTS_IN_CELL = 257


@dataclass(frozen=True)
class Grid:
    """The centres of the cells that matter, all of one `width`, and the log density there."""

    logits: Array
    log_density: Array
    width: float

    def nodes(self) -> tuple[Array, Array]:
        """Logits and weights to average with: the cells themselves, unless there are very many."""
        weights = np.exp(self.log_density - self.log_density.max())
        weights /= weights.sum()
        if len(weights) <= _MOST_NODES:
            return self.logits, weights
        along = (self.logits - self.logits[0]) / (np.ptp(self.logits) + self.width)
        _, bins = np.unique(np.floor(along * _MOST_NODES), return_inverse=True)
        merged = np.bincount(bins, weights).astype(float)
        return np.bincount(bins, weights * self.logits) / merged, merged

    def r(self) -> Tabulated:
        """The distribution of r, taking the log density as a parabola within each cell."""
        points = _POINTS_IN_CELL if len(self.logits) <= _MOST_NODES else 3
        offsets = ((np.arange(points) + 0.5) / points - 0.5) * self.width
        log_density = (self.log_density - self.log_density.max())[:, None] + 0 * offsets
        if len(self.logits) >= 3:
            slope = np.gradient(self.log_density, self.logits, edge_order=2)
            bend = np.gradient(slope, self.logits)
            change = slope[:, None] * offsets + bend[:, None] * offsets**2 / 2
            log_density += np.clip(change, -2, 2)
        return Tabulated(expit(self.logits[:, None] + offsets).ravel(), np.exp(log_density).ravel())


def find_grid(log_density: Callable[[Array], Array], curvature: float, most_cells: int) -> Grid:
    """Split cells in three until they resolve a log density that bends by at most `curvature`.

    Sizes are whole numbers, so defects with many hits give r many narrow peaks. The bound on
    curvature says how high a peak can hide between two cells, and so which cells can be dropped.
    """
    fine_enough = math.sqrt(1.5 / curvature)
    cells = 2 * LOGIT_LIMIT / fine_enough
    while cells > _MOST_FIRST_CELLS:  # So that some split lands on that width, not far below it.
        cells /= 3
    width = 2 * LOGIT_LIMIT / math.ceil(cells)
    logits = (np.arange(math.ceil(cells)) + 0.5) * width - LOGIT_LIMIT
    values = log_density(logits)
    while True:
        matters = values > values.max() - _NEGLIGIBLE
        resolved = width <= fine_enough and matters.sum() >= _FEWEST_CELLS
        if resolved or matters.sum() > most_cells or width < 1e-9:
            return Grid(logits[matters], values[matters], width)
        kept = _promising(values, curvature * width**2 / 8, most_cells)
        width /= 3
        logits = logits[kept, None] + width * np.array([-1, 0, 1])
        sides = log_density(logits[:, ::2].ravel()).reshape(-1, 2)
        values = np.stack([sides[:, 0], values[kept], sides[:, 1]], axis=1).ravel()
        logits = logits.ravel()


def _promising(values: Array, hidden: float, most: int) -> np.ndarray:
    """The cells that may hold a density that matters: the best of them, if there are too many."""
    padded = np.pad(values, 1, constant_values=-math.inf)
    nearby = np.maximum(values, np.maximum(padded[:-2], padded[2:]))
    best = np.argsort(-nearby, kind="stable")[: most + 2]
    return np.sort(best[nearby[best] + hidden > values.max() - _NEGLIGIBLE])
