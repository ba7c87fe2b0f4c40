"""The sampler beside the exact posterior on the paper's data: agreement, mixing and time."""

import math
import time

import numpy as np

from benchmarks.data import data_folder
from benchmarks.paper_data import commercial, isro
from pytest_reliability import Evidence, fit

DATA_SETS = {
    "commercial": (commercial, {"max_defects": 500}, 100),
    "ISRO": (isro, {"max_defects": 200, "grouped": True}, 25),
}


def compare(exact, sampled):
    print(
        "| quantity | exact mean | sd | 95% interval | sampled mean | Monte Carlo errors apart "
        "| R-hat | effective draws |\n|---|---|---|---|---|---|---|---|"
    )
    for name, diagnostic in sampled.diagnostics.items():
        truth, mean = getattr(exact, name).summary(), getattr(sampled, name).mean
        apart = abs(mean - truth.mean) / truth.sd * math.sqrt(diagnostic.effective_draws)
        print(
            f"| {name} | {truth.mean:.4g} | {truth.sd:.4g} | {truth.low:.4g} to {truth.high:.4g} "
            f"| {mean:.4g} | {apart:.1f} | {diagnostic.r_hat:.4f} "
            f"| {diagnostic.effective_draws:,.0f} |"
        )


def decisions(exact, sampled, max_size):
    print(f"\n| at size {max_size} | reliability | more inputs to reach 0.95 |\n|---|---|---|")
    for title, posterior in (("exact", exact), ("sampled", sampled)):
        reliability = posterior.reliability(max_size=max_size)
        print(f"| {title} | {reliability:.6f} | {posterior.inputs_needed(max_size=max_size):,} |")


def replayed_size(sampled):
    """The mean size left if the campaign were run afresh on every defect, found ones included."""
    sizes = np.maximum(sampled._sizes, 0)
    missed = np.exp(-sampled._hazards[:, None] * sampled.evidence.inputs * sizes)
    return (sizes * missed).sum(1).mean()


def main():
    folder = data_folder()
    fit(Evidence(), "paper", engine="mcmc", max_defects=1).r.summary()  # Compile before timing.
    for title, (read, options, max_size) in DATA_SETS.items():
        exact = fit(read(folder), "paper", **options)
        sampled = fit(exact.evidence, "paper", engine="mcmc", **options)
        wall, cpu = time.perf_counter(), time.process_time()
        effective = sampled.diagnostics["r"].effective_draws
        print(
            f"### {title}\n\n{effective:,.0f} effective draws of r in "
            f"{time.perf_counter() - wall:.1f} seconds ({time.process_time() - cpu:.1f} of CPU).\n"
        )
        compare(exact, sampled)
        decisions(exact, sampled, max_size)
        print()
        if not options.get("grouped"):
            print(f"Replaying the campaign leaves a mean size of {replayed_size(sampled):.0f}.\n")


if __name__ == "__main__":
    main()
