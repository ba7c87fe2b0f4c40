"""What the conductor and the drawers tell each other. A test is named by its node ID."""

from dataclasses import dataclass, field
from typing import Any

PackedReport = dict[str, Any]
"""A `TestReport` in the form in which pytest sends it between processes."""


@dataclass(frozen=True)
class Order:
    """Draw up to so many inputs from one test, and come back soon."""

    test: str
    draws: int
    seconds_left: float
    known_kinds: frozenset[str]
    """The ways in which the test has failed so far. They need no further traceback."""


@dataclass(frozen=True)
class FailedDraw:
    """One way in which one draw failed."""

    digest: int
    kind: str
    seed: str
    """Empty if none repeats it."""
    report: PackedReport | None = None
    """Only for the first of its kind."""


@dataclass
class Batch:
    """What came of an order, or of a test's ordinary run. Equal inputs have equal digests."""

    test: str
    is_ordinary_run: bool = False
    tries: int = 0
    """With those that were discarded or skipped."""
    passed: list[int] = field(default_factory=list)
    failed: list[FailedDraw] = field(default_factory=list)
    seconds: float = 0
    can_draw: bool = True
    """False for a test whose outcome does not tell whether a draw failed."""


@dataclass(frozen=True)
class Mishap:
    """A failure between draws, such as in the teardown of a module's fixture."""

    report: PackedReport
