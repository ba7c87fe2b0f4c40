"""How far one outage, grouped into defects in various ways, can lower the risk bound."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from pytest_reliability import Evidence, fit

from .campaigns import SIZES, Campaign, simulated

_rng = np.random.default_rng(0)
OUTAGES = {
    "one defect of 350 hits": [350],
    "100 groups of 5": [5] * 100,
    "100 groups of 5 to 30": _rng.integers(5, 31, 100).tolist(),
    "100 groups of 3 or 4": [3, 4] * 50,
    "350 tests dealt at random to 100 groups": (1 + _rng.multinomial(250, [0.01] * 100)).tolist(),
    "175 groups of 2": [2] * 175,
    "100 groups of 1": [1] * 100,
    "100 groups of 60/i, rounded up": np.ceil(60 / np.arange(1, 101)).astype(int).tolist(),
    "5 groups of 4": [4] * 5,
}


def histories(rounds: int, rng: np.random.Generator) -> Iterator[Campaign]:
    for _ in range(rounds):
        yield from (simulated(sizes(rng), rng) for sizes in SIZES.values())
        for defects in (0, 10, 30, 200):
            for phases in ((2000,), (1000,) * 5, (400,) * 20):
                yield simulated(rng.lognormal(-0.5, 2, defects), rng, phases)


def with_outage(evidence: Evidence, groups: list[int], exposure: float) -> Evidence:
    exposures = (*evidence.exposures, *[exposure] * len(groups))
    return replace(evidence, hits=(*evidence.hits, *groups), exposures=exposures)


def bound_ratios(campaign: Campaign, groups: list[int]) -> list[float]:
    """The bound with the outage over that without, in the first, second, middle and last phase."""
    ends, evidence = np.cumsum(campaign.inputs).tolist(), campaign.evidence
    without = fit(evidence).risk_bound()
    exposures = {*ends[:2], ends[len(ends) // 2], ends[-1]}
    return [fit(with_outage(evidence, groups, each)).risk_bound() / without for each in exposures]


def table(rounds: int, rng: np.random.Generator) -> Iterator[list[str]]:
    yield ["outage", "cases", "bound fell by 5% or more", "greatest fall"]
    campaigns = list(histories(rounds, rng))
    for name, groups in OUTAGES.items():
        ratios = np.concatenate(
            [
                bound_ratios(each, groups)
                for each in tqdm(campaigns, name, disable=None, leave=False)
            ]
        )
        yield [name, str(len(ratios)), str(sum(ratios <= 0.95)), f"{max(1 - ratios.min(), 0):.1%}"]
