"""A run's *header*: all that the history knows of it apart from its tests."""

from dataclasses import dataclass, field

from ..errors import Notice
from .changes import Change
from .drawing import Drawing
from .result import Outcome
from .revisions import edits_in, is_same_commit
from .selection import Selection


@dataclass(frozen=True)
class Problem:
    """Why a run is not complete: a collection or suite error, an interruption, a selection."""

    name: str
    message: str
    counted_as: Outcome | None = None
    """Set where the runner reported it as a test case, so that our counts match the runner's."""

    @property
    def sentence(self) -> str:
        """Its name and the first line of its message."""
        first_line = self.message.strip().partition("\n")[0]
        return f"{self.name}: {first_line}" if self.name else first_line


@dataclass(frozen=True)
class HitsRow:
    """One row of a hits table."""

    defect: str
    hits: int
    exposure: float | None = None


@dataclass(frozen=True)
class Totals:
    """One phase of a table that names no tests."""

    inputs: float | None
    """None for an inspection."""
    hits: tuple[HitsRow, ...] = ()
    new_defects: int | None = None
    """Set by a counts table, where hits are unknown."""


@dataclass(frozen=True)
class RunHeader:
    """A stored run without its tests. `Run` describes the fields that both have."""

    id: str
    generation: int
    """How many times this run was forgotten before it was added again."""
    recorded: int
    """Nanoseconds since 1970. It orders the runs that git's ancestry does not."""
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
    commit: str = ""
    selection: Selection | None = None
    by_pytest: bool = False
    was_killed: bool = False
    shard_group: str = ""
    """What it shares with the other shards of its suite, if not its environment."""
    stated_change: Change | None = None
    drawing: Drawing | None = None
    passed_seeds: tuple[int, ...] = ()
    position: int = field(default=0, compare=False)
    """Its place in this history's order, from 1. It is 0 until the ledger has entered the run."""

    @property
    def phase_key(self) -> str:
        """What all runs of its phase share: a name, or else a revision, or else its own ID."""
        if self.phase:
            return f"name:{self.phase}"
        return f"revision:{self.revision}" if self.revision else f"run:{self.id}"

    @property
    def code(self) -> str:
        """What it tested: its commit and any edits, even if a tag named them, or its revision."""
        if not self.commit or self.revision.startswith(self.commit):
            return self.revision
        edits = edits_in(self.revision)
        return f"{self.commit}+{edits}" if edits else self.commit

    def has_revision_of(self, other: "RunHeader") -> bool:
        """Whether both are known to have tested the same code."""
        if is_same_commit(self.commit, other.commit):
            return edits_in(self.revision) == edits_in(other.revision)
        return self.revision != "" and self.revision == other.revision
