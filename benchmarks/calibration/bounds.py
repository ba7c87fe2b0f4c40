"""How often the true risk exceeds the 95% bound, and how far off the estimate is."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from tqdm import tqdm

from pytest_reliability import fit

from .campaigns import SIZES, Campaign, drawn_from, pools, simulated, two_sizes

Draw = Callable[[np.random.Generator], Campaign]


def standard_rows() -> dict[str, Draw]:
    tables = pools()
    rows: dict[str, Draw] = {name: partial(_campaign, sizes) for name, sizes in SIZES.items()}
    rows["the four real pools"] = lambda rng: drawn_from(tables[rng.integers(len(tables))], rng)[0]
    return rows


def further_rows() -> dict[str, Draw]:
    """Other numbers of defects and phases, and other gaps between two sizes."""

    def log_normal(defects):
        return lambda rng: rng.lognormal(-0.5, 2, defects)

    return {
        "LogNormal(-0.5, 2), 5 defects": partial(_campaign, log_normal(5)),
        "LogNormal(-0.5, 2), 30 defects": partial(_campaign, log_normal(30)),
        "LogNormal(-0.5, 2), 2,000 defects": partial(_campaign, log_normal(2000)),
        "LogNormal(-0.5, 2), one phase": partial(_campaign, log_normal(200), phases=(5000,)),
        "0.15 for four in five, else 3": partial(_campaign, partial(two_sizes, large=3)),
        "0.15 for four in five, else 12": partial(_campaign, partial(two_sizes, large=12)),
        "0.15 for four in five, else 6, 25 phases": partial(
            _campaign, two_sizes, phases=(200,) * 25
        ),
    }


def _campaign(sizes, rng, **options) -> Campaign:
    return simulated(sizes(rng), rng, **options)


def table(
    rows: dict[str, Draw], models: tuple[str, ...], trials: int, rng: np.random.Generator
) -> Iterator[list[str]]:
    yield ["defect sizes", *(f"`{model}`" for model in models)]
    for name, draw in rows.items():
        campaigns = [draw(rng) for _ in range(trials)]
        cells = (
            score(tqdm(campaigns, f"{name}, {model}", disable=None, leave=False), model)
            for model in models
        )
        yield [name, *("{:.1%}, x{:.2f} ± {:.2f}".format(*cell) for cell in cells)]


def score(campaigns, model: str) -> tuple[float, float, float]:
    """The share of bounds that the truth exceeded; the median of estimate over truth; its error."""
    missed, ratios = [], []
    for campaign in campaigns:
        posterior = fit(campaign.evidence, model)
        missed.append(campaign.risk > posterior.risk_bound())
        ratios.append(posterior.risk.quantile(0.5) / campaign.risk if campaign.risk else np.inf)
    # The share of ratios below the true median is binomial, with this standard deviation.
    reach = 0.5 / np.sqrt(len(ratios))
    low, high = np.quantile(ratios, [0.5 - reach, 0.5 + reach], method="nearest").tolist()
    return float(np.mean(missed)), float(np.median(ratios)), (high - low) / 2
