"""The simulation study of Dey and Chakraborty, beside the figures in their Tables 1 and 2."""

import argparse
import math
import time

import numpy as np

from pytest_reliability import fit
from pytest_reliability.model.simulate import simulate
from pytest_reliability.text.progress import progress

DEFECTS, PHASES, MAX_DEFECTS = 200, 5, 400
SCENARIOS = ((1000, 0.75e-5), (2000, 0.75e-5), (1000, 1.5e-5), (2000, 1.5e-5))
PUBLISHED_DATA_SETS = 50

# For each measure: the published mean in each scenario, and the last digit it was rounded to.
PUBLISHED = {
    "defects found": ((106, 132, 130, 149), 1),
    "hits": ((144, 224, 224, 370), 1),
    "N: relative bias": ((0.02, 0.03, 0.02, 0.01), 0.01),
    "N: coefficient of variation": ((0.10, 0.06, 0.06, 0.05), 0.01),
    "N: coverage": ((0.94, 0.92, 0.92, 0.96), 0.01),
    "r: relative bias": ((-0.01, -0.02, 0.0, 0.02), 0.01),
    "r: coefficient of variation": ((0.19, 0.15, 0.15, 0.13), 0.01),
    "r: coverage": ((0.94, 0.90, 0.94, 0.96), 0.01),
}


def trial(inputs, r, seed):
    """One data set's value of each measure."""
    evidence = simulate(defects=DEFECTS, phases=PHASES, inputs=inputs, r=r, seed=seed).evidence()
    posterior = fit(evidence, "paper", max_defects=MAX_DEFECTS)
    values = [evidence.found, sum(evidence.hits)]
    for estimate, truth in (
        (posterior.total_defects.summary(), DEFECTS),
        (posterior.r.summary(), r),
    ):
        covered = estimate.low <= truth <= estimate.high
        values += [estimate.mean / truth - 1, estimate.sd / estimate.mean, covered]
    return values


def run(data_sets):
    """Axes are scenario, data set and measure."""
    results = np.empty((len(SCENARIOS), data_sets, len(PUBLISHED)))
    with progress("Simulating", len(SCENARIOS) * data_sets, "fit") as done:
        for scenario, index in np.ndindex(results.shape[:2]):
            seed = index * len(SCENARIOS) + scenario
            results[scenario, index] = trial(*SCENARIOS[scenario], seed)
            done(1)
    return results


def standard_errors_apart(values, published, rounding):
    """Both studies are samples; the paper's rounding is allowed for first."""
    error = values.std(ddof=1) * math.sqrt(1 / len(values) + 1 / PUBLISHED_DATA_SETS)
    gap = max(abs(values.mean() - published) - rounding / 2, 0)
    return gap / (error or math.sqrt(published * (1 - published) / len(values)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=PUBLISHED_DATA_SETS, help="per scenario")
    data_sets = parser.parse_args().data_sets
    if data_sets < 2:
        parser.error("--data-sets must be 2 or more")
    start = time.process_time()
    results = run(data_sets)
    titles = " | ".join(f"{inputs:,} inputs, r = {r:g}" for inputs, r in SCENARIOS)
    print(f"| mean: ours (paper's) | {titles} |\n|---|---|---|---|---|")
    gaps = []
    for column, (measure, (published, rounding)) in enumerate(PUBLISHED.items()):
        pairs = list(zip(results[..., column], published, strict=True))
        digits = 1 if rounding == 1 else 3
        cells = " | ".join(f"{ours.mean():.{digits}f} ({theirs:g})" for ours, theirs in pairs)
        print(f"| {measure} | {cells} |")
        gaps += [(standard_errors_apart(*pair, rounding), measure) for pair in pairs]
    print(
        f"\n{len(SCENARIOS) * data_sets:,} fits in {time.process_time() - start:.1f} CPU seconds. "
        f"{sum(gap <= 2 for gap, _ in gaps)} of {len(gaps)} means are within two standard errors "
        f"of the paper's; the furthest is {max(gaps)[0]:.1f} away ({max(gaps)[1]})."
    )


if __name__ == "__main__":
    main()
