"""Sums over a found defect's size S, which weighs P(S) p^hits (1 - p)^(exposure - hits).

Throughout the exact engine, `hazard` is -ln(1 - r), so that p = 1 - exp(-hazard * S).
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from ..distribution import Summary
from ..evidence import Evidence
from ..posterior import FoundDefect
from ..tabulated import Array
from .prior import Prior

_NEGLIGIBLE = 25.0  # In log weight, below the peak.
_FEW_HITS = 100  # Up to here, one set of sizes resolves the peak at every hazard.
_BATCH = 100_000  # Terms held at once: few enough to stay in the processor's cache.
_PEAK_NODES = 96
_SUMMARY_REFINEMENT = 5


def size_nodes(low: Array | float, high: Array | float, count: int) -> tuple[Array, Array]:
    """`count` sizes, and how many whole numbers each stands for, to sum from `low` to `high`.

    They start as consecutive whole numbers and spread out smoothly, which keeps the trapezoid
    rule's exponential accuracy for terms that die out by `high`.
    """
    index = np.arange(count)
    along = index / (count - 1)
    excess = np.maximum(high - low - (count - 1), 0)
    growth = np.log1p(excess / (0.1 * count)) / 0.75
    damping = np.exp(3 - 12 * along)
    spread = excess * np.exp(growth * (along - 1) - damping)
    spread[..., 0] = 0  # A steep sum is all first term, which must not be off by a hair.
    return low + index + spread, 1 + spread * (growth + 12 * damping) / (count - 1)


def largest_size(shape: float, decay: Array | float) -> Array:
    """Where a tail like size^shape * exp(-decay * size) has died out."""
    return np.asarray(np.ceil((shape + 7 * math.sqrt(shape) + _NEGLIGIBLE) / decay))


def log_size_weight(sizes: Array, shape: float, decay: Array | float) -> Array:
    """The negative binomial's log probabilities, up to a constant."""
    return np.asarray(gammaln(sizes + shape) - gammaln(sizes + 1) - decay * sizes)


@dataclass(frozen=True)
class _Terms:
    """Axes are defect, hazard and size. `sizes` and `spans` have the last alone where shared."""

    rows: slice
    sizes: Array
    spans: Array
    log_weight: Array


class FoundSizes:
    """The found defects, as distinct pairs of hits and exposure in order of hits."""

    def __init__(self, evidence: Evidence, prior: Prior) -> None:
        self._prior = prior
        self._pairs = list(zip(evidence.hits, evidence.exposures, strict=True))
        counted = Counter(self._pairs)
        self._distinct = sorted(counted)
        self._repeats = np.array([counted[pair] for pair in self._distinct], dtype=float)
        self._hits, self._exposures = np.array(self._distinct, dtype=float).reshape(-1, 2).T
        self._few = int(np.searchsorted(self._hits, _FEW_HITS, side="right"))

    @property
    def cost(self) -> int:
        """The work of one evaluation, counted in pairs with few hits."""
        return self._few + 30 * (len(self._distinct) - self._few)

    def log_likelihood(self, hazards: Array) -> Array:
        """The log likelihood of all found defects at each hazard, summed over their sizes."""
        total = np.zeros_like(hazards)
        for terms in self._terms(hazards):
            peak = _exponentiate(terms.log_weight)
            total += self._repeats[terms.rows] @ (peak + np.log(terms.log_weight.sum(-1)))
        return total

    def estimates(self, hazards: Array, weights: Array) -> list[FoundDefect]:
        """Each defect's size and detection probability, given the posterior of the hazard."""
        found: list[FoundDefect] = []
        for terms in self._terms(hazards, _SUMMARY_REFINEMENT):
            mass = terms.log_weight
            _exponentiate(mass)
            mass *= (weights / mass.sum(-1))[..., None]
            found += _estimate(terms, hazards, mass)
        by_pair = dict(zip(self._distinct, found, strict=True))
        return [by_pair[pair] for pair in self._pairs]

    def _terms(self, hazards: Array, refinement: int = 1) -> Iterator[_Terms]:
        if self._few:
            yield from self._shared_terms(hazards, refinement)
        for row in range(self._few, len(self._distinct)):
            sizes, spans = size_nodes(*self._peak_range(row, hazards), _PEAK_NODES * refinement)
            log_weight = self._log_terms(row, hazards, sizes) + np.log(spans)
            yield _Terms(slice(row, row + 1), sizes, spans, log_weight[None])

    def _shared_terms(self, hazards: Array, refinement: int) -> Iterator[_Terms]:
        sharpness = self._hits[self._few - 1] + self._prior.size_shape
        high = largest_size(sharpness, self._prior.size_decay)
        count = math.ceil(1.4 * math.log(high + 1) * math.sqrt(max(sharpness, 16)))
        sizes, spans = size_nodes(1, high, max(count, 48) * refinement)
        rates = hazards[:, None] * sizes
        prior = np.broadcast_to(self._log_prior(sizes) + np.log(spans), rates.shape)
        basis = np.stack([np.log(-np.expm1(-rates)), -rates, prior]).reshape(3, -1)
        powers = np.stack([self._hits, self._exposures - self._hits, np.ones_like(self._hits)], 1)
        step = max(1, _BATCH // rates.size)
        for start in range(0, self._few, step):
            rows = slice(start, min(start + step, self._few))
            yield _Terms(rows, sizes, spans, (powers[rows] @ basis).reshape(-1, *rates.shape))

    def _peak_range(self, row: int, hazards: Array) -> tuple[Array, Array]:
        """For each hazard, the sizes between which a defect's terms matter."""
        top = largest_size(self._hits[row] + self._prior.size_shape, self._prior.size_decay)
        low, high = np.ones((len(hazards), 1)), np.full((len(hazards), 1), top)
        along = np.linspace(0, 1, 17)
        for _ in range(2 + math.ceil(math.log(self._hits[row], 64))):  # Each narrows eightfold.
            sizes = low * (high / low) ** along
            log_terms = self._log_terms(row, hazards, sizes)
            kept = _with_neighbours(log_terms > log_terms.max(-1, keepdims=True) - _NEGLIGIBLE)
            low = np.where(kept, sizes, np.inf).min(-1, keepdims=True)
            high = np.where(kept, sizes, 0).max(-1, keepdims=True)
        return np.floor(low), np.ceil(high)

    def _log_terms(self, row: int, hazards: Array, sizes: Array) -> Array:
        hits, rates = self._hits[row], hazards[:, None] * sizes
        observed = hits * np.log(-np.expm1(-rates)) - (self._exposures[row] - hits) * rates
        return np.asarray(self._log_prior(sizes) + observed)

    def _log_prior(self, sizes: Array) -> Array:
        return log_size_weight(sizes, self._prior.size_shape, self._prior.size_decay)


def _with_neighbours(kept: np.ndarray) -> np.ndarray:
    wider = kept.copy()
    wider[:, 1:] |= kept[:, :-1]
    wider[:, :-1] |= kept[:, 1:]
    return wider


def _exponentiate(log_weight: Array) -> Array:
    """Turn log weights into weights of at most 1, in place, and return what was taken off."""
    peak = log_weight.max(-1)
    log_weight -= peak[..., None]
    np.maximum(log_weight, -100, out=log_weight)  # `exp` is many times slower where it underflows.
    np.exp(log_weight, out=log_weight)
    return np.asarray(peak)


def _estimate(terms: _Terms, hazards: Array, mass: Array) -> Iterator[FoundDefect]:
    rates = hazards[:, None] * terms.sizes
    detection = _Outcomes(-np.expm1(-rates))
    shared = terms.sizes.ndim == 1
    size = _Outcomes(terms.sizes, terms.spans if shared else 1.0)
    for each in mass:
        yield FoundDefect(size.summary(each.sum(0) if shared else each), detection.summary(each))


class _Outcomes:
    """Values to summarise under many weightings. With `spans`, each stands for whole numbers."""

    def __init__(self, values: Array, spans: Array | float | None = None) -> None:
        self._order = np.argsort(values, axis=None)
        self._values = values.ravel()[self._order]
        self._tops = None if spans is None else (values + spans / 2).ravel()[self._order]

    def summary(self, mass: Array) -> Summary:
        mass = mass.ravel()[self._order]
        mean, cumulative = float(mass @ self._values), np.cumsum(mass)
        levels = (0.5, 0.025, 0.975)
        if self._tops is None:
            quantiles = np.interp(levels, cumulative - mass / 2, self._values)
        else:
            quantiles = np.ceil(np.interp(levels, cumulative, self._tops) - 0.501)
        sd = math.sqrt(mass @ (self._values - mean) ** 2)
        return Summary(min(mean, float(self._values[-1])), sd, *map(float, quantiles))
