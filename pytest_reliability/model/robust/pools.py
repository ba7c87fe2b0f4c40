"""From moments at each node of a grid to one distribution, of a total or of a count.

Nodes of nearly the same mean are pooled, and each pool is stood in for by a distribution with the
same moments.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import betainc, gammainc, gammaln

from ..distribution import Distribution
from ..tabulated import Array, Inverted
from .grid import Grid
from .likelihood import TINY

_NOISE = 1e-6  # So far into the lower tail, the fitted pools say nothing.


class Pools:
    """Makes distributions over one grid, which was fitted to so many `defects`."""

    def __init__(self, grid: Grid, defects: float, dispersion: float) -> None:
        self._weight, self._dispersion = grid.weight, dispersion
        # Pools about as wide as the spread within one node blur nothing that is there.
        self._width = 1.5 / math.sqrt(25 + defects)

    def count(
        self, mean: Array, excess: Array, offset: int = 0, chance: Array | float = 1
    ) -> Distribution:
        """`offset` plus a count. Without clumps, its variance would be `excess` above its mean.

        The two may have several rows of nodes, each row with its `chance`.
        """
        weight, mean, excess = (self._weight * chance).ravel(), mean.ravel(), excess.ravel()
        pairs = (excess + mean) * self._dispersion - mean + mean**2
        cdf = _Count(weight, mean, pairs, self._width).cdf
        first, second = float(weight @ mean), float(weight @ (pairs + mean))
        return Inverted(cdf, first, second, whole=True, offset=offset)

    def total(self, terms: Array, unit: Array | float) -> "Total":
        """`unit` times a total, from minus the log chance of zero and three cumulants."""
        unlikelihood_of_none, mean, variance, third = terms
        clump = unit * self._dispersion
        mean, variance, third = mean * unit, variance * (unit * clump), third * (unit * clump**2)
        some, square = -np.expm1(unlikelihood_of_none / -self._dispersion), variance + mean * mean
        moments = [some, mean, square, third + mean * (square + 2 * variance)]
        return Total(_pooled(self._weight, moments, mean / some, self._width))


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
        """The probability that the total is at most `value`."""
        reached = (self._per_unit * min(value, 1e100)) ** self._power
        within = 1 - float(self._weight @ (1 - gammainc(self._shape, reached)))
        return within if within > _NOISE else 0.0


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
