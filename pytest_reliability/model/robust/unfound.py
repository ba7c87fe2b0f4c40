"""The defects not yet found, under the robust model: their number and their total rate.

At each node of the grid their moments have closed forms. Nodes of nearly the same mean are
pooled, and each pool is stood in for by a distribution with the same moments.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import betainc, gammainc, gammaln

from ..distribution import Distribution
from ..tabulated import Array, Inverted
from .grid import Resolution, fit_grid
from .likelihood import COMMON_SCALE, COMMON_SHAPE, TINY, Finds, log_missed

SIZE_OF_SCALE = 100
"""The size of a defect whose rate equals the rare class's scale."""

_NOISE = 1e-6  # So far into the lower tail, the fitted pools say nothing.


class _Class:
    """The unfound defects of one class. Their number is negative binomial, with `odds`."""

    def __init__(self, shape: Array | float, scale: Array) -> None:
        log = log_missed(shape, scale, 1)
        self.odds = np.exp(log) / -np.expm1(log)
        self._shape, self._scale = shape, scale / (1 + scale)

    def odds_found_by(self, extra_inputs: float) -> Array:
        return self.odds * -np.expm1(log_missed(self._shape, self._scale, extra_inputs))

    def rate_terms(self, extra_inputs: float) -> Array:
        """For the survivors' total rate: minus the log chance of zero, and three cumulants.

        They are those of a geometric number of gammas, and so add up over a class's successes.
        """
        log_kept = np.maximum(log_missed(self._shape, self._scale, extra_inputs), -100)
        odds, scale = self.odds * np.exp(log_kept), self._scale / (1 + self._scale * extra_inputs)
        mean, size_biased = odds * self._shape * scale, (self._shape + 1) * scale
        spread = size_biased + mean
        third = mean * (spread * (spread + mean) + size_biased * scale)
        return np.array([np.log1p(odds), mean, mean * spread, third])


_COMMON = _Class(COMMON_SHAPE, COMMON_SCALE)


class Unfound:
    """One fit to some finds, and what it says of the rest. Inputs are counted in campaigns."""

    def __init__(self, finds: Finds, shape: float | None, resolution: Resolution) -> None:
        self.grid = grid = fit_grid(finds, shape, resolution)
        self._length, self._dispersion = finds.length, finds.dispersion
        self._rare = _Class(grid.shape, grid.scale)
        # Pools about as wide as the spread within one node blur nothing that is there.
        self._pool_width = 1.5 / math.sqrt(25 + grid.weight @ grid.members[0])

    def count(self, offset: int = 0) -> Distribution:
        """How many there are, plus `offset`."""
        return self._count(self._rare.odds, _COMMON.odds, offset)

    def found_by(self, extra_inputs: float) -> Distribution:
        """How many of them so many more inputs will find."""
        rare, common = (each.odds_found_by(extra_inputs) for each in (self._rare, _COMMON))
        return self._count(rare, common)

    @cached_property
    def rate_now(self) -> "Total":
        """Their total rate."""
        return self.rate(0)

    def rate(self, extra_inputs: float) -> "Total":
        """The total rate of those that outlast so many more inputs."""
        return self._total(extra_inputs / self._length, unit=1 / self._length)

    def size(self, extra_inputs: float) -> "Total":
        """The total size of those that outlast so many more inputs."""
        return self._total(extra_inputs, unit=SIZE_OF_SCALE / self.grid.scale)

    def _both(self, rare: Array, common: Array) -> Array:
        """Adds over the successes: one for each member that a class has among those found."""
        members = self.grid.members
        # The half is Jeffreys' prior on the expected number of defects, or of their clumps.
        successes = members[0] + self._dispersion / 2
        return np.asarray(successes * rare + members[1] * common.take(self.grid.mix, -1))

    def _count(self, rare_odds: Array, common_odds: Array, offset: int = 0) -> Distribution:
        weight, mean = self.grid.weight, self._both(rare_odds, common_odds)
        variance = (self._both(rare_odds**2, common_odds**2) + mean) * self._dispersion
        pairs = variance - mean + mean**2
        cdf = _Count(weight, mean, pairs, self._pool_width).cdf
        first, second = float(weight @ mean), float(weight @ (pairs + mean))
        return Inverted(cdf, first, second, whole=True, offset=offset)

    def _total(self, extra_inputs: float, unit: Array | float) -> "Total":
        terms = self._both(self._rare.rate_terms(extra_inputs), _COMMON.rate_terms(extra_inputs))
        unlikelihood_of_none, mean, variance, third = terms
        clump = unit * self._dispersion
        mean, variance, third = mean * unit, variance * (unit * clump), third * (unit * clump**2)
        some, square = -np.expm1(unlikelihood_of_none / -self._dispersion), variance + mean * mean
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
