"""The paper's model for groups of defects that share a size; a group's hits count its defects.

The fit is unchanged. An unfound group holds Binomial(inputs, p) further defects, and adds its
size to the remaining size once for each, or once if it holds none.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from .distribution import Distribution
from .paper import PaperPosterior
from .paper_sizes import largest_size, log_size_weight, size_nodes
from .paper_unfound import Unfound
from .tabulated import Array, Inverted

_SIZE_NODES = 256
_MOST_STEPS = 1024  # A sum with a higher limit is tabulated in steps of more than one.
_DAMPING = 1e-8  # Shrinks what a Fourier transform wraps around from beyond its end.


class GroupedPosterior(PaperPosterior):
    _grouped = True

    @cached_property
    def total_groups(self) -> Distribution:
        return self._found_and_unfound()

    @cached_property
    def remaining_defects(self) -> Distribution:
        return self._defects_plus(0)

    @cached_property
    def total_defects(self) -> Distribution:
        return self._defects_plus(sum(self.evidence.hits) + self.evidence.inspected)

    @cached_property
    def remaining_size(self) -> Distribution:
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
        # Sizes beyond `high` weigh nothing, and would only lengthen the table of defects.
        rates = unfound.hazards[:, None] * np.minimum(sizes, high)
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


@dataclass(frozen=True)
class _Sum:
    """A sum over the unfound groups of `values`, which one group takes with `chances`."""

    unfound: Unfound
    values: Array
    chances: Array

    def plus(self, constant: int) -> Distribution:
        weighted = self.values * self.chances
        moments = self.unfound.sum_moments(weighted.sum(1), (weighted * self.values).sum(1))
        return Inverted(self.cdf, *moments, whole=True, offset=constant)

    def cdf(self, limit: float) -> float:
        whole = math.floor(limit)
        steps = min(whole, _MOST_STEPS)
        step = (whole + 0.5) / (steps + 0.5)
        length = 2 ** math.ceil(math.log2(2 * steps + 4))
        damping = _DAMPING ** (np.arange(steps + 1) / length)
        one = np.fft.rfft(self._table(step, steps) * damping, length)
        total = np.zeros_like(one)
        for chance in self.unfound.joint.T[::-1]:  # Horner's rule, over the number of groups.
            total *= one
            total += chance[:, None]
        table = np.fft.irfft(total.sum(0), length)[: steps + 1] / damping
        return float(np.clip(table.sum(), 0, 1))

    def _table(self, step: float, steps: int) -> Array:
        """One group's chances at 0 to `steps` steps. Sharing between two keeps a value's mean."""
        position = np.minimum(self.values / step, steps + 1)
        below = np.floor(position)
        upper = self.chances * (position - below)
        rows, width = len(position), steps + 3
        index = (below.astype(int) + width * np.arange(rows)[:, None]).ravel()
        table = np.bincount(index, (self.chances - upper).ravel(), rows * width)
        table += np.bincount(index + 1, upper.ravel(), rows * width)
        return table.reshape(rows, width)[:, : steps + 1].astype(float)
