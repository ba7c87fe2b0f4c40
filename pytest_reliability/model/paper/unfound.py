"""The defects not yet found: how many, how large, and what more inputs would leave of them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import betainc, gammaln

from ..tabulated import Array
from .prior import Prior

_NEGLIGIBLE = 1e-13
_SETTLED = 1e-11
_BATCH = 1_000_000
_TINY = 1e-300


def log_missed(prior: Prior, hazards: Array, inputs: float) -> Array:
    """The log chance that so many inputs all miss a defect of unknown size."""
    return -prior.size_shape * np.log1p(-np.expm1(-hazards * inputs) / prior.size_rate)


class Arrangements:
    """With n defects found, K unfound ones weigh (n + K)! / K! * missed^K, for K up to `room`."""

    def __init__(self, found: int, room: int) -> None:
        self._counts = np.arange(room + 1.0)
        self._log_ways = gammaln(found + self._counts + 1) - gammaln(self._counts + 1)

    def log_weights(self, log_missed: Array) -> Array:
        """The log weight of each number of unfound defects, for each chance of missing one."""
        return np.asarray(self._log_ways + log_missed[:, None] * self._counts)

    def log_total(self, log_missed: Array) -> Array:
        """The log of those weights' sum, worked out in batches to bound the memory."""
        batches = math.ceil(log_missed.size * self._counts.size / _BATCH)
        parts = np.array_split(log_missed, batches)
        return np.concatenate([_scaled(self.log_weights(part))[1] for part in parts])


def _scaled(log_weights: Array) -> tuple[Array, Array]:
    """Each row's weights as shares of its total, and the log of that total."""
    peak = log_weights.max(1, keepdims=True)
    weights = np.exp(np.maximum(log_weights - peak, -100))
    total = weights.sum(1, keepdims=True)
    return weights / total, (peak + np.log(total))[:, 0]


@dataclass(frozen=True)
class Unfound:
    """The defects that `inputs` inputs miss. `joint[i, k]`: hazard i holds, and there are k."""

    prior: Prior
    hazards: Array
    inputs: float
    joint: Array

    @classmethod
    def of(
        cls, prior: Prior, hazards: Array, inputs: float, weights: Array, log_counts: Array
    ) -> Self:
        """From each hazard's weight, and the log weights of each count at that hazard."""
        joint = weights[:, None] * _scaled(log_counts)[0]
        last = np.flatnonzero(joint.max(0) > _NEGLIGIBLE)[-1]
        return cls(prior, hazards, inputs, joint[:, : last + 1])

    @cached_property
    def decay(self) -> Array:
        """An unfound defect's size is negative binomial, with a tail like exp(-decay * size)."""
        return self.prior.size_decay + self.hazards * self.inputs

    @property
    def _odds(self) -> Array:
        return np.asarray(np.exp(-self.decay) / -np.expm1(-self.decay))

    def count_moments(self) -> tuple[Array, Array]:
        """For each hazard, its share of the mean of K and of K(K - 1)."""
        counts = np.arange(self.joint.shape[1])
        return self.joint @ counts, self.joint @ (counts * (counts - 1))

    def sum_moments(self, mean: Array, mean_square: Array) -> tuple[float, float]:
        """The first two moments of a sum over the defects, from those of one at each hazard."""
        singles, pairs = self.count_moments()
        return float(singles @ mean), float(singles @ mean_square + pairs @ mean**2)

    def size_moments(self) -> tuple[float, float]:
        """The mean and the mean square of their total size."""
        mean = self.prior.size_shape * self._odds
        return self.sum_moments(mean, mean * (1 + self._odds + mean))

    def risk_moments(self) -> tuple[float, float]:
        """The mean and the mean square of the chance that one input hits any of them."""
        once, twice = self._chance_of_a_hit(1), self._chance_of_a_hit(2)
        return once, 2 * once - twice

    def _chance_of_a_hit(self, inputs: int) -> float:
        each = -self.prior.size_shape * np.log1p(-self._odds * np.expm1(-self.hazards * inputs))
        hit = -np.expm1(each[:, None] * np.arange(self.joint.shape[1]))
        return float((self.joint * hit).sum())

    def size_within(self, limits: Array | float) -> float:
        """The probability that the total size is within a limit, or each hazard's own."""
        rows, counts = np.nonzero(self.joint[:, 1:] > _NEGLIGIBLE)
        weights, shapes = self.joint[rows, counts + 1], self.prior.size_shape * (counts + 1)
        limits, decay = np.broadcast_to(limits, self.hazards.shape)[rows], self.decay[rows]
        stop = -np.expm1(-decay)
        # Chernoff's bound settles most terms as 0 or 1, at a tenth of the cost of the CDF.
        split = limits + 0.5
        trials = shapes + split
        log_tail = shapes * np.log(stop * trials / shapes) + split * (
            np.log(trials / split) - decay
        )
        unsettled = np.log(weights) + log_tail > math.log(_SETTLED)
        within = (stop * trials > shapes).astype(float)
        within[unsettled] = betainc(shapes[unsettled], limits[unsettled] + 1, stop[unsettled])
        return min(float(self.joint[:, 0].sum() + weights @ within), 1.0)


class Outlook:
    """Splits today's unfound defects into those that more inputs will find, and the rest."""

    def __init__(self, now: Unfound, found: int) -> None:
        self._now, self._found = now, found
        self._weights = now.joint.sum(1)
        self._log_missed = log_missed(now.prior, now.hazards, now.inputs)

    def survivors(self, extra_inputs: float) -> Unfound:
        """The defects that are still unfound after so many more inputs."""
        now = self._now
        if not extra_inputs:
            return now
        log_counts = self._log_counts(self._log_kept(extra_inputs))
        inputs = now.inputs + extra_inputs
        return Unfound.of(now.prior, now.hazards, inputs, self._weights, log_counts)

    def discovery_moments(self, extra_inputs: float) -> tuple[float, float]:
        """The mean and the mean square of how many those inputs find."""
        found = -np.expm1(self._log_kept(extra_inputs))
        return self._now.sum_moments(found, found)

    def discoveries(self, extra_inputs: float) -> Array:
        """The probability of each number of new defects."""
        log_found = np.log(-np.expm1(self._log_kept(extra_inputs)) + _TINY)
        return np.asarray(self._weights @ _scaled(self._log_counts(log_found))[0])

    def _log_kept(self, extra_inputs: float) -> Array:
        now = self._now
        later = log_missed(now.prior, now.hazards, now.inputs + extra_inputs)
        return np.minimum(later - self._log_missed, 0)

    def _log_counts(self, log_chosen: Array) -> Array:
        """Log weights of how many unfound defects are chosen, each with the given chance.

        Summing out those not chosen leaves a negative binomial term times a binomial tail,
        which is what the bound on the number of defects turns into.
        """
        room = self._now.joint.shape[1] - 1
        counts = np.arange(room + 1.0)
        passed_over = np.exp(self._log_missed) * -np.expm1(log_chosen)
        log_chance = self._log_missed + log_chosen
        log_rest = np.log(-np.expm1(self._log_missed) + np.exp(log_chance) + _TINY)
        log_odds = log_rest - np.log(passed_over + _TINY)
        binomial = log_odds[:, None] * counts
        binomial -= gammaln(self._found + counts + 2) + gammaln(room - counts + 1)
        tail = np.logaddexp.accumulate(binomial[:, ::-1], axis=1)[:, ::-1]
        return Arrangements(self._found, room).log_weights(log_chance - log_rest) + tail
