"""One sweep of the paper's data-augmented sampler, compiled by numba.

It is written from the paper's equations and shares no code with the exact engine, so that each
checks the other. The found defects come first in every array.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.random import Generator
from numpy.typing import NDArray

ABSENT = -1
"""Recorded in place of the size of a candidate whose z is 0."""

_LARGEST_SIZE = 2.0**31 - 1
_SLICE_WIDTH = 5.0  # In the log of a size.
_ACCEPTANCE = 0.4

compiled = njit(cache=True, nogil=True)


class Model(NamedTuple):
    """`hits` and `exposures` are padded to M with candidates that no input hit."""

    hits: NDArray[np.float64]
    exposures: NDArray[np.float64]
    size_shape: float
    size_rate: float
    logit_limit: float
    log_prior_table: NDArray[np.float64]


class State(NamedTuple):
    """Where one chain stands. A sweep changes it in place."""

    present: NDArray[np.bool_]
    sizes: NDArray[np.float64]
    """S is the whole part. A uniform fraction lets sizes be sliced and scaled like real numbers."""
    logit: NDArray[np.float64]
    """The logit of r, as an array of one so that it can change in place."""
    steps: NDArray[np.float64]
    """Of the two moves of r."""


@compiled
def log_size_prior(size: float, shape: float, rate: float) -> float:
    """The Poisson-Gamma mixture, up to a constant."""
    return math.lgamma(size + shape) - math.lgamma(size + 1) - size * math.log1p(rate)


@compiled
def log_prior_table(shape: float, rate: float) -> NDArray[np.float64]:
    """The log prior of each small size, to save working it out in every sweep."""
    return np.array([log_size_prior(float(size), shape, rate) for size in range(8192)])


@compiled
def _log_binomial(hits: float, exposure: float, size: float, log_miss: float) -> float:
    """`log_miss` is ln(1 - r)."""
    log_passes = math.floor(size) * log_miss
    if hits == 0:
        return exposure * log_passes
    if size < 1:
        return -math.inf
    return hits * math.log(-math.expm1(log_passes)) + (exposure - hits) * log_passes


@njit(cache=True, nogil=True, inline="always")
def _log_joint(model: Model, index: int, size: float, log_miss: float) -> float:
    """The density of a present defect's log size, with its hits."""
    if size < len(model.log_prior_table):
        prior = model.log_prior_table[int(size)]
    elif size < _LARGEST_SIZE:
        prior = log_size_prior(float(math.floor(size)), model.size_shape, model.size_rate)
    else:
        prior = -math.inf
    observed = _log_binomial(model.hits[index], model.exposures[index], size, log_miss)
    return float(prior + math.log(size) + observed)


@compiled
def _log_miss(logit: float) -> float:
    return -math.log1p(math.exp(logit))


@compiled
def _update_sizes(model: Model, state: State, random: Generator) -> None:
    """A slice step for each defect; an absent candidate's size is a draw from the prior."""
    log_miss = _log_miss(state.logit[0])
    for index, size in enumerate(state.sizes):
        if not state.present[index]:
            mean = random.gamma(model.size_shape, 1 / model.size_rate)
            state.sizes[index] = random.poisson(mean) + max(random.random(), 1e-300)
            continue
        level = _log_joint(model, index, size, log_miss) - random.standard_exponential()
        low = -_SLICE_WIDTH * random.random()
        high = low + _SLICE_WIDTH
        while high - low > 1e-12:
            shift = low + (high - low) * random.random()
            if _log_joint(model, index, size * math.exp(shift), log_miss) >= level:
                state.sizes[index] = size * math.exp(shift)
                break
            low, high = (shift, high) if shift < 0 else (low, shift)


@compiled
def _update_presence(model: Model, state: State, psi: float, random: Generator) -> None:
    log_miss = _log_miss(state.logit[0])
    for index, size in enumerate(state.sizes):
        if model.hits[index] == 0:
            unseen = psi * math.exp(_log_binomial(0.0, model.exposures[index], size, log_miss))
            state.present[index] = random.random() * (unseen + 1 - psi) < unseen


@compiled
def _log_posterior(model: Model, state: State, logit: float, scale: float) -> float:
    if abs(logit) > model.logit_limit:
        return -math.inf
    log_miss, total = _log_miss(logit), 0.0
    for index, size in enumerate(state.sizes):
        if state.present[index]:
            total += _log_joint(model, index, size * scale, log_miss)
    return total


@compiled
def _update_r(model: Model, state: State, tuning: float, random: Generator) -> None:
    """The paper's random walk, then one that scales sizes against r.

    Hits tell only the product of r and a size, so r alone can take only very short steps.
    """
    current = _log_posterior(model, state, state.logit[0], 1.0)
    for move in range(2):
        shift = state.steps[move] * random.standard_normal()
        scale = math.exp(-shift * move)
        proposed = _log_posterior(model, state, state.logit[0] + shift, scale)
        accepted = proposed > current - random.standard_exponential()
        if accepted:
            current = proposed
            state.logit[0] += shift
            for index in range(len(state.sizes)):
                state.sizes[index] *= scale if state.present[index] else 1.0
        state.steps[move] = min(state.steps[move] * math.exp(tuning * (accepted - _ACCEPTANCE)), 5)


@compiled
def advance(
    model: Model,
    state: State,
    random: Generator,
    sweeps_per_draw: int,
    tuning: float,
    parameters: NDArray[np.float64],
    sizes: NDArray[np.int32],
) -> None:
    """Fill each row of `parameters` with the logit of r and psi, and of `sizes` with every S."""
    candidates, psi = len(state.present), 0.0
    for draw in range(len(parameters)):
        for _ in range(sweeps_per_draw):
            defects = state.present.sum()
            psi = random.beta(defects + 1.0, candidates - defects + 1.0)
            _update_presence(model, state, psi, random)
            _update_sizes(model, state, random)
            _update_r(model, state, tuning, random)
        parameters[draw, 0], parameters[draw, 1] = state.logit[0], psi
        for index, size in enumerate(state.sizes):
            sizes[draw, index] = int(size) if state.present[index] else ABSENT
