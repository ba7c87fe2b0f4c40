"""The HTML report: one file that makes no requests and reads fully without JavaScript."""

import base64
import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from pytest_reliability.assessment.types import Assessment
from pytest_reliability.text.wording import exact_percent, printable

from . import answers, drawing_answers, fix_answers, summary
from .charts import defects
from .charts.fixes import fixes_chart, work_chart
from .charts.plot import Chart
from .charts.reliability import reliability_chart
from .tables import drawing, fixes, history, model, planning, untested
from .tables.table import Table

Line = Sequence[Chart | Table]
"""Blocks that stand side by side where there is room."""

MOST_ROWS = 5000

_TEMPLATES = Path(__file__).parent.parent / "templates"
_CHANCE_OR_DATE = re.compile(r"\b1 in \d(?:[\d,.]*\d)?|\b\d{4}-\d\d-\d\d\b")


@dataclass(frozen=True)
class Section:
    """A part of the page that has its own heading and link."""

    id: str
    title: str
    lines: Sequence[Line]
    questions: Mapping[str, answers.Answer] = field(default_factory=dict)


def render(assessment: Assessment) -> str:
    """The whole page."""
    parts = _of_drawing, _of_untested, _of_fixes, _of_estimates, _of_history
    return _template().render(
        status=assessment.verdict.status,
        headline=answers.HEADLINES[assessment.verdict.status],
        why=assessment.verdict.reason,
        evidence=answers.evidence(assessment) if assessment.phases else "",
        replayed=answers.replayed(assessment),
        drawn=drawing_answers.outcome(assessment),
        reliability=answers.reliability(assessment),
        sure=f"{assessment.reliability * 10_000 // 1 / 100:.2f}%",
        target=exact_percent(assessment.confidence),
        questions=answers.questions(assessment),
        advice=summary.advice(assessment),
        rules=planning.rules(assessment),
        notices=summary.notices(assessment),
        sections=[each for part in parts for each in part(assessment)],
        method=model.method(assessment),
    )


def _of_drawing(assessment: Assessment) -> list[Section]:
    tables = drawing.tests(assessment)
    return [Section("drawing", "Drawing", [[table.shortened(MOST_ROWS)]]) for table in tables]


def _of_untested(assessment: Assessment) -> list[Section]:
    tables = untested.table(assessment, MOST_ROWS)
    return [Section("untested", "Untested change", [[t.shortened(MOST_ROWS)]]) for t in tables]


def _of_fixes(assessment: Assessment) -> list[Section]:
    lines: list[Line] = []
    if past := assessment.fix_history:
        lines.append([fixes_chart(past), work_chart(past)])
    if past and past.fixes:
        lines.append([t.shortened(MOST_ROWS) for t in (fixes.releases(past), fixes.files(past))])
        lines.append([fixes.fixed(assessment, past).shortened(MOST_ROWS)])
    if (unrunnable := fixes.unrunnable(assessment)).rows:
        lines.append([unrunnable.shortened(MOST_ROWS)])
    questions = fix_answers.questions(assessment)
    return [Section("fixes", "Past fixes", lines, questions)] if lines else []


def _of_estimates(a: Assessment) -> list[Section]:
    if not a.inputs:
        return []
    testing: list[Line] = [
        [reliability_chart(a)],
        [planning.plans(a), planning.hotspots(a)],
        [planning.thresholds(a)],
        *([table] for table in planning.cost(a)),
    ]
    charts = [defects.discovery_chart(a), defects.remaining_chart(a)]
    checks: list[Line] = [
        [defects.backtest_chart(a), defects.hits_chart(a)],
        [model.sensitivity(a)],
        *([table] for table in model.convergence(a)),
    ]
    return [
        Section("testing", "More testing", testing),
        Section("remaining", "What remains", [charts, [model.estimates(a)]]),
        Section("checks", "Checks of the model", checks),
    ]


def _of_history(assessment: Assessment) -> list[Section]:
    if not assessment.phases:
        return []
    findings = [history.found(assessment), *history.apart(assessment)]
    return [
        Section("defects", "What was found", [[table.shortened(MOST_ROWS)] for table in findings]),
        Section("phases", "What was tested", [[history.phases(assessment)]]),
    ]


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        finalize=_visible,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        optimized=False,  # It takes longer than it saves.
    )
    style, script = (_TEMPLATES.joinpath(f"report.{e}").read_text("utf-8") for e in ("css", "js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    ours = {"style": Markup(style), "script": Markup(script), "policy": Markup(policy)}
    environment.globals.update(ours, terms=summary.TERMS, small_print=summary.SMALL_PRINT)
    environment.filters["unbroken"] = _unbroken
    return environment.get_template("report.html.j2")


def _visible(value: object) -> object:
    """Escaping alone would let control characters hide or reorder the text around them."""
    return printable(value) if type(value) is str else value


def _unbroken(sentence: str) -> Markup:
    """A line that ends in the middle of "1 in 20" is easily misread."""
    escaped = str(Markup.escape(printable(sentence)))
    return Markup(_CHANCE_OR_DATE.sub(r'<span class="unbroken">\g<0></span>', escaped))


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
