"""The paper's model for groups of defects that share a size; a group's hits count its defects.

The fit is unchanged. An unfound group holds Binomial(inputs, p) further defects, and adds its
size to the remaining size once for each, or once if it holds none.
"""

import math
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from ..distribution import Distribution
from ..tabulated import Array, Inverted
from .exact import PaperPosterior
from .sizes import largest_size, log_size_weight, size_nodes
from .unfound import Unfound

_SIZE_NODES = 256
_MOST_STEPS = 1024  # A sum with a higher limit is tabulated in steps of more than one.
_NEGLIGIBLE = 1e-15
_DAMPING = 1e-12  # Shrinks what a Fourier transform wraps around from beyond its end.


class GroupedPosterior(PaperPosterior):
    """The exact posterior, where each thing found or unfound is a group of defects."""

    _grouped = True

    @cached_property
    def total_groups(self) -> Distribution:
        """The known groups and the unfound ones."""
        return self._found_and_unfound()

    @cached_property
    def remaining_defects(self) -> Distribution:
        """The defects in the unfound groups."""
        return self._defects_plus(0)

    @cached_property
    def total_defects(self) -> Distribution:
        """The defects in all groups, and those found by inspection."""
        return self._defects_plus(sum(self.evidence.hits) + self.evidence.inspected)

    @cached_property
    def remaining_size(self) -> Distribution:
        """The total size of the defects in the unfound groups."""
        return self._groups.sizes().plus(0)

    def _defects_plus(self, known: int) -> Distribution:
        return self._groups.defects().plus(known)

    @cached_property
    def _groups(self) -> "_Groups":
        return _Groups(self._unfound, self.evidence.inputs)

    def _size_within(self, unfound: Unfound, limit: float) -> float:
        return _Groups(unfound, self.evidence.inputs).sizes().cdf(limit)


class _Groups:
    """The chance of each size and number of defects in one unfound group, at each hazard."""

    def __init__(self, unfound: Unfound, inputs: float) -> None:
        shape, decay = unfound.prior.size_shape, unfound.decay[:, None]
        high = largest_size(shape, decay)
        sizes, spans = size_nodes(0, high, min(int(high.max()) + 2, _SIZE_NODES))
        log_weight = log_size_weight(sizes, shape, decay)
        weight = spans * np.exp(log_weight - log_weight.max(1, keepdims=True))
        weight /= weight.sum(1, keepdims=True)
        # Sizes that weigh nothing would only lengthen the table of defects.
        rates = unfound.hazards[:, None] * sizes * (weight > _NEGLIGIBLE)
        self._unfound, self._sizes = unfound, sizes[..., None]
        self._chances = weight[..., None] * _binomial(round(inputs), rates)
        self._defects = np.arange(self._chances.shape[-1], dtype=float)

    def defects(self) -> "_Sum":
        chances = self._chances.sum(1)
        return _Sum(self._unfound, np.broadcast_to(self._defects, chances.shape), chances)

    def sizes(self) -> "_Sum":
        rows = len(self._chances)
        values = self._sizes * np.maximum(self._defects, 1)
        return _Sum(self._unfound, values.reshape(rows, -1), self._chances.reshape(rows, -1))


def _binomial(inputs: int, rates: Array) -> Array:
    """Along a new last axis, the chance of each number of hits when p = 1 - exp(-rate)."""
    mean = inputs * -math.expm1(-rates.max())
    hits = np.arange(min(inputs, math.ceil(mean + 4 * math.sqrt(mean) + 8)) + 1)
    log_ways = np.cumsum(np.log(np.r_[1, inputs - hits[:-1]])) - gammaln(hits + 1)
    rates = rates[..., None]
    log_chance = log_ways + hits * np.log(1e-300 - np.expm1(-rates)) - (inputs - hits) * rates
    return np.asarray(np.exp(np.maximum(log_chance, -100)))


class _Sum:
    """A sum over the unfound groups of `values`, which one group takes with `chances`."""

    def __init__(self, unfound: Unfound, values: Array, chances: Array) -> None:
        self._unfound = unfound
        self._rows, columns = np.nonzero(chances > _NEGLIGIBLE)
        self._values, self._chances = values[self._rows, columns], chances[self._rows, columns]
        self._cumulative = cache(self._tabulate)

    def plus(self, constant: int) -> Distribution:
        mean, mean_square = (
            np.bincount(self._rows, self._chances * self._values**power).astype(float)
            for power in (1, 2)
        )
        moments = self._unfound.sum_moments(mean, mean_square)
        return Inverted(self.cdf, *moments, whole=True, offset=constant)

    def cdf(self, limit: float) -> float:
        whole = math.floor(limit)
        span = 2 ** max(whole.bit_length(), 5)
        step = max(span // _MOST_STEPS, 1)
        table = self._cumulative(float(step), span // step)
        return float(np.interp((whole + 0.5) / step - 0.5, np.arange(len(table)), table))

    def _tabulate(self, step: float, steps: int) -> Array:
        """The CDF at 0 to `steps` steps, through the sum's generating function."""
        damping = _DAMPING ** (np.arange(steps + 1) / (4 * steps))
        one = np.fft.rfft(self._one_group(step, steps) * damping, 4 * steps)
        total = sum(map(_polynomial, self._unfound.joint, one))
        chances = np.fft.irfft(total)[: steps + 1] / damping
        return np.clip(np.maximum.accumulate(np.cumsum(chances)), 0, 1)

    def _one_group(self, step: float, steps: int) -> Array:
        """Its chances at each step. Sharing a value among three keeps the mean and variance."""
        part, below = np.modf(np.minimum(self._values / step, steps + 1))
        shares = (1 - part) * (2 - part) / 2, part * (2 - part), part * (part - 1) / 2
        table = np.zeros((len(self._unfound.hazards), steps + 4))
        index = below.astype(int) + self._rows * table.shape[1]
        for shift, share in enumerate(shares):
            table += np.bincount(index + shift, self._chances * share, table.size).reshape(
                table.shape
            )
        return table[:, : steps + 1]


def _polynomial(coefficients: Array, points: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Horner's rule on blocks of coefficients, which leaves most of the work to one product."""
    degree = int(np.flatnonzero(np.r_[1, coefficients[1:]] > _NEGLIGIBLE)[-1])
    size = math.isqrt(degree) + 1
    blocks = np.zeros((size, size))
    blocks.flat[: degree + 1] = coefficients[: degree + 1]
    powers = np.ones((size + 1, len(points)), dtype=complex)
    for power in range(size):
        np.multiply(powers[power], points, out=powers[power + 1])
    total = np.zeros_like(points)
    for block in (blocks @ powers[:size].view(float)).view(complex)[::-1]:
        total = total * powers[size] + block
    return total
