"""The answers that every report leads with, as plain sentences."""

from typing import Self

from pytest_reliability.assessment.gate import AS_IT_STANDS, CLEAN_DRAWS, describe_threshold
from pytest_reliability.assessment.stopping import leading_inputs, leading_phases
from pytest_reliability.assessment.types import Assessment
from pytest_reliability.assessment.written_tests import NEW_TESTS
from pytest_reliability.text.wording import (
    NEGLIGIBLE,
    amount,
    amount_beside,
    capitalised,
    counted,
    exact_percent,
    one_in,
    percent,
    rate_beside,
    risk_beside,
    rounded_up,
    significant,
    span,
)

HEADLINES = {"pass": "Ready", "fail": "Not ready", "insufficient": "Not enough evidence"}
_LARGE_CHANCE = 0.1


class Answer(str):
    """A sentence, and the few words of it that a page sets in large type."""

    gist: str

    def __new__(cls, sentence: str, gist: str) -> Self:
        """Make the sentence, and keep its gist beside it."""
        answer = super().__new__(cls, sentence)
        answer.gist = capitalised(gist)
        return answer


def questions(assessment: Assessment) -> dict[str, Answer]:
    """What follows the verdict in a full report."""
    on_risk = "How likely is a new input to hit an unknown defect?"
    if assessment.counts_only:
        on_risk = "How often do unknown defects cause failures?"
    now = risk(assessment)
    return {
        on_risk: Answer(f"{now} {code_changes(assessment)}".strip(), now.gist),
        "How many defects probably remain?": remaining(assessment),
        "How much more testing is enough?": more_testing(assessment),
        "What changed since the last phase?": change(assessment),
    }


def evidence(assessment: Assessment) -> str:
    """How much was tested, and what it found."""
    tested = (
        f"{inputs(assessment, assessment.inputs)} in {counted(len(assessment.phases), 'phase')}"
    )
    if not assessment.defects_found:
        return f"{tested} found no defect."
    still_open = f"{len(assessment.open_defects):,}" if assessment.open_defects else "none"
    return f"{tested} found {counted(assessment.defects_found, 'defect')}; {still_open} open."


def risk(assessment: Assessment) -> Answer:
    """How likely a new input is to hit an unknown defect."""
    summary = assessment.estimates.risk
    if summary and risk_is_of_new_tests(assessment):
        gist = f"about {_beside_others(summary.median, summary.high)}"
        return Answer(new_tests(assessment), gist)
    if summary is None or not assessment.inputs:
        return Answer("Unknown: no input has been tested.", "unknown")
    limit = _limit(assessment, "risk")
    words = rate_beside if assessment.counts_only else risk_beside
    low, middle, high = (words(each, limit) for each in (summary.low, summary.median, summary.high))
    if assessment.counts_only:
        return Answer(
            f"Unknown defects cause about {middle} failures per unit of testing ({low} to {high}).",
            f"about {middle} per unit",
        )
    bound = words(assessment.risk_bound, limit)
    if bound == one_in(0):
        gist, doubt = bound, ", if the model holds"
    elif assessment.stopping.best_case_leads or summary.median < NEGLIGIBLE:
        gist = f"at most {bound}"
        doubt = f", with {exact_percent(assessment.confidence)} confidence"
    else:
        gist, doubt = f"about {middle}", f" ({low} to {high})"
    return Answer(f"The chance that a new input hits an unknown defect is {gist}{doubt}.", gist)


def risk_is_of_new_tests(assessment: Assessment) -> bool:
    """Whether replayed fixes set the risk, and not the model."""
    replay = assessment.replay
    return bool(replay and replay.new_tests and replay.new_tests.sets_risk)


def new_tests(assessment: Assessment) -> str:
    """How likely a newly written test is to find a bug; nothing unless a replay has shown it."""
    tests = assessment.replay.new_tests if assessment.replay else None
    if tests is None:
        return ""
    opening = "The chance that a newly written test finds a bug already in the code is"
    record = f"{tests.found_a_bug or 'none'} of the last {tests.tests:,} did"
    if not tests.found_a_bug:
        return f"{opening} at most {one_in(tests.bound)}: {record}."
    low, middle, high = (
        _beside_others(each, tests.chance.high)
        for each in (tests.chance.low, tests.chance.median, tests.chance.high)
    )
    return f"{opening} about {middle} ({low} to {high}): {record}."


def _beside_others(value: float, largest: float) -> str:
    """Large chances read better as percentages, and an interval in one form."""
    return f"{significant(100 * value, 2)}%" if largest >= _LARGE_CHANCE else one_in(value)


def replayed(assessment: Assessment) -> str:
    """What the past commits have shown; nothing if none has been tried."""
    replay = assessment.replay
    unrunnable = sum(len(each.commits) for each in replay.unrunnable) if replay else 0
    if replay is None or not (replay.commits or unrunnable):
        return ""
    bugs = counted(replay.fixes, "bug") if replay.fixes else "no bug"
    clauses = (
        (replay.commits, f"{counted(replay.commits, 'replayed commit')} fixed {bugs}"),
        (unrunnable, f"{counted(unrunnable, 'commit')} could not run"),
        (replay.unread, f"{counted(replay.unread, 'commit is', 'commits are')} unread"),
    )
    return "; ".join(clause for number, clause in clauses if number) + "."


def code_changes(assessment: Assessment) -> str:
    """How much of the risk comes from changes; nothing for frozen code."""
    changes = assessment.code_changes
    if changes is None:
        return ""
    sizes = [counted(changes.lines, "line")] if changes.lines else []
    if changes.of_unknown_size:
        some = f"{changes.of_unknown_size:,} " if changes.of_unknown_size < changes.count else ""
        sizes.append(f"{some}of unknown size")
    sentence = (
        f"{capitalised(_share(changes.share_of_risk))} of the risk comes from the "
        f"{counted(changes.count, 'change')} since the first phase ({', and '.join(sizes)})"
    )
    if changes.recent < changes.count:
        sentence += f", and {_share(changes.recent_share_of_risk)} from the last {changes.recent}"
    return f"{sentence}."


def _share(share: float) -> str:
    """It is too rough for more than steps of 5%."""
    steps = round(20 * share)
    return {0: "next to none", 20: "nearly all"}.get(steps, f"about {5 * steps}%")


def remaining(assessment: Assessment) -> Answer:
    """How many defects probably remain."""
    summary = assessment.estimates.remaining_defects
    if summary is None:
        if assessment.replay and assessment.replay.fixes:
            why = "tests that are aimed at known bugs do not show how many hide"
            return Answer(f"Not known: {why}.", "not known")
        sentence = "Not known: too few defects have been found to estimate the rest."
        return Answer(sentence, "too early to say")
    if (least := assessment.remaining_at_least) is not None:
        why = "the hits so far do not show that discovery is slowing"
        if not least:
            return Answer(f"There is no upper estimate: {why}.", "no upper estimate")
        sentence = f"At least {counted(least, 'unknown defect remains', 'unknown defects remain')}"
        return Answer(
            f"{sentence}. There is no upper estimate: {why}.", f"at least {amount(least)}"
        )
    interval = span(summary.low, summary.high)
    if not summary.median:
        return Answer(f"Probably no unknown defect remains ({interval}).", "probably none")
    probably = counted(summary.median, "unknown defect remains", "unknown defects remain")
    return Answer(f"About {probably} ({interval}).", interval)


def reliability(assessment: Assessment) -> str:
    """How sure one can be of the threshold, beside the target."""
    target = describe_threshold(assessment.threshold, is_rate=assessment.counts_only)
    sure = percent(assessment.reliability, assessment.confidence)
    required = exact_percent(assessment.confidence)
    return f"{capitalised(sure)} sure that {target}; the target is {required}."


def more_testing(assessment: Assessment) -> Answer:
    """How much more testing is enough."""
    stopping, needed = assessment.stopping, leading_inputs(assessment.stopping)
    if (refuted := assessment.refutation) and needed is not None and needed < refuted.inputs:
        wanted = inputs(assessment, refuted.inputs, "more ", "fresh ")
        sentence = f"At least {wanted} that find no more than is forecast, to restore trust."
        return Answer(sentence, f"at least {counted(refuted.inputs, unit(assessment))}")
    if needed == 0:
        return Answer("No more is needed to meet the reliability target.", "none")
    if needed is None:
        return Answer("The target is out of reach of any realistic testing.", "out of reach")
    needed = needed if stopping.best_case_leads else rounded_up(needed)
    wanted = inputs(assessment, needed, "more ", "fresh ")
    if needs_draws(assessment):
        wanted = f"{counted(needed, 'more draw')} of random or sampled input"
    phases, phase = leading_phases(stopping)
    when = _when(assessment, phases, phase)
    extent = counted(phases or needed, "phase" if phases else further_unit(assessment))
    caveat = f" {AS_IT_STANDS}" if assessment.code_changes else ""
    if stopping.best_case_leads:
        return Answer(f"{wanted}, if none fails{when}.{caveat}", f"at least {extent}")
    about = "Roughly" if stopping.rough else "About"
    sentence = f"{about} {wanted}{when}."
    if stopping.inputs_if_clean is not None:
        sentence += f" At best, if none fails: {amount(rounded_up(stopping.inputs_if_clean))}."
    return Answer(sentence + caveat, f"{about} {extent}")


def needs_draws(assessment: Assessment) -> bool:
    """Whether the way to the target is told in draws."""
    return only_draws_count(assessment) or lacks_clean_draws(assessment)


def lacks_clean_draws(assessment: Assessment) -> bool:
    """Whether too few draws in a row have passed."""
    return _is_unmet(assessment, CLEAN_DRAWS)


def only_draws_count(assessment: Assessment) -> bool:
    """Whether new tests find bugs so often that more of them cannot meet the target."""
    return _is_unmet(assessment, NEW_TESTS)


def _is_unmet(assessment: Assessment, name: str) -> bool:
    return any(rule.name == name and not rule.passed for rule in assessment.verdict.rules)


def further_unit(assessment: Assessment, kind: str = "") -> str:
    """The word for an input that would bring the target nearer."""
    return "draw" if needs_draws(assessment) else f"{kind}{unit(assessment)}"


def _when(assessment: Assessment, phases: int | None, phase: int | None) -> str:
    if phases is None or assessment.drawing:  # A drawing is planned in time, and not in phases.
        return ""
    each = amount(assessment.stopping.phase_inputs)
    return f": stop after phase {phase:,} ({phases:,} more, of {each} each)"


def change(assessment: Assessment) -> Answer:
    """What the last phase changed."""
    last = assessment.change
    if last is None and assessment.phases:
        return Answer("This is the first phase.", "nothing to compare")
    if last is None:
        return Answer("There is no phase yet.", "nothing yet")
    added = inputs(assessment, last.inputs, kind="fresh ")
    found = counted(last.new_defects, "new defect")
    sentence = f"The last phase added {added}, found {found} and showed {len(last.fixed):,} fixed."
    if last.risk_bound_before is None:
        return Answer(sentence, found)
    before, now = (chance(assessment, b) for b in (last.risk_bound_before, assessment.risk_bound))
    moved = f"stayed at {now}" if before == now else f"went from {before} to {now}"
    return Answer(f"{sentence} The bound on risk {moved}.", found)


def next_phase(assessment: Assessment) -> str:
    """What a next phase will probably find; nothing where recent phases added no inputs."""
    found = assessment.forecast.new_defects
    if found is None:
        return ""
    size = inputs(assessment, assessment.forecast.inputs, kind="fresh ")
    likely = f"about {counted(found.median, 'new defect')}" if found.median else "no new defect"
    return f"A next phase of {size} will probably find {likely} ({span(found.low, found.high)})."


def cheapest(assessment: Assessment) -> str:
    """When it is cheapest to stop; nothing unless costs were given."""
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
    """An amount of testing: in inputs, or for a counts table in its own units."""
    if assessment.counts_only:
        return counted(number, f"{more}unit of testing", f"{more}units of testing")
    return counted(number, f"{more}{kind}input")


def chance(assessment: Assessment, value: float) -> str:
    """A figure of risk."""
    limit = _limit(assessment, "risk")
    if assessment.counts_only:
        return f"{rate_beside(value, limit)} per unit"
    return risk_beside(value, limit)


def remaining_size(assessment: Assessment, value: float) -> str:
    """A figure of remaining size."""
    return amount_beside(value, _limit(assessment, "size"))


def _limit(assessment: Assessment, kind: str) -> float:
    """The threshold of that kind. Where the user has the other kind, one that changes no digit."""
    return assessment.threshold.value if assessment.threshold.kind == kind else NEGLIGIBLE


def unit(assessment: Assessment) -> str:
    """The short word for an input."""
    return "unit" if assessment.counts_only else "input"
