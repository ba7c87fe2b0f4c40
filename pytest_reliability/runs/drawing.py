"""A run's *drawing*: the further draws that `--reliability-until` made once the suite had run."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

from .keys import hash_of

Stop = Literal["target", "defect", "time", "exhausted", "interrupt"]
"""Why it ended. `exhausted` means that no test had a new input left to draw."""

MOST_SEEDS = 5
"""Of one failure."""

_SEED = re.compile(r"[A-Za-z0-9_-]{1,2000}")
# Of several drawings, the one that ended least well speaks for all.
_WORST_FIRST: tuple[Stop, ...] = ("defect", "interrupt", "time", "target", "exhausted")


@dataclass(frozen=True)
class DrawnTest:
    """What one test function gave, in all of its cases."""

    test: str
    """`suite::function`, as the parent of its results is called."""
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
    conditions: str = ""
    """A digest of what the revision does not cover: the cases that drew, and the packages."""

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        """The reverse of `asdict`. It raises `ValueError` for what no drawing could have given."""
        tests = tuple(DrawnTest(**each) for each in fields["tests"])
        conditions = str(fields.get("conditions", ""))
        drawing = cls(fields["stopped_by"], fields["seconds"], fields["workers"], tests, conditions)
        counts = [drawing.workers, *(n for each in tests for n in (each.draws, each.failures))]
        times = [drawing.seconds, *(each.seconds for each in tests)]
        if not (
            drawing.stopped_by in get_args(Stop)
            and all(map(is_count, counts))
            and all(0 <= each < math.inf for each in times)
            and all(isinstance(t.test, str) and isinstance(t.exhausted, bool) for t in tests)
        ):
            raise ValueError("not a drawing")
        return drawing

    @classmethod
    def union(cls, drawings: Sequence[Self]) -> Self | None:
        """Those of shards or matrix jobs, which drew side by side."""
        if len(drawings) < 2:
            return next(iter(drawings), None)
        tests: dict[str, list[DrawnTest]] = {}
        for each in (test for drawing in drawings for test in drawing.tests):
            tests.setdefault(each.test, []).append(each)
        return cls(
            min((each.stopped_by for each in drawings), key=_WORST_FIRST.index),
            max(each.seconds for each in drawings),
            sum(each.workers for each in drawings),
            tuple(_added_up(tests[name]) for name in sorted(tests)),
            " ".join(sorted({each.conditions for each in drawings})),
        )

    def renamed(self, name: Callable[[str], str]) -> Self:
        """With other names for its tests, as when their secrets are masked."""
        return replace(self, tests=tuple(replace(t, test=name(t.test)) for t in self.tests))


def _added_up(parts: Sequence[DrawnTest]) -> DrawnTest:
    return DrawnTest(
        parts[0].test,
        sum(each.draws for each in parts),
        sum(each.failures for each in parts),
        sum(each.seconds for each in parts),
        all(each.exhausted for each in parts),
    )


def is_count(value: object) -> bool:
    """Whether a value that was read from JSON is a whole number, and not negative."""
    return type(value) is int and value >= 0


def accepted_seeds(seeds: Iterable[str]) -> tuple[str, ...]:
    """The first few that are well formed. Reports put them in a command, so no other may pass."""
    return tuple(filter(_SEED.fullmatch, seeds))[:MOST_SEEDS]


def key_of_seeds(test_key: int, seeds: Sequence[str]) -> int:
    """What a run notes of a stored failure once it has repeated all its seeds, and they passed."""
    return hash_of(" ".join([str(test_key), *sorted(seeds)]))
