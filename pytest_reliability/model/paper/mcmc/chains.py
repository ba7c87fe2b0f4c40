"""Running the sampler's three chains side by side."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....text.progress import progress
from ...evidence import Evidence
from ...tabulated import Array
from ..prior import LOGIT_LIMIT, Prior
from .kernel import Model, State, advance, log_prior_table

CHAINS = 3
_SWEEPS = 10_000
_ROUNDS = 50  # Between rounds, progress is shown and Ctrl-C is heard.
_WARM_UP_ROUNDS = 8
_STORED_SIZES = 2_500_000  # In a chain. With many candidates, fewer sweeps are kept as draws.
_TUNING = 0.05


@dataclass(frozen=True)
class Chains:
    """Axes are chain, draw and, for `sizes`, candidate. An absent candidate's size is negative."""

    logits: Array
    psi: Array
    sizes: NDArray[np.int32]


def run_chains(evidence: Evidence, prior: Prior, seed: np.random.SeedSequence) -> Chains:
    """Sample the posterior. The same seed gives the same draws."""
    model = _augmented(evidence, prior)
    randoms = [np.random.default_rng(each) for each in seed.spawn(CHAINS)]
    states = [_start(model, random) for random in randoms]
    candidates = len(model.hits)
    sweeps_per_draw = min(max(math.ceil(_SWEEPS * candidates / _STORED_SIZES), 2), 20)
    shape = (CHAINS, _ROUNDS, _SWEEPS // _ROUNDS // sweeps_per_draw)
    parameters, sizes = np.empty((*shape, 2)), np.empty((*shape, candidates), dtype=np.int32)

    def run(chain: int, stage: int) -> None:
        tuning, slot = (_TUNING, 0) if stage < 0 else (0.0, stage)
        into = parameters[chain, slot], sizes[chain, slot]
        advance(model, states[chain], randoms[chain], sweeps_per_draw, tuning, *into)

    stages, sweeps = range(-_WARM_UP_ROUNDS, _ROUNDS), shape[2] * sweeps_per_draw
    with (
        ThreadPoolExecutor(CHAINS) as pool,
        progress("Sampling", len(stages) * sweeps, "sweep") as done,
    ):
        for stage in stages:
            list(pool.map(run, range(CHAINS), [stage] * CHAINS))
            done(sweeps)
    logits, psi = np.moveaxis(parameters.reshape(CHAINS, -1, 2), -1, 0)
    return Chains(logits, psi, sizes.reshape(CHAINS, -1, candidates))


def _augmented(evidence: Evidence, prior: Prior) -> Model:
    unseen = prior.max_defects_for(evidence) - evidence.found
    shape, rate = float(prior.size_shape), float(prior.size_rate)
    hits = np.array([*evidence.hits, *[0] * unseen], dtype=float)
    exposures = np.array([*evidence.exposures, *[evidence.inputs] * unseen], dtype=float)
    return Model(hits, exposures, shape, rate, LOGIT_LIMIT, log_prior_table(shape, rate))


def _start(model: Model, random: np.random.Generator) -> State:
    """Chains start far apart, or their agreeing would prove little."""
    found = model.hits > 0
    typical = (1 + model.size_shape / model.size_rate) * math.exp(random.uniform(-1.5, 1.5))
    rate = (model.hits.sum() + 1) / (model.exposures[found].sum() + model.exposures.max() + 1)
    logit = np.clip(math.log(rate / typical), 1 - LOGIT_LIMIT, 0)
    present = found | (random.random(len(found)) < random.random())
    sizes = 1 + typical * random.uniform(0.5, 1.5, len(found))
    return State(present, sizes, np.array([logit]), np.full(2, 0.1))
