"""How much more the counts of new defects scatter than independent finds would.

Effort comes in waves and reports in batches. A fit that ignores this is far too sure of itself.
"""

import numpy as np

from ..evidence import Evidence
from ..tabulated import Array
from .grid import STANDARD, Grid, fit_grid
from .likelihood import LEAST_DISPERSION, TINY, Finds, chance_found, classes

_STRETCHES = 8  # A wave outlasts a short phase, so single phases would show only part of it.
_FITTED = 2  # The fit's degrees of freedom: how many defects there are, and how fast they thin.


def dispersion(evidence: Evidence, shape: float | None) -> float:
    """From Pearson's statistic, over the stretches of the campaign that have counts."""
    if not any(found for _, _, found in evidence.counts):
        return LEAST_DISPERSION
    before, after, found = np.array([each for each in evidence.counts if each[0] < each[1]]).T
    start, length = before / evidence.inputs, (after - before) / evidence.inputs
    stretches, stretch = np.unique(np.floor((start + length / 2) * _STRETCHES), return_inverse=True)
    if (freedom := len(stretches) - _FITTED) < 1:
        return LEAST_DISPERSION
    shares = _shares(fit_grid(Finds.of(evidence), shape, STANDARD), start, length)
    expected = np.bincount(stretch, shares) * found.sum() + TINY
    pearson = np.sum((np.bincount(stretch, found) - expected) ** 2 / expected)
    # The posterior mean, which allows for how little a few stretches tell.
    learned = min(pearson / max(freedom - 2, 1), found.sum())
    return max(float(learned), LEAST_DISPERSION)


def _shares(grid: Grid, start: Array, length: Array) -> Array:
    """How the fit would spread these phases' defects among them."""
    shape, scale = classes(grid.mix, grid.shape, grid.scale)
    defects = grid.weight * grid.members / chance_found(shape, scale, 0, 1)
    phases = zip(start, length, strict=True)
    expected = np.array([np.vdot(defects, chance_found(shape, scale, *each)) for each in phases])
    return np.asarray(expected / expected.sum())
