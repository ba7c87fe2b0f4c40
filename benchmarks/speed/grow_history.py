"""Write a history of many runs: `python -m benchmarks.speed.grow_history PATH RUNS`."""

import random
import sys
from dataclasses import replace
from pathlib import Path

from .workloads import write_junit

TESTS = 10_000


def write_run(path: Path, number: int) -> Path:
    """A suite that gains a test with each commit, and has two failures in an average run."""
    rng = random.Random(number)
    failing = rng.sample(range(TESTS), rng.randint(0, 4))
    return write_junit(path, TESTS + number, set(failing), stamp=number)


def main(path: Path, runs: int) -> None:
    from pytest_reliability.history.store import History
    from pytest_reliability.readers.discovery.paths import read_paths
    from pytest_reliability.settings.values import ReadOptions

    with History.open(path) as history:
        for number in range(runs):
            [run] = read_paths([str(write_run(path.with_suffix(".xml"), number))], ReadOptions())
            history.add([replace(run, revision=f"{number:040x}"[::-1])])


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
