"""Real pytest suites under planted faults: does the bound hold, and is the count right?"""

from collections.abc import Iterator

import numpy as np

from pytest_reliability import Evidence, fit

from .campaigns import rows

NAMES = ("boltons", "sqlparse", "marshmallow", "humanize")
PLANTED = 80


def catches(name: str) -> np.ndarray:
    """Which test function catches which fault. It does if any of its cases fails."""
    functions = [_numbers(row["cases"]) for row in rows(f"suites/{name}-tests.csv")]
    faults = [_numbers(row["failing_cases"]) for row in rows(f"suites/{name}-faults.csv")]
    return np.array([[not cases.isdisjoint(each) for each in faults] for cases in functions])


def _numbers(ranges: str) -> set[int]:
    ends = ([int(end) for end in each.split("-")] for each in ranges.split())
    return {number for each in ends for number in range(each[0], each[-1] + 1)}


def evidence_of(table: np.ndarray) -> Evidence:
    hits = table.sum(0)
    return Evidence.from_phases([len(table)], [hits[hits > 0].tolist()])


def halved(table: np.ndarray, rng: np.random.Generator) -> tuple[float, float]:
    """The bound from half of the functions, and the share of the rest that hit another fault."""
    planted = table[:, rng.choice(table.shape[1], PLANTED, replace=False)]
    known, later = np.array_split(rng.permutation(planted), 2)
    truth = later[:, ~known.any(0)].any(1).mean()
    return fit(evidence_of(known)).risk_bound(), float(truth)


def table(trials: int, rng: np.random.Generator) -> Iterator[list[str]]:
    yield ["suite", "bound exceeded", "bound over truth", "faults never caught", "estimate"]
    for name in NAMES:
        suite = catches(name)
        bounds, truths = np.transpose([halved(suite, rng) for _ in range(trials)])
        count = fit(evidence_of(suite)).remaining_defects.summary()
        yield [
            name,
            f"{np.mean(truths > bounds):.1%}",
            f"x{1 / np.median(truths / bounds):.1f}",
            str((~suite.any(0)).sum()),
            f"{count.median:,.0f} ({count.low:,.0f} to {count.high:,.0f})",
        ]
