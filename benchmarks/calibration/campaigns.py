"""Test campaigns whose true remaining risk is known."""

import csv
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pytest_reliability import Evidence

from ..data import data_folder

DEFECTS = 200
RANKS = np.arange(1, DEFECTS + 1)


def two_sizes(rng: np.random.Generator, large: float = 6) -> np.ndarray:
    return np.where(rng.random(DEFECTS) < 0.8, 0.15, large)


SIZES: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "Gamma(0.5, scale 2), the paper's": lambda rng: rng.gamma(0.5, 2, DEFECTS),
    "all equal": lambda rng: np.ones(DEFECTS),
    "LogNormal(-0.5, 1)": lambda rng: rng.lognormal(-0.5, 1, DEFECTS),
    "LogNormal(-0.5, 2)": lambda rng: rng.lognormal(-0.5, 2, DEFECTS),
    "LogNormal(0, 3)": lambda rng: rng.lognormal(0, 3, DEFECTS),
    "50/i": lambda rng: 50 / RANKS,
    "(67/i)²": lambda rng: (67 / RANKS) ** 2,
    "0.15 for four in five, else 6": two_sizes,
}


@dataclass(frozen=True)
class Campaign:
    inputs: list[int]
    hits: list[list[int]]
    """For each phase, the hits of each defect that was new in it."""
    risk: float
    """The true chance that one more input hits a defect not yet found."""

    @property
    def evidence(self) -> Evidence:
        return Evidence.from_phases(self.inputs, self.hits)


def simulated(sizes: np.ndarray, rng: np.random.Generator, phases=(1000,) * 5) -> Campaign:
    """Inputs hit defects independently, and each phase's finds are fixed before the next."""
    chances = np.minimum(4e-4 * sizes, 0.5)
    hits = []
    for inputs in phases:
        drawn = rng.binomial(inputs, chances)
        hits.append(drawn[drawn > 0].tolist())
        chances = chances[drawn == 0]
    return Campaign(list(phases), hits, float(1 - np.prod(1 - chances)))


def replayed(reveals: np.ndarray, phases: list[np.ndarray]) -> tuple[Campaign, np.ndarray]:
    """Run each phase's rows of a tests-by-defects table. Also gives the unfound defects' part."""
    hits = []
    for tests in phases:
        drawn = reveals[tests].sum(axis=0)
        hits.append(drawn[drawn > 0].tolist())
        reveals = reveals[:, drawn == 0]
    inputs = [len(tests) for tests in phases]
    return Campaign(inputs, hits, float(reveals.any(axis=1).mean())), reveals


def drawn_from(pool: np.ndarray, rng: np.random.Generator) -> tuple[Campaign, np.ndarray]:
    return replayed(pool, list(rng.integers(len(pool), size=(4, 40))))


def pools() -> list[np.ndarray]:
    """For each program of the Siemens suite, which test reveals which seeded fault."""
    tables = []
    for pool in rows("pools/sizes.csv"):
        pairs = [(int(row["test"]) - 1, row["defect"]) for row in rows(f"pools/{pool['pool']}.csv")]
        tables.append(table_of(pairs, int(pool["tests"])))
    return tables


def commercial() -> np.ndarray:
    """Which of the paper's commercial tests revealed which defect, in any cycle."""
    tests: dict[str, int] = {}
    pairs = []
    for row in rows("paper/commercial.csv"):
        test = tests.setdefault(row["test"], len(tests))
        pairs += [(test, defect) for defect in row["defects"].split(";") if defect]
    return table_of(pairs, len(tests))


def table_of(pairs: list[tuple[int, str]], tests: int) -> np.ndarray:
    names, columns = np.unique([defect for _, defect in pairs], return_inverse=True)
    table = np.zeros((tests, len(names)), bool)
    table[[test for test, _ in pairs], columns] = True
    return table


def rows(name: str) -> list[dict[str, str]]:
    with (data_folder() / name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
