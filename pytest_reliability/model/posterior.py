"""What every fitted model can answer."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, Self

from ..errors import Notice, UsageError
from .distribution import Distribution, Summary, check_probability
from .evidence import Evidence
from .phases import PhaseEvidence
from .search import least_inputs


@dataclass(frozen=True)
class Threshold:
    """The most risk, or the most remaining size, that the user accepts."""

    kind: Literal["risk", "size"]
    value: float

    @classmethod
    def from_either(cls, max_risk: float | None, max_size: float | None) -> "Threshold":
        """The threshold from whichever of the two is given."""
        if max_risk is not None and max_size is None:
            if not max_risk > 0:
                raise UsageError(f"max_risk must be above 0, not {max_risk!r}")
            return cls("risk", max_risk)
        if max_size is not None and max_risk is None:
            if not 0 <= max_size < math.inf:
                raise UsageError(f"max_size must be 0 or more, not {max_size!r}")
            return cls("size", max_size)
        raise UsageError("give either max_risk or max_size")


@dataclass(frozen=True)
class FoundDefect:
    """The estimates for one defect that has been found."""

    size: Summary | None
    detection: Summary
    """The chance that one input hits it."""


class Posterior(ABC):
    """A model fitted to evidence. A quantity that the model cannot estimate is None."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence

    @property
    @abstractmethod
    def risk(self) -> Distribution:
        """The chance that one fresh input hits a defect not yet found."""

    @property
    @abstractmethod
    def remaining_defects(self) -> Distribution | None:
        """How many defects have not been found."""

    @property
    @abstractmethod
    def total_defects(self) -> Distribution | None:
        """How many defects there are, found or not."""

    @property
    @abstractmethod
    def remaining_size(self) -> Distribution | None:
        """The total size of the defects not yet found."""

    @property
    @abstractmethod
    def r(self) -> Distribution | None:
        """The chance that one input hits a defect of size 1."""

    @property
    def psi(self) -> Distribution | None:
        """In the paper's model, the share of its `max_defects` candidates that are real."""
        return None

    @property
    def total_groups(self) -> Distribution | None:
        """In the paper's grouped model, how many groups there are, found or not."""
        return None

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What the fit itself has to warn of."""
        return ()

    @abstractmethod
    def new_defects(self, inputs: float) -> Distribution:
        """How many new defects that many more fresh inputs will find."""

    @abstractmethod
    def found_defects(self) -> Sequence[FoundDefect]:
        """One estimate for each entry of `evidence.hits`."""

    @abstractmethod
    def _defects_with_hits_up_to(self, limits: Sequence[int]) -> Sequence[float]:
        """How many of the found defects the fit expects to have at most each number of hits."""

    @abstractmethod
    def _reliability(self, threshold: Threshold, extra_inputs: float) -> float: ...

    @abstractmethod
    def _refit(self, evidence: Evidence) -> Self:
        """The same model, with the same options, on other evidence."""

    @property
    def _has_no_upper_count(self) -> bool:
        """Whether only the prior, and not the evidence, limits `remaining_defects` from above."""
        return False

    def _new_defects_in(
        self, phase: PhaseEvidence, earlier: Sequence[PhaseEvidence]
    ) -> Distribution:
        """A forecast for a phase that may follow a change. `earlier` are the evidence's phases."""
        return self.new_defects(phase.inputs)

    def _shares_of_risk(self) -> tuple[float, float] | None:
        """The shares that all changes and the recent ones brought, if the model knows of any."""
        return None

    def _reliability_if_clean(self, threshold: Threshold, extra_inputs: float) -> float:
        return (self.update(extra_inputs) if extra_inputs else self)._reliability(threshold, 0)

    def update(self, inputs: float, hits: Iterable[int] = ()) -> Self:
        """The posterior after one more phase, equal to fitting all phases at once."""
        return self._refit(self.evidence.with_phase(inputs, hits))

    def risk_bound(self, confidence: float = 0.95) -> float:
        """The value that risk stays within, at that confidence."""
        return self.risk.quantile(confidence)

    def reliability(
        self,
        *,
        max_risk: float | None = None,
        max_size: float | None = None,
        extra_inputs: float = 0,
    ) -> float:
        """The probability that what remains, after `extra_inputs` more, is within the threshold."""
        if not 0 <= extra_inputs < math.inf:
            raise UsageError(f"extra_inputs must be 0 or more, not {extra_inputs!r}")
        return self._reliability(Threshold.from_either(max_risk, max_size), extra_inputs)

    def inputs_needed(
        self,
        *,
        max_risk: float | None = None,
        max_size: float | None = None,
        confidence: float = 0.95,
        if_clean: bool = False,
    ) -> int | None:
        """The fewest further inputs at which reliability reaches `confidence`; None if too many.

        It allows for finding and fixing more defects, unless `if_clean` supposes that none fails.
        """
        check_probability("confidence", confidence)
        threshold = Threshold.from_either(max_risk, max_size)
        reliability = self._reliability_if_clean if if_clean else self._reliability
        return least_inputs(partial(reliability, threshold), confidence, scale=self.evidence.inputs)
