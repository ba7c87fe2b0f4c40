"""A synthetic campaign drawn from the paper's model, with the truth that real ones lack."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .distribution import check_probability
from .evidence import Evidence, check_whole
from .paper.prior import Prior


@dataclass(frozen=True)
class SimulatedPhase:
    """What one phase found, and the truth once those defects are fixed."""

    inputs: int
    hits: Mapping[int, tuple[int, ...]]
    """For each defect found, the inputs that hit it. Both count from 0; inputs within the phase."""
    remaining_defects: int
    remaining_size: int
    risk: float


@dataclass(frozen=True)
class Simulation:
    """Planted defects, and the phases of testing that met some of them."""

    r: float
    sizes: tuple[int, ...]
    """A defect of size 0 counts among the defects, but no input can hit it."""
    rates: tuple[float, ...]
    """For each defect, the chance that one input hits it."""
    phases: tuple[SimulatedPhase, ...]

    def evidence(self) -> Evidence:
        """What a model may see of it."""
        return Evidence.from_phases(
            [phase.inputs for phase in self.phases],
            [[len(inputs) for inputs in phase.hits.values()] for phase in self.phases],
        )


def simulate(
    *,
    defects: int,
    phases: int,
    inputs: int,
    r: float,
    seed: int,
    size_shape: float = Prior.size_shape,
    size_rate: float = Prior.size_rate,
) -> Simulation:
    """Run `phases` of `inputs` each, fixing every defect after the phase that finds it."""
    for name, value, least in (
        ("defects", defects, 0),
        ("phases", phases, 1),
        ("inputs", inputs, 1),
        ("seed", seed, 0),
    ):
        check_whole(name, value, least=least)
    check_probability("r", r)
    prior = Prior(size_shape=size_shape, size_rate=size_rate)
    random = np.random.default_rng(int(seed))
    sizes = random.poisson(random.gamma(prior.size_shape, 1 / prior.size_rate, int(defects)))
    rates = -np.expm1(sizes * math.log1p(-r))
    unfixed = np.ones(len(sizes), dtype=bool)
    history = []
    for _ in range(int(phases)):
        hits = _run_phase(random, rates * unfixed, int(inputs))
        unfixed[list(hits)] = False
        size = int(sizes[unfixed].sum())
        risk = -math.expm1(size * math.log1p(-r))
        history.append(SimulatedPhase(int(inputs), hits, int(unfixed.sum()), size, risk))
    return Simulation(r, tuple(sizes.tolist()), tuple(rates.tolist()), tuple(history))


def _run_phase(
    random: np.random.Generator, rates: np.ndarray, inputs: int
) -> dict[int, tuple[int, ...]]:
    counts = random.binomial(inputs, rates)
    return {
        defect: tuple(sorted(random.choice(inputs, counts[defect], replace=False).tolist()))
        for defect in np.flatnonzero(counts).tolist()
    }
