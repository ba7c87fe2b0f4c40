"""When to stop: for the user's threshold, for others near it, and at the least cost."""

import math
from collections.abc import Sequence
from statistics import mean, median

from ..model.evidence import FEW_DEFECTS
from ..model.posterior import Posterior, Threshold
from ..model.search import OUT_OF_REACH
from .campaign import Campaign
from .fitting import Fitter
from .streak import Streak
from .types import CostStop, Plan, Stopping

RECENT_PHASES = 5
ROUGH_BEYOND = 3
"""Times the inputs so far."""

_RECENT_COMMITS, _MOST_PHASES_TO_NAME = 20, 200
_PHASE_FACTORS = (0.5, 1, 2)
_THRESHOLD_FACTORS = {"risk": (100, 10, 1, 0.1), "size": (4, 2, 1, 0.5)}


class Planner:
    """Turns the inputs that a threshold needs into phases of testing."""

    def __init__(
        self, campaign: Campaign, fitter: Fitter, posterior: Posterior, streak: Streak | None
    ) -> None:
        self.campaign, self._fitter, self.posterior = campaign, fitter, posterior
        self._streak = streak
        self._phase_inputs = _whole(
            campaign.settings.phase_inputs or _usual_inputs(campaign), campaign
        )
        self._best_case_leads = posterior.evidence.found < FEW_DEFECTS
        self.inputs_by_model = fitter.inputs_needed(posterior)
        self.stopping = self._stopping()

    def _stopping(self) -> Stopping:
        evidence, exact = self.posterior.evidence, self._fitter.exact()
        inputs = self.inputs_by_model
        if_clean = 0 if inputs == 0 else exact.inputs_needed(exact.fit(evidence), if_clean=True)
        inputs, if_clean = (self._with_streak(n, exact.threshold) for n in (inputs, if_clean))
        phases, phases_if_clean = (_phases(n, self._phase_inputs) for n in (inputs, if_clean))
        return Stopping(
            inputs=inputs,
            inputs_if_clean=if_clean,
            phases=phases,
            phase=self._phase_after(phases),
            phases_if_clean=phases_if_clean,
            phase_if_clean=self._phase_after(phases_if_clean),
            phase_inputs=self._phase_inputs,
            rough=inputs is None or inputs > ROUGH_BEYOND * evidence.inputs,
            best_case_leads=self._best_case_leads,
        )

    def _with_streak(self, inputs: int | None, threshold: Threshold) -> int | None:
        """No plan may stop sooner than the gate would let it."""
        if self._streak is None or inputs is None:
            return inputs
        return max(inputs, self._streak.to_go(threshold.value))

    def plans(self) -> tuple[Plan, ...]:
        """The stop for each nearby threshold and size of phase; the best case where that leads."""
        base = self._phase_inputs or self.posterior.evidence.inputs
        sizes = sorted({_whole(base * factor, self.campaign) for factor in _PHASE_FACTORS} - {0})
        plans = []
        for threshold in nearby_thresholds(self._fitter.threshold):
            inputs = self._with_streak(self._leading_inputs(threshold), threshold)
            for size in sizes:
                phases = _phases(inputs, size)
                plans.append(Plan(threshold, size, inputs, phases, self._phase_after(phases)))
        return tuple(plans)

    def _leading_inputs(self, threshold: Threshold) -> int | None:
        if threshold == self._fitter.threshold:
            return leading_inputs(self.stopping)
        if not self._best_case_leads:
            return self._fitter.inputs_needed(self.posterior, threshold)
        exact = self._fitter.exact()
        return exact.inputs_needed(exact.fit(self.posterior.evidence), threshold, if_clean=True)

    def cheapest(self) -> CostStop | None:
        """The stop of least expected cost, or None unless the user gave both costs."""
        settings = self._fitter.settings
        if settings.input_cost is None or settings.defect_cost is None:
            return None
        inputs = _cheapest_inputs(self.posterior, settings.input_cost / settings.defect_cost)
        found = float(self.posterior.new_defects(inputs).mean)
        saving = settings.defect_cost * found - settings.input_cost * inputs
        return CostStop(inputs, _phases(inputs, self._phase_inputs), found, saving)

    def _phase_after(self, phases: int | None) -> int | None:
        return None if phases is None else len(self.campaign.phases) + phases


def leading_inputs(stopping: Stopping) -> int | None:
    """The further inputs that the reports speak of: the best case while few defects are known."""
    return stopping.inputs_if_clean if stopping.best_case_leads else stopping.inputs


def leading_phases(stopping: Stopping) -> tuple[int | None, int | None]:
    """How many more phases the reports speak of, and the number of the last. Not if hundreds."""
    phases, phase = stopping.phases, stopping.phase
    if stopping.best_case_leads:
        phases, phase = stopping.phases_if_clean, stopping.phase_if_clean
    return (None, None) if (phases or 0) > _MOST_PHASES_TO_NAME else (phases, phase)


def nearby_thresholds(threshold: Threshold) -> Sequence[Threshold]:
    """The user's threshold and a few near it, from loose to strict."""
    values = [
        threshold.value if factor == 1 else float(f"{threshold.value * factor:.12g}")
        for factor in _THRESHOLD_FACTORS[threshold.kind]
    ]
    is_chance = threshold.kind == "risk" and threshold.value < 1
    kept = [v for v in values if v == threshold.value or not (is_chance and v >= 0.5)]
    return [Threshold(threshold.kind, value) for value in dict.fromkeys(kept)]


def _usual_inputs(campaign: Campaign) -> float:
    tested = [n for phase, n in campaign.inputs.items() if not campaign.is_inspection(phase)]
    if campaign.is_changing:
        # Most commits add no test, so their median would swing between nothing and a few.
        inputs = [phase.inputs for phase in campaign.telling.values()]
        return mean(inputs[1:][-_RECENT_COMMITS:] or inputs)
    # The first run of a fixed suite must not pass for a rate at which fresh inputs arrive.
    has_dried_up = not any(tested[1:][-2:] or tested)
    return 0 if has_dried_up else median(tested[-RECENT_PHASES:])


def _whole(inputs: float, campaign: Campaign) -> float:
    """Only the hours of a counts table come in fractions."""
    return inputs if campaign.has_counts and not float(inputs).is_integer() else math.ceil(inputs)


def _phases(inputs: int | None, phase_inputs: float) -> int | None:
    if not inputs:
        return inputs
    return math.ceil(inputs / phase_inputs) if phase_inputs else None


def _cheapest_inputs(posterior: Posterior, break_even_yield: float) -> int:
    """Each input finds less than the one before, so stop at the first not worth its cost."""

    def is_worthwhile(inputs: int) -> bool:
        step = 1 + inputs // 100_000  # Far out, a step of one would drown in rounding.
        gain = posterior.new_defects(inputs + step).mean - posterior.new_defects(inputs).mean
        return gain > break_even_yield * step

    low, high = -1, 0
    while high < OUT_OF_REACH and is_worthwhile(high):
        low, high = high, 4 * high + 4
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_worthwhile(middle) else (low, middle)
    return high
