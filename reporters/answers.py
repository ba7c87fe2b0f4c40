"""The answers that every report leads with, as plain sentences."""

from pytest_reliability.assessment.values import Assessment
from pytest_reliability.assessment.verdict import describe_threshold
from pytest_reliability.wording import (
    NEGLIGIBLE,
    amount,
    counted,
    exact_percent,
    one_in,
    percent,
    significant,
)

HEADLINES = {"pass": "Ready", "fail": "Not ready", "insufficient": "Not enough evidence"}


def why(assessment: Assessment) -> str:
    """The verdict's reason."""
    failed = {rule.name for rule in assessment.verdict.rules if not rule.passed}
    if not failed:
        return "The reliability target is met, no defect is open and the last run is complete."
    still_open = len(assessment.open_defects)
    reasons = {
        "open defects": f"{counted(still_open, 'defect is', 'defects are')} open",
        "last run": "the last run is incomplete" if assessment.phases else "there is no run yet",
        "reliability": "testing has not yet reached the reliability target",
    }
    sentence = ", and ".join(reason for name, reason in reasons.items() if name in failed)
    return f"{sentence[0].upper()}{sentence[1:]}."


def evidence(assessment: Assessment) -> str:
    tested = (
        f"{inputs(assessment, assessment.inputs)} in {counted(len(assessment.phases), 'phase')}"
    )
    if not assessment.defects_found:
        return f"{tested} found no defect."
    still_open = f"{len(assessment.open_defects):,}" if assessment.open_defects else "none"
    return f"{tested} found {counted(assessment.defects_found, 'defect')}; {still_open} open."


def risk(assessment: Assessment) -> str:
    summary = assessment.estimates.risk
    if summary is None or not assessment.inputs:
        return "Unknown: no input has been tested."
    if assessment.counts_only:
        low, middle, high = map(significant, (summary.low, summary.median, summary.high))
        return (
            f"Unknown defects cause about {middle} failures per unit of testing ({low} to {high})."
        )
    lead = "The chance that a new input hits an unknown defect is"
    if assessment.risk_bound < NEGLIGIBLE:
        return f"{lead} {one_in(0)}, if the model holds."
    if assessment.stopping.best_case_leads or summary.median < NEGLIGIBLE:
        sure = exact_percent(assessment.confidence)
        return f"{lead} at most {one_in(assessment.risk_bound)}, with {sure} confidence."
    return (
        f"{lead} about {one_in(summary.median)} ({one_in(summary.low)} to {one_in(summary.high)})."
    )


def remaining(assessment: Assessment) -> str:
    summary = assessment.estimates.remaining_defects
    if summary is None:
        return "Not known: too few defects have been found to estimate the rest."
    low, high = amount(summary.low), amount(summary.high)
    if not summary.median:
        return f"Probably no unknown defect remains ({low} to {high})."
    probably = counted(summary.median, "unknown defect remains", "unknown defects remain")
    return f"About {probably} ({low} to {high})."


def reliability(assessment: Assessment) -> str:
    target = describe_threshold(assessment.threshold, is_rate=assessment.counts_only)
    sure, required = percent(assessment.reliability), exact_percent(assessment.confidence)
    return f"{sure[0].upper()}{sure[1:]} sure that {target}; the target is {required}."


def more_testing(assessment: Assessment) -> str:
    stopping = assessment.stopping
    if stopping.inputs == 0:
        return "No more is needed to meet the reliability target."
    if stopping.best_case_leads:
        if stopping.inputs_if_clean is None:
            return "The target is out of reach of any realistic testing."
        wanted = inputs(assessment, stopping.inputs_if_clean, "more ", "fresh ")
        when = _when(assessment, stopping.phases_if_clean, stopping.phase_if_clean)
        return f"{wanted}, if none fails{when}."
    if stopping.inputs is None:
        return "The target is out of reach of any realistic testing."
    wanted = inputs(assessment, stopping.inputs, "more ", "fresh ")
    sentence = f"{'Roughly' if stopping.rough else 'About'} {wanted}"
    sentence += f"{_when(assessment, stopping.phases, stopping.phase)}."
    if stopping.inputs_if_clean is not None:
        sentence += f" At best, if none fails: {amount(stopping.inputs_if_clean)}."
    return sentence


def _when(assessment: Assessment, phases: int | None, phase: int | None) -> str:
    if phases is None:
        return ""
    each = amount(assessment.stopping.phase_inputs)
    return f": stop after phase {phase:,} ({phases:,} more, of {each} each)"


def change(assessment: Assessment) -> str:
    last = assessment.change
    if last is None:
        return "This is the first phase." if assessment.phases else "There is no phase yet."
    added = inputs(assessment, last.inputs, kind="fresh ")
    sentence = f"The last phase added {added}, found {counted(last.new_defects, 'new defect')}"
    sentence += f" and showed {len(last.fixed):,} fixed."
    if last.risk_bound_before is None:
        return sentence
    before, now = (chance(assessment, b) for b in (last.risk_bound_before, assessment.risk_bound))
    moved = f"stayed at {now}" if before == now else f"went from {before} to {now}"
    return f"{sentence} The bound on risk {moved}."


def cheapest(assessment: Assessment) -> str:
    """Empty unless costs were given."""
    stop = assessment.cost
    if stop is None:
        return ""
    if not stop.inputs:
        return "It is cheapest to stop now."
    return (
        f"It is cheapest to stop after {inputs(assessment, stop.inputs, 'more ')}, which should "
        f"find {significant(stop.defects_found, 2)} defects and save {significant(stop.saving)}."
    )


def inputs(assessment: Assessment, number: float, more: str = "", kind: str = "") -> str:
    if assessment.counts_only:
        return counted(number, f"{more}unit of testing", f"{more}units of testing")
    return counted(number, f"{more}{kind}input")


def chance(assessment: Assessment, value: float) -> str:
    """A figure of risk."""
    return f"{significant(value)} per unit" if assessment.counts_only else one_in(value)


def questions(assessment: Assessment) -> list[tuple[str, str]]:
    """What follows the verdict in a full report."""
    return [
        ("How likely is a new input to hit an unknown defect?", risk(assessment)),
        ("How many defects remain?", remaining(assessment)),
        ("How much more testing?", more_testing(assessment)),
        ("What changed since the last phase?", change(assessment)),
    ]
