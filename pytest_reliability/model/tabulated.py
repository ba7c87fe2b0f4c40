"""Distributions given by numbers rather than by a formula: a table, or a CDF to invert."""

import math
from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from .distribution import Distribution
from .search import OUT_OF_REACH, least_inputs

Array = NDArray[np.float64]

_STEPS_IN_MEAN = 10**6


class Tabulated(Distribution):
    """Rising `values`, each with a weight."""

    def __init__(self, values: Array, weights: Array) -> None:
        self._values, self._weights = values, weights / weights.sum()
        cumulative = np.cumsum(self._weights)
        self._cumulative = cumulative / cumulative[-1]

    @classmethod
    def of_counts(cls, weights: Array, first: int = 0) -> Self:
        """Weights for the whole numbers from `first` on."""
        return cls(np.arange(first, first + len(weights), dtype=float), weights)

    @classmethod
    def of_draws(cls, draws: Array) -> Self:
        """Each draw with the same weight."""
        values, counts = np.unique(draws, return_counts=True)
        return cls(values.astype(float), counts.astype(float))

    @property
    def mean(self) -> float:
        """The weighted mean of the values."""
        return float(self._weights @ self._values)

    @property
    def sd(self) -> float:
        """The weighted standard deviation of the values."""
        return math.sqrt(self._weights @ (self._values - self.mean) ** 2)

    def cdf(self, value: float) -> float:
        """The weight of the values up to `value`."""
        reached = int(np.searchsorted(self._values, value, side="right"))
        return float(self._cumulative[reached - 1]) if reached else 0.0

    def _quantile(self, probability: float) -> float:
        return float(self._values[np.searchsorted(self._cumulative, probability)])


class Inverted(Distribution):
    """`offset` plus a quantity, zero or more, whose CDF and first two moments are known."""

    def __init__(
        self,
        cdf: Callable[[float], float],
        mean: float,
        mean_square: float,
        *,
        whole: bool = False,
        offset: int = 0,
    ) -> None:
        self._cdf, self._mean, self._mean_square = cdf, float(mean), float(mean_square)
        self._step = 1.0 if whole else self._mean / _STEPS_IN_MEAN
        self._offset = offset

    @property
    def mean(self) -> float:
        """The given mean, plus the offset."""
        return self._offset + self._mean

    @property
    def sd(self) -> float:
        """From the two given moments."""
        return math.sqrt(max(self._mean_square - self._mean**2, 0))

    def cdf(self, value: float) -> float:
        """The given CDF, shifted by the offset."""
        if value == math.inf:
            return 1.0
        return min(self._cdf(value - self._offset), 1.0) if value >= self._offset else 0.0

    def _quantile(self, probability: float) -> float:
        if not self._mean:
            return float(self._offset)
        mean, sd = self._mean / self._step, self.sd / self._step
        guess = mean + sd * float(ndtri(probability))
        steps = least_inputs(
            lambda steps: self._cdf(steps * self._step),
            probability,
            scale=mean,
            likely=(guess - sd / 2, guess + sd / 2),
        )
        return self._offset + self._step * (OUT_OF_REACH if steps is None else steps)
