"""How often the gate holds up a sound campaign for its past forecasts, and how often a bad one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from pytest_reliability import Run
from pytest_reliability.assessment.backtest import backtest
from pytest_reliability.assessment.campaign import Campaign
from pytest_reliability.assessment.fitting import Fitter
from pytest_reliability.assessment.refutation import refutation
from pytest_reliability.history.store import History
from pytest_reliability.runs.changes import Change
from pytest_reliability.runs.header import HitsRow, Totals
from pytest_reliability.settings.values import Settings

from .changing import PLANS, SIZES, ChangingCampaign, Plan, simulated

_FROZEN = Plan(0, 400, lambda _: [0] * 19, 60, 0, 1e-3)
ROWS = {
    "frozen": PLANS["frozen"],
    "frozen, 20 phases": _FROZEN,
    **{name: PLANS[name] for name in ("fixes only", "nightly", "late merge")},
    "unsound: an unrecorded merge brings 30 defects before the last phase but one": replace(
        _FROZEN, density=1, brought=lambda lines: np.array([0] * 17 + [30, 0])
    ),
}


def is_refuted(campaign: ChangingCampaign) -> bool:
    """By the gate's own rule, on the campaign as a hits table."""
    columns, settings = campaign.columns, Settings.of()
    phases = zip(columns["inputs"], columns["hits"], columns["changes"], strict=True)
    with History.in_memory() as history:
        history.add([_run(number, *phase) for number, phase in enumerate(phases)])
        fitter = Fitter(settings)
        forecasts = backtest(Campaign(history.snapshot(), settings), fitter)
    return refutation(forecasts, settings) is not None


def _run(number: int, inputs: int, hits: list[int], lines: int) -> Run:
    rows = tuple(HitsRow(f"D{number}-{at}", each) for at, each in enumerate(hits))
    return Run(phase=f"p{number}", totals=Totals(inputs, rows), stated_change=Change(lines))


def table(trials: int, rng: np.random.Generator) -> Iterator[list[str]]:
    yield ["campaign", "held up"]
    laws = list(SIZES.values())
    for name, plan in ROWS.items():
        trial = tqdm(range(trials), name, disable=None, leave=False)
        refuted = [is_refuted(simulated(plan, laws[at % len(laws)], rng)) for at in trial]
        yield [name, f"{sum(refuted)} of {trials}"]
