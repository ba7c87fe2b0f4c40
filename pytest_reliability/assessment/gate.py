"""The release gate: the one place where figures are compared with targets.

Each of the gate's *rules* is a function from the `Facts` to rows of the gate's table. To add one,
write such a function and list it in `_RULES`. Every report shows its rows, reasons and advice.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..errors import Notice
from ..model.evidence import FEW_DEFECTS, Evidence
from ..model.posterior import Threshold
from ..text.wording import (
    amount,
    capitalised,
    counted,
    exact,
    exact_chance,
    exact_percent,
    listed,
    percent,
    rounded_up,
)
from .advice import UNTIL_COMMAND, WAYS_TO_DRAW
from .campaign import Campaign
from .leaders import FEW_TESTS, leaders
from .stopping import leading_inputs, leading_phases
from .streak import Streak
from .types import Check, Defect, FlakyTest, Ignored, Refutation, Stopping, Verdict

HOW_TO_START = "Record a run with pytest --reliability-report, or pytest-reliability add PATH."
HOW_TO_GET_INPUTS = (
    f"Re-runs and more parameter cases add next to none: write new tests, or {WAYS_TO_DRAW}"
)
AS_IT_STANDS = "That is for the code as it stands; further changes may need more."
SOURCES = "inputs from"
"""The name of the row that says where the evidence comes from."""
CLEAN_DRAWS = "clean draws"
"""The name of the streak's row."""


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
    """Of all the campaign's phases, like the defects, and not just of the last run."""
    ignored: tuple[Ignored, ...]
    untested_change: Check
    refutation: Refutation | None
    written_tests: Sequence[Check]
    needs_draws: bool
    """Whether written tests cannot meet the target, so that `stopping` is in draws."""
    streak: Streak | None

    @property
    def meets_target(self) -> bool:
        """Whether the reliability has reached the confidence."""
        return self.reliability >= self.campaign.settings.confidence and self.evidence.inputs > 0

    @property
    def streak_to_go(self) -> int:
        """The further clean draws that the streak needs, if there is one."""
        return self.streak.to_go(self.threshold.value) if self.streak else 0

    def with_status(self, status: str) -> list[Defect]:
        """The defects that are open, accepted and so on."""
        return [defect for defect in self.defects if defect.status == status]


def decide(facts: Facts) -> Verdict:
    """It passes if every rule does. It fails on evidence against a release, not for want of any."""
    checks = tuple(check for rule in _RULES for check in rule(facts))
    unmet = [check for check in checks if not check.passed]
    # More testing is the last thing to do, so its reason and advice come last.
    unmet.sort(key=lambda check: check.name == "reliability")
    if not unmet:
        reason = "The reliability target is met, no defect is open and the last run is complete."
        return Verdict("pass", checks, (), reason)
    *others, last = dict.fromkeys(check.reason for check in unmet)
    advice = tuple(step for check in unmet for step in check.advice)
    return Verdict(
        "fail" if any(check.is_disproof for check in unmet) else "insufficient",
        checks,
        advice if facts.campaign.phases else (HOW_TO_START,),
        capitalised(f"{', '.join(others)}, and {last}." if others else f"{last}."),
    )


def _reliability(facts: Facts) -> Iterator[Check]:
    confidence, is_met = facts.campaign.settings.confidence, facts.meets_target
    target = describe_threshold(facts.threshold, is_rate=bool(facts.evidence.counts))
    yield Check(
        "reliability",
        required=f"at least {exact_percent(confidence)} sure that {target}",
        observed=percent(facts.reliability, confidence),
        passed=is_met,
        reason="testing has not yet reached the reliability target",
        advice=() if is_met else tuple(_advice_on_inputs(facts)),
        is_disproof=facts.evidence.found >= FEW_DEFECTS,
    )


def _clean_draws(facts: Facts) -> Iterator[Check]:
    streak = facts.streak
    if streak is None or not (required := streak.required(facts.threshold.value)):
        return
    after = f", after {counted(streak.setbacks, 'run')} in which a draw failed"
    yield Check(
        CLEAN_DRAWS,
        required=f"at least {required:,} in a row" + after * bool(streak.setbacks),
        observed=f"{streak.draws:,}",
        passed=not facts.streak_to_go,
        reason="too few draws in a row have passed",
        advice=(
            f"Make {counted(facts.streak_to_go, 'more draw')} without a failure: "
            f"run {UNTIL_COMMAND}, or allow it longer.",
        ),
    )


def _open_defects(facts: Facts) -> Iterator[Check]:
    still_open = facts.with_status("open")
    yield Check(
        "open defects",
        required="none",
        observed=_named([defect.id for defect in still_open]),
        passed=not still_open,
        reason=f"{counted(len(still_open), 'defect is', 'defects are')} open",
        advice=tuple(_advice_on_defects(still_open)),
        is_disproof=True,
    )


def _last_run(facts: Facts) -> Iterator[Check]:
    yield Check(
        "last run",
        required="complete",
        observed=f"incomplete: {listed(facts.gaps, 1)}" if facts.gaps else "complete",
        passed=not facts.gaps,
        reason="the last run is incomplete" if facts.campaign.phases else "there is no run yet",
        advice=(f"Get a complete run: {listed(facts.gaps)}.",),
    )


def _untested_change(facts: Facts) -> Iterator[Check]:
    yield facts.untested_change


def _written_tests(facts: Facts) -> Iterator[Check]:
    yield from facts.written_tests


def _past_forecasts(facts: Facts) -> Iterator[Check]:
    if refuted := facts.refutation:
        unit = (
            ("unit of testing", "units of testing") if facts.evidence.counts else ("fresh input",)
        )
        yield Check(
            "past forecasts",
            required="no more hopeful than chance allows",
            observed=f"{refuted.misses} of {refuted.forecasts} too hopeful",
            passed=False,
            reason="the model's past forecasts were too hopeful",
            advice=(
                f"Run a further {counted(refuted.inputs, *unit)} that find no more than is "
                f"forecast. The testing after {refuted.last_phase}, the last miss, is then enough "
                "to be trusted alone. If the product was reworked, set 'since' to that phase.",
            ),
        )


def _sound_fit(facts: Facts) -> Iterator[Check]:
    reason = "the model's fit cannot be trusted"
    for doubt in facts.doubts:
        yield Check("fit", "sound", doubt.code, False, reason, advice=(doubt.message,))


def _sources(facts: Facts) -> Iterator[Check]:
    """This row always passes. It says which inputs the risk is that of."""
    campaign = facts.campaign
    total, drawn = sum(campaign.inputs.values()), sum(campaign.drawn.values())
    from_tables = sum(phase.totals.inputs or 0 for phase in campaign.phases if phase.totals)
    if total == from_tables:
        return
    settings = campaign.settings
    written = "written test" if settings.parameter_cases == "together" else "test case"
    kinds = (
        (
            round(total - from_tables - drawn),
            written if settings.repeats == "once" else f"{written} run",
        ),
        (drawn, "draw"),
        (from_tables, "table input"),
    )
    observed = " and ".join(counted(number, kind) for number, kind in kinds if number)
    if shares := [f"{test} ({n / total:.0%})" for test, n in leaders(campaign.suppliers, total)]:
        observed += f"; most come from {listed(shares, FEW_TESTS)}"
    yield Check(SOURCES, "shown", observed, passed=True)


def _left_out(facts: Facts) -> Iterator[Check]:
    """These rows always pass. They disclose what the others do not count."""
    campaign, settings = facts.campaign, facts.campaign.settings
    are_apart = not settings.fits_regressions
    for name, names in (
        ("flaky tests left out", [f.test for f in facts.flaky if settings.flaky == "list"]),
        ("ignored defects", [each.id for each in facts.ignored]),
        ("accepted defects", [each.id for each in facts.with_status("accepted")]),
        ("defects assumed fixed", [each.id for each in facts.with_status("assumed fixed")]),
        ("fixed by a rule", [d.id for d in facts.defects if d.is_fixed_by_rule]),
        ("regressions left out", [d.id for d in facts.defects if d.regression and are_apart]),
    ):
        if names:
            yield Check(name, "shown", _named(names), passed=True)
    if settings.since:
        earlier = counted(campaign.first - 1, "earlier phase")
        since = f"{campaign.name(campaign.first)} ({earlier} left out)"
        yield Check("since", "shown", since, passed=True)


_RULES = (
    _reliability,
    _open_defects,
    _last_run,
    _clean_draws,
    _untested_change,
    _written_tests,
    _past_forecasts,
    _sound_fit,
    _sources,
    _left_out,
)


def describe_threshold(threshold: Threshold, *, is_rate: bool) -> str:
    """The threshold as a clause, such as "risk is at most 1 in 1,000"."""
    if threshold.kind == "size":
        return f"the remaining size is at most {exact(threshold.value)}"
    if is_rate:
        return f"risk is at most {exact(threshold.value)} per unit of testing"
    return f"risk is at most {exact_chance(threshold.value)}"


def _named(names: Sequence[str]) -> str:
    return f"{len(names):,} ({listed(names)})" if names else "none"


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
    if facts.streak_to_go and inputs == facts.streak_to_go:
        return  # The streak's own advice says the same.
    unit = ("more unit of testing", "more units of testing") if is_rate else ("more fresh input",)
    in_draws = facts.needs_draws or facts.streak_to_go > 0
    unit = ("more draw",) if in_draws else unit
    wanted = counted(max(1, inputs if stopping.best_case_leads else rounded_up(inputs)), *unit)
    if stopping.best_case_leads:
        sentence = f"Run {wanted} without a new failure"
    else:
        sentence = f"Run {'roughly' if stopping.rough else 'about'} {wanted}, fixing what they find"
    phases, phase = leading_phases(stopping)
    if phases and not facts.streak_to_go:
        each = amount(stopping.phase_inputs)
        sentence += f": {counted(phases, 'more phase')} of {each}, to stop after phase {phase:,}"
    yield f"{sentence}. {AS_IT_STANDS}" if facts.campaign.is_changing else f"{sentence}."
    if not (is_rate or in_draws) and not _makes_fresh_inputs(facts.campaign, stopping):
        yield HOW_TO_GET_INPUTS


def _makes_fresh_inputs(campaign: Campaign, stopping: Stopping) -> bool:
    """Whether the user has shown that they know how to."""
    if campaign.settings.repeats == "count":
        return True
    is_drawing = any(phase.counts.drawn for phase in campaign.phases[-1:])
    is_growing = len(campaign.phases) > 1 and campaign.inputs[campaign.last] > 0
    return stopping.phase_inputs > 0 and (is_drawing or is_growing)
