"""The exact fit of the commercial data beside the same model sampled by JAGS, in CPU time."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.data import data_folder
from benchmarks.paper_data import commercial
from pytest_reliability import fit

MAX_DEFECTS = 500
CHAINS = 3
ITERATIONS = 10_000
QUANTITIES = ("total_defects", "r", "psi")

# The Poisson-Gamma sizes are written as one negative binomial, which halves JAGS's size nodes.
MODEL = """
model {
  psi ~ dbeta(1, 1)
  logit_r ~ dunif(-20, 20)
  r <- ilogit(logit_r)
  for (i in 1:M) {
    z[i] ~ dbern(psi)
    S[i] ~ dnegbin(0.01 / 1.01, 0.5)
    y[i] ~ dbin(z[i] * (1 - pow(1 - r, S[i])), E[i])
  }
  total_defects <- sum(z)
}
"""


def measure() -> dict:
    """`exact_seconds`, `jags_seconds`, and the posterior means `exact_means` and `jags_means`."""
    if not shutil.which("jags"):
        sys.exit("skipped: JAGS is not installed. On Debian: apt-get install jags")
    evidence = commercial(data_folder())
    posterior = fit(evidence, "paper", max_defects=MAX_DEFECTS)
    jags_seconds, jags_means = _run_jags(evidence)
    return {
        "exact_seconds": statistics.median(_time_exact(evidence) for _ in range(21)),
        "jags_seconds": jags_seconds,
        "exact_means": {name: getattr(posterior, name).mean for name in QUANTITIES},
        "jags_means": jags_means,
    }


def _time_exact(evidence):
    start = time.process_time()
    fit(evidence, "paper", max_defects=MAX_DEFECTS).inputs_needed(max_size=100)
    return time.process_time() - start


def _run_jags(evidence):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in _files(evidence).items():
            (folder / file).write_text(text)
        before = os.times()
        run = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True)
        after = os.times()
        if run.returncode or not (folder / "CODAindex.txt").exists():
            sys.exit(f"JAGS failed:\n{run.stdout}{run.stderr}")
        seconds = after.children_user - before.children_user
        return seconds + after.children_system - before.children_system, _means(folder)


def _files(evidence):
    unseen = MAX_DEFECTS - evidence.found
    data = _dump(
        M=[MAX_DEFECTS],
        y=[*evidence.hits, *[0] * unseen],
        E=[*evidence.exposures, *[evidence.inputs] * unseen],
        z=[1] * evidence.found + ["NA"] * unseen,
    )
    chains = range(1, CHAINS + 1)
    script = [
        'model in "model"',
        'data in "data"',
        f"compile, nchains({CHAINS})",
        *(f'parameters in "start{chain}", chain({chain})' for chain in chains),
        "initialize",
        f"update {ITERATIONS // 2}",
        *(f"monitor {name}" for name in QUANTITIES),
        f"update {ITERATIONS // 2}",
        "coda *",
        "exit\n",
    ]
    starts = {f"start{chain}": _start(chain) for chain in chains}
    return {"model": MODEL, "data": data, "script": "\n".join(script), **starts}


def _start(chain):
    generator = {".RNG.name": ['"base::Mersenne-Twister"'], ".RNG.seed": [chain]}
    return _dump(logit_r=[-10 - chain / 2], S=[50] * MAX_DEFECTS, **generator)


def _dump(**vectors):
    texts = {name: ", ".join(map(str, values)) for name, values in vectors.items()}
    return "".join(
        f'"{name}" <- c({text})\n' if "," in text else f'"{name}" <- {text}\n'
        for name, text in texts.items()
    )


def _means(folder):
    draws = np.array([np.loadtxt(path)[:, 1] for path in folder.glob("CODAchain*.txt")])
    index = (line.split() for line in (folder / "CODAindex.txt").read_text().splitlines())
    return {name: float(draws[:, int(first) - 1 : int(last)].mean()) for name, first, last in index}


def main():
    result = measure()
    print("| engine | CPU seconds | N | r | psi |\n|---|---|---|---|---|")
    for engine, title in (("exact", "exact, with the stopping phase"), ("jags", "JAGS")):
        means = " | ".join(f"{result[f'{engine}_means'][name]:.4g}" for name in QUANTITIES)
        print(f"| {title} | {result[f'{engine}_seconds']:.3g} | {means} |")
    print(
        f"\nThe exact fit is {result['jags_seconds'] / result['exact_seconds']:,.0f} times faster."
    )


if __name__ == "__main__":
    main()
