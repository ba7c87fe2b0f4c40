"""Timing whole commands, and rows of the result table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

PYTHON = sys.executable
COMMAND = str(Path(sys.executable).with_name("pytest-reliability"))

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    is_met: bool

    def __str__(self) -> str:
        return (
            f"| {self.work} | {self.measured} | {self.target} | {'yes' if self.is_met else 'NO'} |"
        )


def run(command: Command, folder: Path) -> Cost:
    """Wall time and peak memory. This process stays small, as a child inherits its peak."""
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def side_by_side(*jobs: Callable[[], Cost], repeats: int) -> list[Cost]:
    """Medians, with the jobs taking turns so that a slow spell weighs on all alike."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [
        Cost(median(c.seconds for c in costs), median(c.megabytes for c in costs))
        for costs in zip(*rounds, strict=True)
    ]


def compare(folder: Path, *commands: Command, repeats: int) -> list[Cost]:
    jobs = [lambda command=command: run(command, folder) for command in commands]
    return side_by_side(*jobs, repeats=repeats)
