"""How fast `--reliability-until` draws, how near it stops, and what a million draws leave."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

TRIVIAL = "def test_it(fresh_random): fresh_random.random()"
SLOW = "import time\ndef test_it(fresh_random): time.sleep(0.05)"
HYPOTHESIS = """
import time
from hypothesis import given, strategies as st
times = []
@given({strategy})
def test_it(value):
    times.append(time.perf_counter())
def teardown_module():
    open("pace", "w").write(str((len(times) - 500) / (times[-1] - times[500])))
"""
AGAIN_AND_AGAIN = "import pytest\npytestmark = pytest.mark.parametrize('_', range(80))\n"
STRATEGIES = ("st.integers()", "st.text()", "st.lists(st.integers())")
STRATEGIES += ("st.dictionaries(st.text(), st.floats())",)
ROUNDS = 7
NEEDED = 2_995


class Project:
    """One run of pytest on one test file, in a new folder."""

    def __init__(self, source: str, *options: str) -> None:
        with tempfile.TemporaryDirectory() as name:
            folder, began = Path(name), time.monotonic()
            (folder / "test_it.py").write_text(source, "utf-8")
            command = [sys.executable, "-m", "pytest", "--junitxml=junit.xml", *options]
            with (folder / "log").open("w") as log:
                process = subprocess.Popen(command, cwd=folder, stdout=log)
                self.megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
            self.seconds = time.monotonic() - began
            self.files = {f.name: f.read_bytes() for f in folder.rglob("*") if f.is_file()}

    @property
    def drawing(self) -> dict:
        return json.loads(self.files["report.json"])["drawing"]


def until(source: str, duration: str = "1h", risk: float = 0.001) -> Project:
    options = f"--reliability-until={duration}", f"--reliability-max-risk={risk}"
    return Project(source, *options, "--reliability-json=report.json")


def trivial() -> None:
    drawings = [until(TRIVIAL).drawing for _ in range(ROUNDS)]
    pace = median(each["draws"] / each["seconds"] for each in drawings)
    most = max(each["draws"] for each in drawings)
    print(f"trivial: {pace:,.0f} draws a second; {most:,} draws, {most / NEEDED - 1:.1%} over")


def hypothesis() -> None:
    for strategy in STRATEGIES:
        source, speeds, shares = HYPOTHESIS.format(strategy=strategy), [], []
        for _ in range(ROUNDS):
            own = Project(AGAIN_AND_AGAIN + source.replace("(value)", "(_, value)"))
            ours = until(source + "    open('made', 'w').write(str(len(times)))", risk=0.0004)
            speeds.append(float(ours.files["pace"]) / float(own.files["pace"]))
            shares.append(ours.drawing["draws"] / int(ours.files["made"]))
        print(f"{strategy}: {median(speeds):.0%} of its speed; {median(shares):.0%} are new")


def time_limit() -> None:
    longest = max(until(SLOW, "10s").seconds for _ in range(ROUNDS))
    print(f"a limit of 10 s: the whole command took at most {longest:.1f} s")


def million() -> None:
    for risk in (0.001, 0.0000032):
        run = until(TRIVIAL, risk=risk)
        sizes = (
            f"{name} {len(run.files[name]):,} B" for name in ("history.db", "junit.xml", "log")
        )
        print(f"{run.drawing['draws']:,} draws: {run.megabytes:.0f} MB, {', '.join(sizes)}")


if __name__ == "__main__":
    for part in (trivial, hypothesis, time_limit, million):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
