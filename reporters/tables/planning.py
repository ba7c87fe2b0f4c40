"""Tables for deciding: the gate's rules, when to stop and where to test."""

from itertools import groupby

from pytest_reliability.assessment.types import Assessment, Check, Plan
from pytest_reliability.assessment.untested import NOT_MEASURED
from pytest_reliability.model.posterior import Threshold
from pytest_reliability.text.wording import (
    amount,
    capitalised,
    exact,
    exact_chance,
    percent,
    significant,
)

from .. import answers
from ..summary import brief
from .table import Cell, Table, row

ONLY_DRAWS = "Only draws count here, since new written tests find bugs too often."


def rules(assessment: Assessment) -> Table:
    """The gate's rules, and how each came out."""
    return Table(
        "The gate's rules",
        "",
        ["Rule", "Result", "Required", "Observed"],
        [_rule_row(rule) for rule in assessment.verdict.rules],
        text_columns=4,
    )


def _rule_row(rule: Check) -> list[Cell]:
    result = Cell("met", tone="good") if rule.passed else Cell("not met", tone="bad")
    required = rule.required
    if required == "shown":
        result, required = Cell("noted", tone="doubtful"), "does not block"
    elif rule.observed == NOT_MEASURED:
        result = Cell("noted", tone="doubtful")
    return row(capitalised(rule.name), result, required, Cell(brief(rule.observed)))


def plans(assessment: Assessment) -> Table:
    """The phase to stop after, by threshold and size of phase."""
    if not assessment.plans:
        return Table("When to stop", "There is no draw yet by which to size a phase.")
    unit, fresh = answers.further_unit(assessment), answers.further_unit(assessment, "fresh ")
    sizes = dict.fromkeys(plan.phase_inputs for plan in assessment.plans)
    by_threshold = (list(same) for _, same in groupby(assessment.plans, lambda p: p.threshold))
    intro = f"The phase to stop after, by the threshold and the {fresh}s in each phase."
    if not assessment.stopping.phase_inputs:
        intro += " Recent phases added none, so these sizes are only examples."
    return Table(
        "When to stop",
        intro + _premises(assessment),
        [_limit(assessment), f"More {unit}s", *(f"{amount(size)} a phase" for size in sizes)],
        [
            row(
                _threshold(assessment, same[0].threshold), needed(same[0].inputs), *map(_stop, same)
            )
            for same in by_threshold
        ],
    )


def needed(inputs: int | None) -> str:
    """A number of further inputs, or the words for none and for too many."""
    return "out of reach" if inputs is None else amount(inputs) if inputs else "none"


def _stop(plan: Plan) -> Cell:
    if plan.phases is None:
        return Cell("never")
    if not plan.phases:
        return Cell("now", tone="good")
    return Cell(f"phase {plan.phase:,}", f"{plan.phases:,} more")


def cost(assessment: Assessment) -> list[Table]:
    """The table of the cheapest stop, if costs were given."""
    stop = assessment.cost
    if stop is None:
        return []
    return [
        Table(
            "The cheapest stop",
            f"{answers.cheapest(assessment)} This weighs your costs alone; the gate ignores it.",
            [f"More {answers.unit(assessment)}s", "More phases", "Defects expected", "Saving"],
            [
                row(
                    stop.inputs,
                    "no estimate" if stop.phases is None else stop.phases,
                    stop.defects_found,
                    stop.saving,
                )
            ],
        )
    ]


def thresholds(assessment: Assessment) -> Table:
    """Reliability by threshold and amount of further testing."""
    table, unit = assessment.charts.thresholds, answers.further_unit(assessment, "fresh ")
    return Table(
        "Reliability after more testing",
        f"How sure you can be of each threshold after more {unit}s.{_premises(assessment)}",
        [_limit(assessment), *(f"+{amount(x)}" if x else "Now" for x in table.extra_inputs)],
        [
            row(_threshold(assessment, threshold), *(reliability(assessment, r) for r in figures))
            for threshold, figures in table.rows
        ],
    )


def reliability(assessment: Assessment, value: float) -> Cell:
    """A reliability as a cell, marked if it meets the target."""
    target = assessment.confidence
    return Cell(percent(value, target), tone="good" if value >= target else "")


def _premises(assessment: Assessment) -> str:
    draws = f" {ONLY_DRAWS}" if answers.only_draws_count(assessment) else ""
    return draws + " This is the best case: nothing fails." * assessment.stopping.best_case_leads


def _limit(assessment: Assessment) -> str:
    return "Risk at most" if assessment.threshold.kind == "risk" else "Remaining size at most"


def _threshold(assessment: Assessment, threshold: Threshold) -> Cell:
    text = exact(threshold.value)
    if threshold.kind == "risk":
        text = f"{text} per unit" if assessment.counts_only else exact_chance(threshold.value)
    return Cell(text, "yours", "chosen") if threshold == assessment.threshold else Cell(text)


def hotspots(assessment: Assessment) -> Table:
    """The test modules in which to test next."""
    title = "Where to test next"
    if not assessment.hotspots:
        why = "Nothing to rank: no named test module has found a rare defect lately."
        if assessment.fix_history and assessment.fix_history.files:
            why += ' "Fixes by file" shows where past bugs were.'
        return Table(title, why)
    return Table(
        title,
        "Test modules by their recent yield of rare defects, those hit once or twice. "
        "Where such defects still turn up, more are hiding.",
        ["Module or folder", "Rare defects", "Recent inputs", "Per 1,000 inputs"],
        [
            row(spot.area, spot.rare_defects, spot.inputs, significant(spot.per_thousand, 2))
            for spot in assessment.hotspots
        ],
    )
