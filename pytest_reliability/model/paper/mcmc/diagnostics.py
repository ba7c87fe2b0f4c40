"""Whether a sampler's chains agree, and how many independent draws they are worth.

Rank-normalised split R-hat and bulk effective sample size, from Vehtari, Gelman, Simpson,
Carpenter and Bürkner (2021), Bayesian Analysis 16(2).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...tabulated import Array


@dataclass(frozen=True)
class Diagnostic:
    """R-hat and the effective number of draws, for one parameter."""

    r_hat: float
    effective_draws: float


def diagnose(draws: Array) -> Diagnostic:
    """`draws` has a row for each chain. A quantity that never varies has nothing to converge to."""
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]]).astype(float)
    if np.ptp(halves) == 0:
        return Diagnostic(1.0, float(halves.size))
    bulk = _normal_scores(halves)
    tails = _normal_scores(np.abs(halves - np.median(halves)))
    return Diagnostic(max(_r_hat(bulk), _r_hat(tails)), _effective_draws(bulk))


def _normal_scores(draws: Array) -> Array:
    _, position, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return np.asarray(ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[position].reshape(draws.shape))


def _variances(chains: Array) -> tuple[float, float]:
    """Within a chain, and of all chains pooled."""
    return chains.var(1, ddof=1).mean(), chains.var(1).mean() + chains.mean(1).var(ddof=1)


def _r_hat(chains: Array) -> float:
    within, pooled = _variances(chains)
    if not np.ptp(chains, axis=1).any():
        return math.inf if np.ptp(chains) else 1.0
    return math.sqrt(pooled / within)


def _effective_draws(chains: Array) -> float:
    length = chains.shape[1]
    spectrum = np.fft.rfft(chains - chains.mean(1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(0) / length
    within, pooled = _variances(chains)
    correlation = np.r_[1, 1 - (within - covariance[1:]) / pooled]
    # Geyer's rule: sum neighbouring pairs while they are positive, and never let them rise.
    pairs = correlation[: (length - 1) // 2 * 2].reshape(-1, 2).sum(1)
    positive = int(np.argmax(np.r_[pairs[:-1], 0] <= 0))
    time = 2 * np.minimum.accumulate(pairs[:positive]).sum() - 1 + max(correlation[2 * positive], 0)
    return float(chains.size / max(time, 1 / math.log10(chains.size)))
