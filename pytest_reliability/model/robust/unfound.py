"""The defects not yet found in frozen code: their number and their total rate.

At each node of the grid their moments have closed forms.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..distribution import Distribution
from ..tabulated import Array
from .grid import Resolution, fit_grid
from .likelihood import COMMON_SCALE, COMMON_SHAPE, Finds, log_missed
from .pools import Pools, Total

SIZE_OF_SCALE = 100
"""The size of a defect whose rate equals the rare class's scale."""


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
        self.grid = grid = fit_grid(replace(finds, hits=finds.hits.coarse()), shape, resolution)
        self._length, self._dispersion = finds.length, finds.dispersion
        self._rare = _Class(grid.shape, grid.scale)
        self._pools = Pools(grid, float(grid.weight @ grid.members[0]), finds.dispersion)

    def count(self, offset: int = 0) -> Distribution:
        """How many there are, plus `offset`."""
        return self._count(self._rare.odds, _COMMON.odds, offset)

    def found_by(self, extra_inputs: float) -> Distribution:
        """How many of them so many more inputs will find."""
        rare, common = (each.odds_found_by(extra_inputs) for each in (self._rare, _COMMON))
        return self._count(rare, common)

    @cached_property
    def rate_now(self) -> Total:
        """Their total rate."""
        return self.rate(0)

    def rate(self, extra_inputs: float) -> Total:
        """The total rate of those that outlast so many more inputs."""
        return self._total(extra_inputs / self._length, unit=1 / self._length)

    def size(self, extra_inputs: float) -> Total:
        """The total size of those that outlast so many more inputs."""
        return self._total(extra_inputs, unit=SIZE_OF_SCALE / self.grid.scale)

    def _both(self, rare: Array, common: Array) -> Array:
        """Adds over the successes: one for each member that a class has among those found."""
        members = self.grid.members
        # The half is Jeffreys' prior on the expected number of defects, or of their clumps.
        successes = members[0] + self._dispersion / 2
        return np.asarray(successes * rare + members[1] * common.take(self.grid.mix, -1))

    def _count(self, rare_odds: Array, common_odds: Array, offset: int = 0) -> Distribution:
        mean, excess = self._both(rare_odds, common_odds), self._both(rare_odds**2, common_odds**2)
        return self._pools.count(mean, excess, offset)

    def _total(self, extra_inputs: float, unit: Array | float) -> Total:
        terms = self._both(self._rare.rate_terms(extra_inputs), _COMMON.rate_terms(extra_inputs))
        return self._pools.total(terms, unit)
