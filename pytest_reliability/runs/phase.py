"""A *phase*: the testing between two rounds of fixing."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .header import RunHeader, Totals


class Counting(NamedTuple):
    """A way of counting inputs: two settings, and the first phase that `since` lets in."""

    repeats: str = "once"
    parameter_cases: str = "together"
    first: int = 1


STORED_COUNTINGS = tuple(
    Counting(repeats, cases) for repeats in ("once", "count") for cases in ("together", "separate")
)
"""The ways for which the ledger keeps each phase's answer ready. The first is the default."""


class Inputs(NamedTuple):
    """The inputs of one phase's tests."""

    new: int
    drawn: int
    """The part of `new` that is draws. The rest are written tests."""
    repeated: int
    """Earlier inputs that ran again."""
    repeated_draws: int
    """The part of `repeated` that is draws which come again, such as sampled cases."""


@dataclass
class PhaseCounts:
    """How many tests a phase ran, and of what kinds. The names of the fields are stored."""

    executed: int = 0
    skipped: int = 0
    drawn: int = 0
    """Inputs from random-input tests."""
    inputs: list[list[int]] = field(default_factory=list)
    """Its `Inputs` under each of the `STORED_COUNTINGS`, with the markers but no globs."""
    runs_by_job: dict[str, int] = field(default_factory=dict)
    new_tests: int = 0
    moved: int = 0
    """Tests known before in another place. It is stored as 0: see `Moves.applied`."""
    replaced: int = 0
    """Those of `moved` that are cases in the place of others of their functions."""
    vanished: int = 0
    """Tests executed in the phase before, and not in this one."""
    vanished_from: str = ""


@dataclass(frozen=True, eq=False)
class StoredPhase:
    """A phase as the history has it, numbered from 1."""

    number: int
    name: str
    runs: tuple[RunHeader, ...]
    counts: PhaseCounts
    packed_rows: bytes = b""
    """Its tests, as any way of counting needs them. `history.counting.input_rows` unpacks them."""
    packed_suppliers: bytes = b""
    """Its new inputs by parent, counted in the default way."""

    @property
    def totals(self) -> Totals | None:
        """The totals of its last table. Unlike tests they cannot be united, so the last stands."""
        return next((run.totals for run in reversed(self.runs) if run.totals), None)
