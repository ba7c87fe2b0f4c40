"""Everything the history knows of a run apart from its tests."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from ..errors import Notice
from ..runs.result import Outcome
from ..runs.run import HitsRow, Problem, Totals

_DETAILS = ("problems", "totals", "notices", "narrowed", "executed")


@dataclass(frozen=True)
class RunHeader:
    id: str
    generation: int
    """How many times this run was forgotten before it was added again."""
    recorded: int
    """Nanoseconds since 1970. With `id`, it orders the runs alike in every history."""
    follows: int
    """`recorded` of the latest run in the history to which this one was first added."""
    phase: str
    label: str
    revision: str
    environment: str
    shard: str
    problems: tuple[Problem, ...]
    totals: Totals | None
    notices: tuple[Notice, ...]
    narrowed: bool
    executed: int

    @property
    def position(self) -> tuple[int, str]:
        return self.recorded, self.id

    @property
    def phase_key(self) -> str:
        if self.phase:
            return f"name:{self.phase}"
        return f"revision:{self.revision}" if self.revision else f"run:{self.id}"

    def repeats(self, earlier: "RunHeader") -> bool:
        """Whether this run tried again where `earlier` ran, and is not a job beside it."""
        is_same_place = self.environment != "" and self.environment == earlier.environment
        ours, theirs = set(self.shard.split()), set(earlier.shard.split())
        is_same_part = not (ours and theirs and ours.isdisjoint(theirs))
        return is_same_place and is_same_part and earlier.recorded <= self.follows

    def has_revision_of(self, other: "RunHeader") -> bool:
        return self.revision != "" and self.revision == other.revision

    def may_follow_fix(self, earlier: "RunHeader") -> bool:
        """Whether the code may have been fixed between `earlier` and this run."""
        if self.revision and earlier.revision:
            return self.revision != earlier.revision
        return self.phase_key != earlier.phase_key or self.repeats(earlier)

    def row(self) -> tuple[Any, ...]:
        values = asdict(self)
        details = {name: values.pop(name) for name in _DETAILS}
        return *values.values(), json.dumps(details, separators=(",", ":"))

    @classmethod
    def from_row(cls, row: list[Any]) -> "RunHeader":
        details = json.loads(row[-1])
        return cls(  # type: ignore[misc]
            *row[:-1],
            problems=tuple(_problem(**each) for each in details["problems"]),
            totals=details["totals"] and _totals(**details["totals"]),
            notices=tuple(Notice(**each) for each in details["notices"]),
            narrowed=details["narrowed"],
            executed=details["executed"],
        )


def _problem(name: str, message: str, counted_as: int | None) -> Problem:
    return Problem(name, message, None if counted_as is None else Outcome(counted_as))


def _totals(inputs: float | None, hits: list[dict[str, Any]], new_defects: int | None) -> Totals:
    return Totals(inputs, tuple(HitsRow(**each) for each in hits), new_defects)
