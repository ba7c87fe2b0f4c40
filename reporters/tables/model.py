"""Tables for checking the claim: the estimates, and how well they stand up."""

from collections.abc import Callable
from functools import partial

from pytest_reliability.assessment.sensitivity import MODEL_NAMES
from pytest_reliability.assessment.types import Assessment, Backtest, Variant
from pytest_reliability.model.distribution import Summary
from pytest_reliability.text.wording import amount, counted, exact_percent, significant, span

from .. import answers
from .planning import needed, reliability
from .table import Cell, Table, estimate, row

_ENGINES = {"exact": "computed exactly", "mcmc": "sampled"}
_REPEATS = {
    "once": "a test counts once, however often it runs",
    "count": "a test counts in each phase",
}


def method(assessment: Assessment) -> str:
    """A sentence on the model, the engine and the way of counting."""
    model = f"{MODEL_NAMES[assessment.model]}, {_ENGINES[assessment.engine]}"
    model += "." if assessment.counts_only else f"; {_REPEATS[assessment.repeats]}."
    if answers.risk_is_of_new_tests(assessment):
        return f"{model} The risk is not the model's, but that of new tests in past commits."
    return model


def estimates(assessment: Assessment) -> Table:
    """Each estimated quantity, with its interval."""
    known = assessment.estimates
    quantities: tuple[tuple[str, Summary | None, Callable[[float], str]], ...] = (
        ("Risk", known.risk, partial(answers.chance, assessment)),
        ("Remaining defects", known.remaining_defects, amount),
        ("Total defects, found or not", known.total_defects, amount),
        ("Total groups of defects", known.total_groups, amount),
        ("Remaining size", known.remaining_size, partial(answers.remaining_size, assessment)),
        ("r, the chance of a hit for each unit of size", known.r, "{:.2e}".format),
        ("psi, the share of max_defects that exist", known.psi, significant),
    )
    return Table(
        "Estimates",
        method(assessment),
        ["Quantity", "Median", "95% interval", "Mean"],
        [
            _estimate_row(assessment, label, each, words)
            for label, each, words in quantities
            if each
        ],
    )


def _estimate_row(
    assessment: Assessment, label: str, summary: Summary, words: Callable[[float], str]
) -> list[Cell]:
    known = assessment.estimates
    is_count = summary is known.remaining_defects or summary is known.total_defects
    if is_count and assessment.remaining_at_least is not None:
        return row(label, estimate(None), _at_least(summary), estimate(None))
    interval = span(summary.low, summary.high, words)
    return row(label, words(summary.median), interval, words(summary.mean))


def _at_least(count: Summary) -> str:
    return f"at least {amount(count.low)}"


def backtest(assessment: Assessment) -> Table:
    """Each past forecast, beside what was then found."""
    title, rows = "Back-test", assessment.backtest
    if not rows:
        return Table(title, "It takes two phases with fresh inputs or changes to check a forecast.")
    held = sum(each.inside for each in rows)
    return Table(
        title,
        f"{held} of {counted(len(rows), 'past forecast')} held. Each was made from earlier phases "
        "alone, and about 1 in 20 should miss.",
        ["Phase", "Result", "Forecast", "Found", "By old tests"],
        [
            row(
                each.phase,
                _held(each),
                estimate(each.forecast),
                each.found,
                each.found_by_old_tests,
            )
            for each in rows
        ],
        text_columns=2,
    )


def _held(forecast: Backtest) -> Cell:
    return Cell("held", tone="good") if forecast.inside else Cell("missed", tone="bad")


def sensitivity(assessment: Assessment) -> Table:
    """The headline figures under other assumptions."""
    bound = f"{exact_percent(assessment.confidence)} bound on risk"
    intro = "The same figures under other assumptions. Trust the verdict as far as the rows agree."
    if answers.risk_is_of_new_tests(assessment):
        intro = (
            "Only the first row knows of past fixes. The others see a suite that was made to pass."
        )
    if assessment.stopping.best_case_leads:
        intro += " Unlike the best case, the last column allows for new failures."
    if answers.lacks_clean_draws(assessment):
        intro += " No row allows for the clean draws that the gate also asks for."
    return Table(
        "Sensitivity",
        intro,
        ["Assumption", "Reliability", bound, "Remaining", f"More {answers.unit(assessment)}s"],
        [_variant_row(assessment, variant) for variant in assessment.sensitivity],
    )


def _variant_row(assessment: Assessment, variant: Variant) -> list[Cell]:
    if variant.reliability is None or variant.risk_bound is None:
        return row(variant.name, *[estimate(None)] * 4)
    remaining = variant.remaining_defects
    # There are no plans while only draws count and none has been made.
    is_foreseen = assessment.plans or variant.inputs_needed is not None
    return row(
        Cell(variant.name, tone="chosen" if variant is assessment.sensitivity[0] else ""),
        reliability(assessment, variant.reliability),
        answers.chance(assessment, variant.risk_bound),
        _at_least(remaining) if remaining and variant.has_no_upper_count else estimate(remaining),
        needed(variant.inputs_needed) if is_foreseen else "not known",
    )


def convergence(assessment: Assessment) -> list[Table]:
    """The table of the sampler's diagnostics, if it ran."""
    rows = [
        row(each.parameter, f"{each.r_hat:.3f}", f"{each.effective_draws // 1:,.0f}")
        for each in assessment.convergence
    ]
    intro = "R-hat is near 1 when the chains agree. A notice appears when they do not."
    columns = ["Parameter", "R-hat", "Effective draws"]
    return [Table("Sampler convergence", intro, columns, rows)] if rows else []
