"""Forecasts of new defects, beside those of pysrat's growth models."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.stats import poisson
from tqdm import tqdm

from pytest_reliability import Evidence, fit

from ..data import data_folder
from .campaigns import Campaign, commercial, drawn_from, pools, replayed, rows


@dataclass(frozen=True)
class Task:
    """Phases seen, and the new defects that the next `ahead` inputs really found."""

    inputs: list[float]
    new_defects: list[int]
    evidence: Evidence
    ahead: float
    found: int

    @classmethod
    def after(cls, campaign: Campaign, next_tests: np.ndarray) -> "Task":
        new_defects, found = [len(hits) for hits in campaign.hits], next_tests.any(axis=0).sum()
        return cls(campaign.inputs, new_defects, campaign.evidence, len(next_tests), int(found))


def pool_tasks(trials: int, rng: np.random.Generator) -> list[Task]:
    """Four phases of 40 tests, then as many tests again."""
    tables = pools()
    drawn = (drawn_from(tables[trial % len(tables)], rng) for trial in range(trials))
    return [Task.after(campaign, rng.choice(unfound, 160)) for campaign, unfound in drawn]


def commercial_tasks(trials: int, rng: np.random.Generator) -> list[Task]:
    """A random half of the tests in four phases, then the other half."""
    table, tasks = commercial(), []
    for _ in range(trials):
        seen, rest = np.array_split(rng.permutation(len(table)), 2)
        campaign, unfound = replayed(table, np.array_split(seen, 4))
        tasks.append(Task.after(campaign, unfound[rest]))
    return tasks


def growth_tasks(thirds: int) -> list[Task]:
    """So many thirds of each set's phases, then the next third."""
    tasks = []
    for path in sorted((data_folder() / "growth").glob("*.csv")):
        phases = rows(f"growth/{path.name}")
        inputs = [float(phase["inputs"]) for phase in phases]
        counts = [int(phase["new_defects"]) for phase in phases]
        cut, end = (round(len(phases) * each / 3) for each in (thirds, thirds + 1))
        seen = inputs[:cut], counts[:cut]
        ahead = sum(inputs[cut:end]), sum(counts[cut:end])
        tasks.append(Task(*seen, Evidence.from_counts(*seen), *ahead))
    return tasks


def ours(task: Task, model: str) -> tuple[float, float, float]:
    """The median forecast and its 95% interval."""
    summary = fit(task.evidence, model).new_defects(task.ahead).summary()
    return summary.median, summary.low, summary.high


def pysrat(task: Task) -> tuple[float, float, float]:
    """The same from the Poisson forecast of the growth model that has the best AIC."""
    from pysrat.data.nhpp import NHPPData
    from pysrat.nhpp import models

    data = NHPPData.from_intervals(intervals=task.inputs, counts=task.new_defects)
    names = [name for name in models.__all__ if name != "CanonicalPhaseTypeNHPP"]
    with warnings.catch_warnings(action="ignore"):  # It warns of each fit that converges slowly.
        fits = [getattr(models, name)().fit(data) for name in names]
    best = min((each for each in fits if np.isfinite(each.aic_)), key=lambda each: each.aic_)
    now, later = best.mvf(np.cumsum([sum(task.inputs), task.ahead]))
    return tuple(poisson.ppf([0.5, 0.025, 0.975], max(later - now, 1e-9)))


def table(sets: dict[str, list[Task]]) -> Iterator[list[str]]:
    errors = "mean error", "median error", "of all found"
    yield ["data", "forecaster", *errors, "in 95% interval", "above it"]
    for name, tasks in sets.items():
        found = np.array([task.found for task in tasks])
        needing_hits = [] if tasks[0].evidence.counts else ["paper"]
        for model in ["robust", *needing_hits, "pysrat"]:
            shown = tqdm(tasks, f"{name}, {model}", disable=None, leave=False)
            made = [pysrat(task) if model == "pysrat" else ours(task, model) for task in shown]
            median, low, high = np.transpose(made)
            error, inside = abs(median - found), (low <= found) & (found <= high)
            sizes = f"{error.mean():.1f}", f"{np.median(error):.1f}"
            shares = error.sum() / found.sum(), inside.mean(), np.mean(found > high)
            yield [name, model, *sizes, *(f"{share:.0%}" for share in shares)]
