"""The kinds of figures behind the charts. They are a private part of an `Assessment`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ..model.distribution import Summary
from ..model.posterior import Threshold


@dataclass(frozen=True)
class PastPoint:
    """What would have been reported after a phase, numbered from 1."""

    phase: int
    reliability: float
    risk_bound: float


@dataclass(frozen=True)
class Bin:
    """The whole numbers from `low` to `high`, and the probability that they hold."""

    low: int
    high: int
    probability: float


@dataclass(frozen=True)
class HitsBin:
    """How many defects have from `low` to `high` hits."""

    low: int
    high: int
    seen: int
    fitted: float


@dataclass(frozen=True)
class ThresholdTable:
    """Reliability for several thresholds, after several amounts of further testing."""

    extra_inputs: Sequence[float]
    rows: Sequence[tuple[Threshold, Sequence[float]]]
    """Each threshold with its reliability after each number of extra inputs."""


class Charts(Protocol):
    """Each is worked out when first read, so a report pays only for what it shows."""

    @property
    def past(self) -> Sequence[PastPoint]:
        """Recent phases that added inputs, ending with the last phase."""

    @property
    def projection(self) -> Sequence[tuple[float, float]]:
        """Extra inputs and the reliability after them, from 0 to beyond the stop.

        Where the best case leads, this is the best case too.
        """

    @property
    def discovery(self) -> Sequence[tuple[int, Summary]]:
        """More phases, and the new defects that they find in all. Empty without a phase size."""

    @property
    def remaining(self) -> Sequence[Bin]:
        """The posterior of the remaining defects: bins of equal width, or else widening ones."""

    @property
    def hits(self) -> Sequence[HitsBin]:
        """The found defects by their hits, beside what the fit expects."""

    @property
    def thresholds(self) -> ThresholdTable:
        """Reliability for the thresholds near the user's."""
