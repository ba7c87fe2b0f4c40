"""The defects not yet found, under the robust model: their number and their total rate.

At each node of the grid their moments have closed forms. Nodes of nearly the same mean are
pooled, and each pool is stood in for by a distribution with the same moments.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import betainc, gammainc, gammaln

from .distribution import Distribution
from .robust_grid import Grid
from .robust_likelihood import TINY, log_missed
from .tabulated import Array, Inverted

SIZE_OF_SCALE = 100
"""The size of a defect whose rate equals the rare class's scale."""


class Unfound:
    """In each class their number is negative binomial, with `odds` for each of `_successes`."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._successes = grid.members + np.array([[1], [0]])
        log = log_missed(grid.shape, grid.scale, 1)
        self._odds = np.exp(log) / -np.expm1(log)
        self._scale = grid.scale / (1 + grid.scale)
        # Pools about as wide as the spread within one node blur nothing that is there.
        self._pool_width = 1.5 / math.sqrt(25 + grid.weight @ grid.members[0])

    def count(self, offset: int = 0) -> Distribution:
        return self._count(self._odds, offset)

    def found_by(self, extra_inputs: float) -> Distribution:
        return self._count(self._odds * -np.expm1(self._log_kept(extra_inputs)), 0)

    def rate(self, extra_inputs: float) -> "Total":
        return self._total(extra_inputs, 1)

    def size(self, extra_inputs: float) -> "Total":
        return self._total(extra_inputs, SIZE_OF_SCALE / self.grid.scale[0])

    def _log_kept(self, extra_inputs: float) -> Array:
        return log_missed(self.grid.shape, self._scale, extra_inputs)

    def _count(self, odds: Array, offset: int) -> Distribution:
        weight, expected = self.grid.weight, self._successes * odds
        mean = expected.sum(0)
        pairs = (expected * odds).sum(0) + mean**2
        cdf = _Count(weight, mean, pairs, self._pool_width).cdf
        return Inverted(cdf, weight @ mean, weight @ (pairs + mean), whole=True, offset=offset)

    def _total(self, extra_inputs: float, unit: Array | float) -> "Total":
        """The survivors' rates, summed: the cumulants of a negative binomial sum of gammas."""
        shape = self.grid.shape
        odds = self._odds * np.exp(np.maximum(self._log_kept(extra_inputs), -200))
        scale = unit * self._scale / (1 + self._scale * extra_inputs)
        each, biased = odds * shape * scale, (shape + 1) * scale
        expected, spread = self._successes * each, biased + each
        mean, variance = expected.sum(0), (expected * spread).sum(0)
        third = (expected * (spread * (spread + each) + biased * scale)).sum(0)
        some = -np.expm1(-(self._successes * np.log1p(odds)).sum(0))
        square = variance + mean * mean
        moments = [some, mean, square, third + mean * (square + 2 * variance)]
        return Total(_pooled(self.grid.weight, moments, mean / some, self._pool_width))


class Total:
    """Zero if no defect is left; else, in each pool, a power of a gamma variable.

    The power is the one that gives the pool's skewness, to first order.
    """

    def __init__(self, moments: Array) -> None:
        self.mean = float(moments[1].sum())
        self._weight = moments[0]
        mean, square, cube = moments[1:] / self._weight
        spread = square / mean**2 - 1
        third = cube / mean**3 - 1 - 3 * spread
        self._power = np.clip(3 - third / spread**2, 0.3, 2)
        root = 1 / self._power
        shape = root**2 / spread
        for _ in range(3):
            log_spread = gammaln(shape + 2 * root) + gammaln(shape) - 2 * gammaln(shape + root)
            shape *= np.expm1(log_spread) / spread
        self._shape = shape
        self._per_unit = np.exp(gammaln(shape + root) - gammaln(shape)) / mean

    def cdf(self, value: float) -> float:
        reached = (self._per_unit * min(value, 1e100)) ** self._power
        return max(1 - float(self._weight @ (1 - gammainc(self._shape, reached))), 0.0)


class _Count:
    """In each pool, a negative binomial. `pairs` is the mean of K(K - 1)."""

    def __init__(self, weight: Array, mean: Array, pairs: Array, width: float) -> None:
        self._weight, self._mean, self._pairs, self._width = weight, mean, pairs, width

    @cached_property
    def _pools(self) -> tuple[Array, Array, Array]:
        moments = [np.ones_like(self._mean), self._mean, self._pairs]
        weight, mean, pairs = _pooled(self._weight, moments, self._mean + 1, self._width)
        mean = mean / weight + TINY
        odds = np.maximum(pairs / weight / mean - mean, 1e-9)
        return weight, mean / odds, odds / (1 + odds)

    def cdf(self, value: float) -> float:
        weight, successes, chance = self._pools
        return max(1 - float(weight @ betainc(math.floor(value) + 1, successes, chance)), 0.0)


def _pooled(weight: Array, moments: list[Array], mean: Array, width: float) -> Array:
    """Each moment's weighted sum in pools `width` apart in log `mean`.

    A node is shared between the two nearest pools, so that no answer jumps as its mean moves.
    """
    place = np.log(mean) / width
    place -= math.floor(place.min())
    pool = place.astype(np.intp)
    upper = weight * (place - pool)
    lower = weight - upper
    sums = np.zeros((len(moments), pool.max() + 2))
    for row, moment in zip(sums, moments, strict=True):
        row[:-1] = np.bincount(pool, lower * moment)
        row[1:] += np.bincount(pool, upper * moment)
    return sums[:, sums[0] > 0]
