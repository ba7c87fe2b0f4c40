"""A run's *drawing*: the further draws that `--reliability-until` made once the suite had run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

from .keys import hash_of

Stop = Literal["target", "defect", "time", "exhausted", "interrupt"]
"""Why it ended. `exhausted` means that no test had a new input left to draw."""


@dataclass(frozen=True)
class DrawnTest:
    """What one test function gave, in all of its cases."""

    test: str
    draws: int
    """Those that count as inputs."""
    failures: int
    """Part of `draws`."""
    seconds: float
    """The time that it ran for, in all workers together."""
    exhausted: bool


@dataclass(frozen=True)
class Drawing:
    """The draws themselves are in the run's results, as each test's `examples`."""

    stopped_by: Stop
    seconds: float
    """By the clock, from the end of the suite."""
    workers: int
    tests: tuple[DrawnTest, ...]

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        """The reverse of `asdict`."""
        tests = tuple(DrawnTest(**each) for each in fields["tests"])
        return cls(fields["stopped_by"], fields["seconds"], fields["workers"], tests)


def key_of_seeds(test_key: int, seeds: Sequence[str]) -> int:
    """What a run notes of a stored failure once it has repeated all its seeds, and they passed."""
    return hash_of(" ".join([str(test_key), *seeds]))
