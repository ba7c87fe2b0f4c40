"""One function for each piece of work. Each gets an empty folder and yields its rows."""

import json
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean, stdev

from ..data import ROOT, data_folder
from .grow_history import write_run
from .measuring import COMMAND, PYTHON, Cost, Row, compare, run, side_by_side
from .workloads import write_junit, write_table

_FIT = "import json; from benchmarks.jags import measure; print(json.dumps(measure()))"
_WALK = """
import sys
from junitparser import JUnitXml
print(sum(not case.result for suite in JUnitXml.fromfile(sys.argv[1]) for case in suite))
"""
_TRIVIAL_TESTS = """
import pytest

@pytest.mark.parametrize("number", range(10_000))
def test_trivial(number):
    pass
"""


def fit(folder: Path) -> Iterator[Row]:
    times = json.loads(subprocess.check_output([PYTHON, "-c", _FIT], cwd=ROOT))
    ours, theirs = times["exact_seconds"], times["jags_seconds"]
    yield Row(
        "exact fit and stopping phase, commercial data",
        f"{1000 * ours:.0f} ms; JAGS {theirs:.0f} s, {theirs / ours:,.0f} times as long",
        "under 50 ms; 1,000 times",
        ours < 0.05 and theirs > 1000 * ours,
    )


def report(folder: Path) -> Iterator[Row]:
    command = [COMMAND, "report", data_folder() / "paper" / "commercial.csv", "--html=r.html"]
    floor, *costs = compare(
        folder,
        [PYTHON, "-c", "import numpy, scipy.special, jinja2"],
        command,
        [*command, "--model=paper", "--max-defects=500"],
        repeats=41,
    )
    for model, cost in zip(("robust", "paper"), costs, strict=True):
        ratio = cost.seconds / floor.seconds
        measured = f"{cost.seconds:.2f} s, {ratio:.2f} times the imports' {floor.seconds:.2f} s"
        yield Row(f"`report` with HTML on it, `{model}`", measured, "2.5 times", ratio <= 2.5)


def million(folder: Path) -> Iterator[Row]:
    file = write_junit(folder / "big.xml", 1_000_000, range(0, 1_000_000, 2_001))
    ours, theirs = compare(
        folder, [COMMAND, "report", file], [PYTHON, "-c", _WALK, file], repeats=3
    )
    yield Row(
        "`report` on 1,000,000 JUnit cases",
        f"{_both(ours)}; junitparser {_both(theirs)}",
        "no slower; a third of the memory",
        ours.seconds <= theirs.seconds and 3 * ours.megabytes <= theirs.megabytes,
    )


def plugin(folder: Path) -> Iterator[Row]:
    (folder / "test_trivial.py").write_text(_TRIVIAL_TESTS)
    pytest = [PYTHON, "-m", "pytest", "-q", "--disable-plugin-autoload"]
    loaded = [*pytest, "-p", "reliability"]
    commands = pytest, loaded, [*loaded, "--reliability-report"]
    rounds = [[run(command, folder).seconds for command in commands] for _ in range(21)]
    absent, off, on = zip(*rounds, strict=True)
    base = mean(absent)
    extra, margin = _paired_difference(off, absent)
    measured = f"{extra:+.2f} s ± {margin:.2f} on {base:.1f} s"
    yield Row("the plugin off, 10,000 trivial tests", measured, "not measurable", extra <= margin)
    extra, margin = _paired_difference(on, absent)
    allowance = 0.05 * base + 1
    measured, target = f"{extra:+.2f} s ± {margin:.2f}", f"5% and one second: {allowance:.2f} s"
    yield Row("the plugin on", measured, target, extra < allowance)


def _paired_difference(times: Sequence[float], others: Sequence[float]) -> tuple[float, float]:
    """Its mean, and two standard errors: one run differs from the next by more than we add."""
    differences = [time - other for time, other in zip(times, others, strict=True)]
    return mean(differences), 2 * stdev(differences) / len(differences) ** 0.5


def scaling(folder: Path) -> Iterator[Row]:
    sizes = {"phases": 100, "tests": 500, "defects": 500}
    tables = [write_table(folder / "base.csv", **sizes)]
    tables += [write_table(folder / f"{k}.csv", **sizes | {k: 10 * n}) for k, n in sizes.items()]
    commands = ([COMMAND, "report", table, "--html=r.html"] for table in tables)
    base, *grown = compare(folder, *commands, repeats=3)
    for name, cost in zip(sizes, grown, strict=True):
        time, memory = cost.seconds / base.seconds, cost.megabytes / base.megabytes
        measured = f"{time:.1f} times the time, {memory:.1f} times the memory"
        yield Row(f"ten times the {name}", measured, "10 times", max(time, memory) <= 10)


def history(folder: Path) -> Iterator[Row]:
    def add_and_report(runs: int) -> Cost:
        shutil.copy(folder / f"{runs}.db", folder / "work.db")
        added = run([COMMAND, "add", f"next-{runs}.xml", "--revision=next", *work], folder)
        reported = run([COMMAND, "report", "--html=r.html", *work], folder)
        return Cost(added.seconds + reported.seconds, reported.megabytes)

    work = ["--history=work.db"]
    for runs in (10, 1000):
        run([PYTHON, "-m", "benchmarks.speed.grow_history", folder / f"{runs}.db", f"{runs}"], ROOT)
        write_run(folder / f"next-{runs}.xml", runs)
    few, many = side_by_side(lambda: add_and_report(10), lambda: add_and_report(1000), repeats=7)
    ratio, size = many.seconds / few.seconds, (folder / "1000.db").stat().st_size / 1e6
    yield Row(
        "`add` and `report` with 1,000 runs of 10,000 tests stored",
        f"{many.seconds:.2f} s, {ratio:.2f} times the {few.seconds:.2f} s with 10; {size:.1f} MB",
        "2 times; 20 MB",
        ratio <= 2 and size < 20,
    )


def commits(folder: Path) -> Iterator[Row]:
    for count in (10, 5000):
        grow = [PYTHON, "-m", "benchmarks.speed.grow_commits", folder / f"{count}.db", f"{count}"]
        run(grow, ROOT)
    commands = ([COMMAND, "report", f"--history={n}.db", "--html=r.html"] for n in (10, 5000))
    few, many = compare(folder, *commands, repeats=7)
    ratio = many.seconds / few.seconds
    measured = f"{many.seconds:.2f} s, {ratio:.2f} times the {few.seconds:.2f} s on 10"
    yield Row("`report` with HTML on 5,000 commits", measured, "3 times", ratio <= 3)


def _both(cost: Cost) -> str:
    return f"{cost.seconds:.1f} s and {cost.megabytes:.0f} MB"
