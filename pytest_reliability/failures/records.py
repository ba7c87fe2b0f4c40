"""The record of failures over time.

An *occurrence* is one failure in one run. It is *cleared* once its test passes on code that may
have been fixed. A defect's *record* is all of its occurrences, and what the user says of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..runs.case_names import Role
from ..runs.header import HitsRow, RunHeader
from ..settings.defect_rules import Rule
from .stored import StoredFailure


@dataclass(frozen=True, slots=True)
class Clearance:
    """The later pass that cleared a failure, and the testing since."""

    phase: int
    position: int
    """That of the run with the pass."""
    clean_inputs: int
    clean_draws: int
    """Passing executions of the failed test's function, if it draws random input."""
    is_proof: bool = False
    """Whether the very draws that had failed were repeated, and passed."""


@dataclass(frozen=True, slots=True)
class WrittenTest:
    """A test function, and those of its cases that are one input with a failed one."""

    function: int
    """The number that it had as a parent before it ever moved."""
    batch: int
    """The phase in which these cases came."""
    ever_passed: bool
    """Whether any of them has."""


@dataclass(frozen=True, eq=False, slots=True)
class Occurrence:
    """One failure in one run."""

    run: RunHeader
    phase: int
    stored: StoredFailure
    test: int
    """The same number wherever the test has moved."""
    parent: int
    draw: int
    """Which input of a random-input test this was."""
    parent_draws: int
    """How many inputs the random-input tests of its parent had drawn by then."""
    is_old_test: bool
    """Whether this very input had run in an earlier phase."""
    passed_before: bool
    """Whether this very input had passed on another known revision."""
    passed_on_retry: bool
    """In a later run on the same revision and environment."""
    ever_passed: bool
    clearance: Clearance | None
    role: int = Role.TEST
    case_of: WrittenTest | None = None
    hits: int | None = None
    """If its failing draws were counted, how many of them were new inputs."""

    parent_drew: bool = False
    """Whether its parent was ever in an until-run. Its draws are then inputs, not executions."""
    has_void_seeds: bool = False
    """Whether its seeds have passed on code that failed with them, and so do not repeat it."""

    @property
    def weight(self) -> int:
        """How many inputs it stands for."""
        return 1 if self.hits is None else self.hits


@dataclass(frozen=True)
class Label:
    """A defect's ID, with where that came from and why its failures count as one."""

    id: str
    source: str
    reason: str
    title: str = ""


@dataclass(eq=False)
class DefectRecord:
    """All that is known of one defect. Occurrences are in the order of their runs."""

    label: Label
    rule: Rule
    occurrences: list[Occurrence] = field(default_factory=list)
    table_rows: list[tuple[int, HitsRow]] = field(default_factory=list)
    """With the number of each row's phase."""

    @cached_property
    def phases(self) -> Sequence[int]:
        """The numbers of the phases that saw it, in order."""
        in_tables = (phase for phase, _ in self.table_rows)
        return sorted({*(each.phase for each in self.occurrences), *in_tables})


def occurrences_of(defects: Iterable[DefectRecord]) -> Iterator[Occurrence]:
    """The failures behind all of these defects."""
    return (each for defect in defects for each in defect.occurrences)
