"""Campaigns on code that changes, whose true remaining risk is known."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from pytest_reliability import Evidence, fit

Sizes = Callable[[np.random.Generator, int], np.ndarray]

TUNING_SIZES: dict[str, Sizes] = {
    "Gamma(0.5, 2)": lambda rng, n: rng.gamma(0.5, 2, n),
    "LogNormal(-0.5, 1)": lambda rng, n: rng.lognormal(-0.5, 1, n),
    "LogNormal(-0.5, 2)": lambda rng, n: rng.lognormal(-0.5, 2, n),
}
"""The model's constants were chosen on these."""

SIZES: dict[str, Sizes] = {
    "Weibull(0.6)": lambda rng, n: rng.weibull(0.6, n),
    "Lomax(1.5)": lambda rng, n: rng.pareto(1.5, n),
    "LogNormal(-0.3, 1.5)": lambda rng, n: rng.lognormal(-0.3, 1.5, n),
    "Gamma(2, 0.5)": lambda rng, n: rng.gamma(2, 0.5, n),
}


@dataclass(frozen=True)
class Plan:
    """A kind of campaign. Every phase runs all the written tests, and makes new draws."""

    written: int
    draws: int
    changes: Callable[[np.random.Generator], Sequence[int]]
    """The lines changed before each phase but the first."""
    first_defects: int
    density: float
    unit: float
    """The rate of a defect of size 1."""
    growth: int = 0
    """Written tests added in each phase."""
    brought: Callable[[np.ndarray], np.ndarray] = lambda lines: lines
    """For each change, the lines that its defects really go by."""
    is_sized: bool = True


def _commits(rng, count=29):
    return np.ceil(rng.lognormal(4, 1.2, count)).astype(int).tolist()


PLANS = {
    "commits": Plan(4000, 0, _commits, 0, 1 / 40, 3e-4),
    "nightly": Plan(0, 400, _commits, 40, 1 / 100, 1e-3),
    "late merge": Plan(0, 400, lambda _: [20] * 14 + [3000], 40, 1 / 200, 1e-3),
    "fixes only": Plan(0, 1000, lambda _: [200, 100, 60, 40], 200, 1 / 400, 4e-4),
    "frozen": Plan(0, 1000, lambda _: [0] * 4, 200, 0, 4e-4),
    "quiet": Plan(1000, 400, _commits, 2, 1 / 3000, 1e-3),
}

FURTHER_PLANS = {
    "a growing suite": Plan(500, 0, _commits, 60, 1 / 100, 1e-3, growth=20),
    "tests and draws": Plan(1000, 200, _commits, 20, 1 / 60, 1e-3),
    "300 commits": Plan(2000, 50, lambda rng: _commits(rng, 299), 0, 1 / 200, 5e-4),
    "sizes unknown": Plan(0, 400, _commits, 40, 1 / 100, 1e-3, is_sized=False),
    "lines tell nothing": Plan(
        0, 400, _commits, 40, 1 / 100, 1e-3, brought=lambda lines: lines * 0 + 110
    ),
    "the last five changes are five times worse": Plan(
        *(0, 400, _commits, 40, 1 / 200, 1e-3),
        brought=lambda lines: lines * np.append(np.ones(24), [5] * 5),
    ),
    "an early rewrite": Plan(0, 400, lambda _: [20, 3000] + [20] * 13, 40, 1 / 100, 1e-3),
}


@dataclass(frozen=True)
class ChangingCampaign:
    columns: dict[str, list]
    """The arguments of `Evidence.from_phases`."""
    risk: float

    @property
    def evidence(self) -> Evidence:
        return Evidence.from_phases(**self.columns)


def simulated(plan: Plan, sizes: Sizes, rng: np.random.Generator) -> ChangingCampaign:
    """Inputs hit defects independently, and each phase's finds are fixed before the next."""
    lines = plan.changes(rng)
    means = plan.density * plan.brought(np.array(lines)) * rng.gamma(2, 0.5, len(lines))
    chances, rows, written = np.zeros(0), [], 0
    for brought in (plan.first_defects, *rng.poisson(means)):
        fresh = np.minimum(plan.unit * sizes(rng, brought), 0.3)
        added = plan.growth if rows else plan.written
        # The old defects have already escaped the old tests.
        by_old = np.append(np.zeros(len(chances), int), rng.binomial(written, fresh))
        chances = np.append(chances, fresh)
        hits = by_old + rng.binomial(added + plan.draws, chances)
        new, regressions = hits[(hits > 0) & (by_old == 0)], hits[by_old > 0]
        rows.append((added + plan.draws, new.tolist(), written, regressions.tolist()))
        chances, written = chances[hits == 0], written + added
    names = ("inputs", "hits", "repeated", "regressions")
    columns = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    columns["changes"] = [0, *(lines if plan.is_sized else [None] * len(lines))]
    return ChangingCampaign(columns, float(1 - np.prod(1 - chances)))


def table(plans: dict[str, Plan], trials: int, rng: np.random.Generator) -> Iterator[list[str]]:
    """The trials of a row go through the laws of size in turn."""
    yield ["campaign", "bound exceeded", "bound over truth", "worst law", "taken for frozen"]
    laws = list(SIZES.values())
    for name, plan in plans.items():
        trial = tqdm(range(trials), name, disable=None, leave=False)
        shares, frozen = np.transpose([_shares(plan, laws[at % len(laws)], rng) for at in trial])
        by_law = [shares[at :: len(laws)] for at in range(len(laws))]
        worst = f"{max(np.mean(each > 1) for each in by_law):.1%}"
        worst += f", {_times(min(map(np.median, by_law)))}"
        missed, missed_if_frozen = f"{np.mean(shares > 1):.1%}", f"{np.mean(frozen > 1):.0%}"
        yield [name, missed, _times(np.median(shares)), worst, missed_if_frozen]


def _shares(plan: Plan, sizes: Sizes, rng: np.random.Generator) -> tuple[float, float]:
    """The truth over the bound; and over that for frozen code, with regressions left out."""
    campaign = simulated(plan, sizes, rng)
    frozen = Evidence.from_phases(campaign.columns["inputs"], campaign.columns["hits"])
    return tuple(campaign.risk / fit(each).risk_bound() for each in (campaign.evidence, frozen))


def _times(share: float) -> str:
    return f"x{1 / share:.2f}" if share > 0.01 else "over x100"
