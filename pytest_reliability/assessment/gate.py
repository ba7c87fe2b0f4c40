"""The release gate: the one place where figures are compared with targets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..errors import Notice
from ..model.evidence import FEW_DEFECTS, Evidence
from ..model.posterior import Threshold
from ..text.wording import (
    amount,
    counted,
    exact_percent,
    listed,
    one_in,
    percent,
    rounded_up,
    significant,
)
from .campaign import Campaign
from .stopping import leading_inputs, leading_phases
from .types import Check, Defect, FlakyTest, Ignored, Stopping, Verdict

HOW_TO_START = "Record a run with pytest --reliability-report, or pytest-reliability add PATH."
HOW_TO_GET_INPUTS = (
    "Running the same tests again adds none: write new tests or parameter cases, or mark tests "
    "that draw random input with @pytest.mark.fresh_input."
)


@dataclass(frozen=True)
class Facts:
    """What the gate judges."""

    campaign: Campaign
    evidence: Evidence
    doubts: Sequence[Notice]
    """The fit's warnings about itself."""
    gaps: Sequence[str]
    """Why the last run is not complete."""
    threshold: Threshold
    reliability: float
    stopping: Stopping
    defects: tuple[Defect, ...]
    flaky: tuple[FlakyTest, ...]
    ignored: tuple[Ignored, ...]

    def with_status(self, status: str) -> list[Defect]:
        return [defect for defect in self.defects if defect.status == status]


def decide(facts: Facts) -> Verdict:
    confidence = facts.campaign.settings.confidence
    still_open, missing = facts.with_status("open"), facts.gaps
    is_reliable = facts.reliability >= confidence and facts.evidence.inputs > 0
    target = describe_threshold(facts.threshold, is_rate=bool(facts.evidence.counts))
    rules = (
        Check(
            "reliability",
            f"at least {exact_percent(confidence)} sure that {target}",
            percent(facts.reliability),
            is_reliable,
        ),
        Check("open defects", "none", _named([d.id for d in still_open]), not still_open),
        Check("last run", "complete", _incomplete(missing) if missing else "complete", not missing),
        *(Check("fit", "sound", each.code, passed=False) for each in facts.doubts),
        *(Check(name, "shown", observed, passed=True) for name, observed in _left_out(facts)),
    )
    advice = (
        *_advice_on_defects(still_open),
        *([f"Get a complete run: {listed(missing)}."] if missing else []),
        *(each.message for each in facts.doubts),
        *([] if is_reliable else _advice_on_inputs(facts)),
    )
    if not facts.campaign.phases:
        advice = (HOW_TO_START,)
    if still_open or (not is_reliable and facts.evidence.found >= FEW_DEFECTS):
        return Verdict("fail", rules, advice)
    return Verdict("pass" if all(rule.passed for rule in rules) else "insufficient", rules, advice)


def describe_threshold(threshold: Threshold, *, is_rate: bool) -> str:
    if threshold.kind == "size":
        return f"the remaining size is at most {amount(threshold.value)}"
    if is_rate:
        return f"risk is at most {significant(threshold.value)} per unit of testing"
    return f"risk is at most {one_in(threshold.value)}"


def _named(names: Sequence[str]) -> str:
    return f"{len(names):,} ({listed(names)})" if names else "none"


def _incomplete(reasons: Sequence[str]) -> str:
    return f"incomplete: {listed(reasons, 1)}"


def _left_out(facts: Facts) -> Iterator[tuple[str, str]]:
    campaign, settings = facts.campaign, facts.campaign.settings
    are_apart = settings.regressions == "separate"
    for name, names in (
        ("flaky tests left out", [f.test for f in facts.flaky if settings.flaky == "list"]),
        ("ignored defects", [each.id for each in facts.ignored]),
        ("accepted defects", [each.id for each in facts.with_status("accepted")]),
        ("defects assumed fixed", [each.id for each in facts.with_status("assumed fixed")]),
        ("fixed by a rule", [d.id for d in facts.defects if d.is_fixed_by_rule]),
        ("regressions left out", [d.id for d in facts.defects if d.regression and are_apart]),
    ):
        if names:
            yield name, _named(names)
    if settings.since:
        earlier = counted(campaign.first - 1, "earlier phase")
        yield "since", f"{campaign.name(campaign.first)} ({earlier} left out)"


def _advice_on_defects(defects: Sequence[Defect]) -> Iterator[str]:
    if len(defects) == 1:
        yield f"Fix {defects[0].id}, or accept it by a rule. {defects[0].status_reason}"
    elif defects:
        yield (
            f"Fix the {len(defects):,} open defects ({listed([d.id for d in defects])}) "
            "and run their tests again, or accept them by a rule."
        )


def _advice_on_inputs(facts: Facts) -> Iterator[str]:
    stopping, is_rate = facts.stopping, bool(facts.evidence.counts)
    inputs = leading_inputs(stopping)
    if inputs is None and stopping.best_case_leads and facts.threshold.kind == "size":
        yield "Too few defects are known to estimate the remaining size. Gate on max_risk instead."
        return
    if inputs is None:
        yield "No realistic amount of testing reaches this threshold. Choose a looser one."
        return
    unit = ("more unit of testing", "more units of testing") if is_rate else ("more fresh input",)
    wanted = counted(max(1, inputs if stopping.best_case_leads else rounded_up(inputs)), *unit)
    if stopping.best_case_leads:
        sentence = f"Run {wanted} without a new failure"
    else:
        sentence = f"Run {'roughly' if stopping.rough else 'about'} {wanted}, fixing what they find"
    phases, phase = leading_phases(stopping)
    if phases:
        each = amount(stopping.phase_inputs)
        sentence += f": {counted(phases, 'more phase')} of {each}, to stop after phase {phase:,}"
    yield f"{sentence}."
    if not is_rate and not _makes_fresh_inputs(facts.campaign, stopping):
        yield HOW_TO_GET_INPUTS


def _makes_fresh_inputs(campaign: Campaign, stopping: Stopping) -> bool:
    """Whether the user has shown that they know how to."""
    if campaign.settings.repeats == "count":
        return True
    is_drawing = any(phase.counts.drawn for phase in campaign.phases[-1:])
    is_growing = len(campaign.phases) > 1 and campaign.inputs[campaign.last] > 0
    return stopping.phase_inputs > 0 and (is_drawing or is_growing)
