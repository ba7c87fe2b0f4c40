"""Write a history of many commits: `python -m benchmarks.speed.grow_commits PATH COMMITS`."""

import random
import sys
from dataclasses import replace
from pathlib import Path

from pytest_reliability import Failure, Outcome, Result, Run
from pytest_reliability.history.store import History
from pytest_reliability.runs.changes import Change

TESTS, DRAWS = 500, 20


def run_on(commit: int) -> Run:
    """The suite gains a test with every tenth commit, and one commit in ten breaks some."""
    rng, tests = random.Random(commit), TESTS + commit // 10
    results = [Result("tests.test_app", f"test_{n}", Outcome.PASSED) for n in range(tests)]
    results.append(
        Result("tests.test_app", "test_random", Outcome.PASSED, fresh_input=True, examples=DRAWS)
    )
    for each in rng.sample(results[:TESTS], rng.choice([1, 1, 2, 3, 8]) * (commit % 10 == 5)):
        broken = Failure("assert False")
        results.append(
            replace(each, outcome=Outcome.FAILED, failure=broken, defects=(f"R{commit}",))
        )
    change = Change(round(rng.lognormvariate(4, 1.2)))
    return replace(Run.from_results(results), revision=f"{commit:040x}"[::-1], stated_change=change)


def main(path: Path, commits: int) -> None:
    with History.open(path) as history:
        for start in range(0, commits, 500):
            history.add([run_on(commit) for commit in range(start, min(start + 500, commits))])


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
