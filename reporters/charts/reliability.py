"""Reliability by phase: the past, and the way to the target for several sizes of phase."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pytest_reliability.assessment.stopping import leading_inputs
from pytest_reliability.assessment.types import Assessment, Plan
from pytest_reliability.text.wording import amount, counted, exact_percent

from .. import answers
from ..tables.planning import ONLY_DRAWS, reliability
from ..tables.table import Table, row
from .plot import Chart, LegendEntry, Plot, Point, Scale, Ticks, labelled, short, whole_ticks

_PAST_SHARE = (20, 60)
"""The least and the most of the width that goes to the past, however far off the stop is."""
_LABEL_WIDTH = 17


def reliability_chart(assessment: Assessment) -> Chart:
    """The chart, with its figures as a table."""
    past, plans = assessment.charts.past, _plans(assessment)
    now = past[-1].phase
    end = now + max(_reach(assessment, plan) for plan in plans)
    x = _scale(past[0].phase, now, end)
    plot = Plot(x, top=1)
    plot.box((now, end), (0, 1), "future")
    plot.y_axis("Reliability", [(0.25, "25%"), (0.5, "50%"), (0.75, "75%")])
    plot.x_axis(*_x_axis(assessment, x))
    plot.level(assessment.confidence, "target")
    target = f"Target {exact_percent(assessment.confidence)}"
    legend = [LegendEntry("line", "past", "So far")]
    for plan in plans:
        legend.append(_draw_plan(plot, assessment, plan, now, end))
    plot.curve([(point.phase, point.reliability) for point in past], "past")
    for point in past if len(past) <= 8 else past[-1:]:
        plot.dot((point.phase, point.reliability), "past")
    return Chart(_figures(assessment), plot.marks, [*legend, LegendEntry("line", "target", target)])


def _plans(assessment: Assessment) -> Sequence[Plan]:
    """Without a size of phase, one plan whose phases are single inputs."""
    stopping, needed = assessment.stopping, leading_inputs(assessment.stopping)
    if not stopping.phase_inputs:
        return [Plan(assessment.threshold, 1, needed, None, None)]
    plans = [plan for plan in assessment.plans if plan.threshold == assessment.threshold]
    return [plan for plan in plans if needed or plan.phase_inputs == stopping.phase_inputs]


def _reach(assessment: Assessment, plan: Plan) -> float:
    """How many more phases the chart must hold for this plan."""
    inputs = 1.1 * (plan.inputs or assessment.inputs)
    return max(inputs / plan.phase_inputs, plan.phases or 1)


def _scale(first: int, now: int, end: float) -> Scale:
    if first == now:
        return Scale((now, end))
    least, most = _PAST_SHARE
    share = min(max(100 * (now - first) / (end - first), least), most)
    return Scale((first, now, end), (0, share, 100))


def _x_axis(assessment: Assessment, x: Scale) -> tuple[str, Ticks]:
    first, now, end = x.values[0], x.values[-2], x.values[-1]
    if assessment.stopping.phase_inputs:
        is_even = math.isclose(x(now), 100 * (now - first) / (end - first))
        title = "Phase" if is_even else "Phase (past and future differ in scale)"
        ahead = [(float(phase), short(phase)) for phase in whole_ticks(now, end, 6)]
    else:
        title = f"More {answers.further_unit(assessment, 'fresh ')}s"
        title = title if first == now else f"Phase, then {title.lower()}"
        ahead = [(now + more, f"+{short(more)}") for more in whole_ticks(0, end - now)]
    ticks = {first: short(first), now: "now"}
    behind = labelled(whole_ticks(first, now, most=round(x(now) / 10) or 1))
    for at, label in (*behind, *ahead):
        if all(abs(x(at) - x(other)) > _LABEL_WIDTH for other in ticks):
            ticks[at] = label
    return title, ticks.items()


def _draw_plan(plot: Plot, assessment: Assessment, plan: Plan, now: int, end: float) -> LegendEntry:
    usual, size = assessment.stopping.phase_inputs or 1, plan.phase_inputs
    style = "usual" if size == usual else "smaller" if size < usual else "larger"
    points = [(now + extra / size, value) for extra, value in assessment.charts.projection]
    plot.curve(_up_to(end, points), style)
    if plan.inputs:
        plot.dot((now + plan.inputs / size, assessment.confidence), style)
    if plan.inputs and style == "usual":
        stop = now + (plan.phases or plan.inputs)
        words = f"phase {plan.phase:,}" if plan.phase else f"{amount(plan.inputs)} more"
        plot.upright(stop, "stop")
        plot.label_above(stop, f"Stop after {words}", style)
    return LegendEntry("line", style, _describe(assessment, plan))


def _up_to(end: float, points: Sequence[Point]) -> list[Point]:
    kept = [point for point in points if point[0] <= end]
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 < end < x1:
            kept.append((end, y0 + (y1 - y0) * (end - x0) / (x1 - x0)))
    return kept


def _describe(assessment: Assessment, plan: Plan) -> str:
    if not assessment.stopping.phase_inputs:
        return "Projected"
    pace = f"{counted(plan.phase_inputs, answers.further_unit(assessment))} a phase"
    return f"{pace}: stop after {plan.phase:,}" if plan.phases else pace


def _more(assessment: Assessment, extra: float) -> str:
    if answers.needs_draws(assessment):
        return counted(extra, "more draw")
    return answers.inputs(assessment, extra, "more ")


def _figures(assessment: Assessment) -> Table:
    supposing = "finds and fixes defects as it goes"
    if assessment.stopping.best_case_leads:
        supposing = "finds nothing, which is the best case"
    caption = f"{answers.reliability(assessment)} The projection supposes that testing {supposing}."
    if answers.only_draws_count(assessment):
        caption += f" {ONLY_DRAWS}"
    elif len(assessment.charts.past) < sum(bool(phase.inputs) for phase in assessment.phases):
        caption += " Of the past, only the latest phases are shown."
    past = [
        row(
            f"Phase {point.phase:,}",
            reliability(assessment, point.reliability),
            answers.chance(assessment, point.risk_bound),
        )
        for point in assessment.charts.past
    ]
    projected = [
        row(_more(assessment, extra), reliability(assessment, value), "")
        for extra, value in assessment.charts.projection
        if extra
    ]
    columns = ["After", "Reliability", "Bound on risk"]
    return Table("Reliability by phase", caption, columns, past + projected)
