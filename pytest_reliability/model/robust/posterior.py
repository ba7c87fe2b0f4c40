"""The default model. It learns how defects' rates vary, and guards against false comfort."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from ...errors import UsageError
from ..distribution import Distribution
from ..evidence import FEW_DEFECTS, Evidence, check_inputs
from ..phases import PhaseEvidence, phases_of_frozen_code
from ..posterior import FoundDefect, Posterior, Threshold
from ..search import OUT_OF_REACH
from ..tabulated import Array, Inverted, Tabulated
from .cohort_likelihood import DISPERSION, CohortFinds
from .cohort_unfound import UnfoundInCohorts
from .cohorts import Cohorts
from .dispersion import dispersion
from .found import defects_with_hits_up_to, estimates
from .grid import COARSE, FINE, STANDARD, Resolution
from .guards import Worst, after_bursts, cells_without_outages, without_outages
from .likelihood import BROAD_HITS, Finds
from .pools import Total
from .remaining import has_no_upper_end
from .unfound import SIZE_OF_SCALE, Unfound

Fit = Unfound | UnfoundInCohorts

_SHAPES = (0.001, 30)
_FARTHEST = 1e20  # Campaigns ahead. Much beyond, the moments of a rate would underflow.


class RobustPosterior(Posterior):
    """The default model, fitted to evidence.

    `shape` fixes the rare class's shape, which is otherwise learned. `rough` takes counts and sizes
    from the grid that serves for risk, which is far quicker.

    With `evidence.counts`, inputs may be hours, so risk is a rate for each unit and may exceed 1.
    """

    def __init__(
        self, evidence: Evidence, shape: float | None = None, *, rough: bool = False
    ) -> None:
        if shape is not None and not _SHAPES[0] <= shape <= _SHAPES[1]:
            raise UsageError(f"shape must be from {_SHAPES[0]} to {_SHAPES[1]}, not {shape!r}")
        super().__init__(evidence)
        self._shape, self._is_rough = shape, rough or bool(evidence._phases)
        self._campaign = evidence.inputs or 1
        self._enough = evidence.found >= FEW_DEFECTS

    @cached_property
    def risk(self) -> Distribution:
        """The worst of the scenarios, and never better than a clean record would give."""
        if not self.evidence.inputs:
            highest = OUT_OF_REACH if self.evidence.counts else 1
            return Tabulated.of_counts(np.ones(1), first=highest)
        rates = [each.rate_now for each in self._fits]
        typical = max(1, *(each.mean for each in rates)) / self._campaign
        if not self.evidence.counts:
            typical = min(typical, 1)
        return Worst(lambda limit: self._risk_within(limit, rates, 0), typical)

    @cached_property
    def remaining_defects(self) -> Distribution | None:
        """None until enough defects have been found to learn from."""
        return self._counting_fit.count() if self._enough else None

    @cached_property
    def total_defects(self) -> Distribution | None:
        """The known defects and the remaining ones."""
        known = self.evidence.found + self.evidence.inspected
        return self._counting_fit.count(known) if self._enough else None

    @property
    def _has_no_upper_count(self) -> bool:
        return self._enough and has_no_upper_end(self._counting_fit.grid)

    @cached_property
    def remaining_size(self) -> Distribution | None:
        """The worst of the scenarios that leave out an outage."""
        if not self._enough:
            return None
        sizes = [each.size(0) for each in self._fine_fits]
        typical = max(1, *(each.mean for each in sizes))
        return Worst(lambda limit: min(each.cdf(limit) for each in sizes), typical)

    @cached_property
    def r(self) -> Distribution | None:
        """The rare class's scale, put in the paper's terms."""
        if not self._enough:
            return None
        grid = self._fine_fit.grid
        r = grid.scale / self._campaign / SIZE_OF_SCALE
        start = r * np.exp(-grid.span / 2)
        width = start * np.expm1(grid.span)
        return Inverted(
            lambda value: float(grid.weight @ np.clip((value - start) / width, 0, 1)),
            float(grid.weight @ r),
            float(grid.weight @ r**2),
        )

    def new_defects(self, inputs: float) -> Distribution:
        """From the fit to all the evidence, with no guard against outages."""
        check_inputs(inputs)
        fit = self._cohort_fit if self.evidence._phases else self._fit
        return fit.found_by(self._in_campaigns(inputs))

    def _new_defects_in(
        self, phase: PhaseEvidence, earlier: Sequence[PhaseEvidence]
    ) -> Distribution:
        if self.evidence._phases:
            return self._cohort_fit.found_in(phase)
        if phase.is_changed:
            return self._fit_to_cells(Cohorts(earlier)).found_in(phase)
        return self.new_defects(phase.inputs)

    def _shares_of_risk(self) -> tuple[float, float] | None:
        if not self.evidence._phases:
            return None
        every, recent = self._cohort_fit.shares_of_rate()
        if any(phase.has_finds for phase in self.evidence._phases[1:]):
            return every, recent
        # With nothing found, the prior alone would say. What the changes add to the bound is fact.
        added = 1 - self._refit(self.evidence._as_frozen()).risk_bound() / self.risk_bound()
        return added, added * recent / every

    def found_defects(self) -> Sequence[FoundDefect]:
        """Sizes are left out until enough defects have been found."""
        return estimates(self.evidence, self._fit.grid, with_sizes=self._enough)

    def _defects_with_hits_up_to(self, limits: Sequence[int]) -> Sequence[float]:
        return defects_with_hits_up_to(limits, self.evidence, self._fit.grid)

    def _reliability(self, threshold: Threshold, extra_inputs: float) -> float:
        now = self.risk if threshold.kind == "risk" else self.remaining_size
        if now is None:
            return 0.0
        if not extra_inputs or not self.evidence.inputs:
            return now.cdf(threshold.value)
        extra = self._in_campaigns(extra_inputs)
        if threshold.kind == "size":
            return min(each.size(extra).cdf(threshold.value) for each in self._fine_fits)
        return self._risk_within(threshold.value, [each.rate(extra) for each in self._fits], extra)

    def _risk_within(self, limit: float, rates: list[Total], extra: float) -> float:
        if not self.evidence.counts:
            limit = -math.log1p(-limit) if limit < 1 else math.inf
        rate = limit * self._campaign
        if_all_were_clean = -math.expm1(-rate * (1 + extra))
        return min(if_all_were_clean, *(each.cdf(rate) for each in rates))

    def _in_campaigns(self, inputs: float) -> float:
        return min(inputs / self._campaign, _FARTHEST)

    def _refit(self, evidence: Evidence) -> Self:
        return type(self)(evidence, self._shape, rough=self._is_rough)

    @cached_property
    def _finds(self) -> Finds:
        return replace(Finds.of(self.evidence), dispersion=dispersion(self.evidence, self._shape))

    @cached_property
    def _fit(self) -> Unfound:
        if not (self.evidence.hits or self.evidence.counts):
            return _fit_without_defects(self._shape)
        # With regressions in it, it only describes the found defects, and has no say in the risk.
        has_regressions = any(phase.regressions for phase in self.evidence._phases)
        return Unfound(self._finds, self._shape, COARSE if has_regressions else STANDARD)

    @cached_property
    def _fine_fit(self) -> Unfound:
        return self._fit if self._is_rough else Unfound(self._finds, self._shape, FINE)

    @cached_property
    def _fits(self) -> list[Fit]:
        """Code that changes is never safer than frozen code in which new inputs found as much."""
        if not self.evidence._phases:
            return [*self._frozen_fits]
        frozen = self.evidence._as_frozen()
        is_same = frozen.hits == self.evidence.hits
        return [*(self if is_same else self._refit(frozen))._frozen_fits, *self._cohort_fits]

    @cached_property
    def _frozen_fits(self) -> list[Unfound]:
        others = without_outages(self._finds)
        others += after_bursts([self._finds, *others])
        return [self._fit, *(Unfound(each, self._shape, STANDARD) for each in others)]

    @cached_property
    def _fine_fits(self) -> list[Fit]:
        if self.evidence._phases:
            return [self._fine_fit, *self._cohort_fits]
        others = without_outages(self._finds)
        if self._is_rough:
            return [*self._frozen_fits[: 1 + len(others)]]
        return [self._fine_fit, *(Unfound(each, self._shape, FINE) for each in others)]

    @cached_property
    def _cohorts(self) -> Cohorts:
        return Cohorts(self.evidence._phases)

    @cached_property
    def _cohort_fit(self) -> UnfoundInCohorts:
        return self._fit_to_cells(self._cohorts)

    @cached_property
    def _cohort_fits(self) -> list[UnfoundInCohorts]:
        others = cells_without_outages(self._cohorts.found)
        return [self._cohort_fit, *(self._fit_to_cells(self._cohorts, each) for each in others)]

    @cached_property
    def _counting_fit(self) -> Fit:
        """The fit to the low hits, if there are enough. The many that some defects have mislead."""
        evidence = self.evidence
        if evidence.counts and evidence._phases:
            return self._cohort_fit
        if evidence.counts or sum(hits < BROAD_HITS for hits in evidence.hits) < FEW_DEFECTS:
            return self._fine_fit
        if evidence._phases:
            return self._cohort_fit
        phases = phases_of_frozen_code(evidence.inputs, evidence.hits, evidence.exposures)
        return self._fit_to_cells(Cohorts(phases), resolution=STANDARD if self._is_rough else FINE)

    def _fit_to_cells(
        self, cohorts: Cohorts, found: Array | None = None, resolution: Resolution = COARSE
    ) -> UnfoundInCohorts:
        clump = max(DISPERSION, self._finds.dispersion) if self.evidence.counts else DISPERSION
        finds = CohortFinds(cohorts, cohorts.found if found is None else found, clump)
        return UnfoundInCohorts(finds, self._shape, resolution)


@lru_cache(8)
def _fit_without_defects(shape: float | None) -> Unfound:
    """In units of the campaign, all clean histories are one, and a report asks about dozens."""
    return Unfound(Finds.of(Evidence.from_phases(inputs=[1], hits=[[]])), shape, STANDARD)
