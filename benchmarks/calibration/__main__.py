"""Is the risk bound kept, does it withstand an outage, and how good are the forecasts?"""

import argparse
from collections.abc import Iterator

import numpy as np

from . import bounds, changing, forecasts, outages, refutations, suites

PARTS = (
    "bounds",
    "further",
    "outages",
    "forecasts",
    "changes",
    "further-changes",
    "suites",
    "refutations",
)


def table(part: str, trials: int, rng: np.random.Generator) -> Iterator[list[str]]:
    if part == "bounds":
        return bounds.table(bounds.standard_rows(), ("paper", "robust"), trials, rng)
    if part == "further":
        return bounds.table(bounds.further_rows(), ("robust",), max(trials // 2, 1), rng)
    if part == "outages":
        return outages.table(max(trials // 200, 1), rng)
    if part == "changes":
        return changing.table(changing.PLANS, trials, rng)
    if part == "further-changes":
        return changing.table(changing.FURTHER_PLANS, max(trials * 2 // 5, 4), rng)
    if part == "suites":
        return suites.table(trials, rng)
    if part == "refutations":
        return refutations.table(max(trials // 5, 1), rng)
    return forecasts.table(
        {
            "commercial": forecasts.commercial_tasks(max(trials // 25, 1), rng),
            "pools": forecasts.pool_tasks(max(trials // 50, 1) * 4, rng),
            "growth sets, early": forecasts.growth_tasks(1),
            "growth sets, late": forecasts.growth_tasks(2),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="print one table")
    parser.add_argument("--trials", type=int, default=1000, help="for each row of the first table")
    parser.add_argument("--seed", type=int, default=31)
    options = parser.parse_args()
    for part in [options.only] if options.only else PARTS:
        rows = table(part, options.trials, np.random.default_rng([options.seed, PARTS.index(part)]))
        header = next(rows)
        print(f"\n## {part}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
