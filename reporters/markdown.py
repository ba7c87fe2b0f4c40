"""The Markdown report, written for GitHub: the most important comes first."""

from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import quote

from pytest_reliability.assessment.types import Assessment

from . import answers, drawing_answers, fix_answers, summary
from .markdown_text import escape
from .tables import drawing, fixes, history, model, planning, untested
from .tables.table import Cell, Table

MOST_ROWS = 15
_MOST_STRETCHES = 12
_MOST_SEEDS = 10
"""Each may be long, and GitHub limits the length of a comment."""

_GENERATOR = "<!-- generator: pytest-reliability -->"
_SIGNS = {
    "pass": "\N{WHITE HEAVY CHECK MARK}",
    "fail": "\N{CROSS MARK}",
    "insufficient": "\N{WARNING SIGN}\N{VARIATION SELECTOR-16}",
}


def render(assessment: Assessment) -> str:
    """The answers and the gate's rules, then every other table folded away."""
    blocks = [*_lead(assessment), *(_folded(t) for t in _further(assessment) if t.rows)]
    return f"{_GENERATOR}\n" + "\n\n".join(blocks) + "\n"


def _lead(assessment: Assessment) -> Iterator[str]:
    status = assessment.verdict.status
    yield f"## {_SIGNS[status]} Reliability: {answers.HEADLINES[status]}"
    evidence = answers.evidence(assessment) if assessment.phases else ""
    evidence = f"{evidence} {answers.replayed(assessment)}"
    yield f"**{escape(assessment.verdict.reason)}** {escape(evidence)}".strip()
    if drawn := drawing_answers.outcome(assessment):
        yield f"**Drawing.** {escape(drawn)}"
    yield _answered(answers.questions(assessment))
    if outlook := f"{answers.next_phase(assessment)} {answers.cheapest(assessment)}".strip():
        yield escape(outlook)
    yield f"<sub>{summary.SMALL_PRINT}</sub>"
    if advice := summary.advice(assessment):
        yield from ("### What would make it pass", _list([escape(step) for step in advice]))
    yield _shown(planning.rules(assessment))
    yield from map(_shown, untested.table(assessment, _MOST_STRETCHES))
    if notices := summary.notices(assessment):
        yield from (
            "### Notices",
            _list([f"{escape(n.message)} ({escape(n.code)})" for n in notices]),
        )
    if still_open := assessment.open_defects:
        yield _shown(history.defects(assessment, "Open defects", "", still_open))
    if questions := fix_answers.questions(assessment):
        yield from ("### Past fixes", _answered(questions))


def _further(assessment: Assessment) -> Iterator[Table]:
    yield drawing.seeds(assessment).shortened(_MOST_SEEDS)
    yield from drawing.tests(assessment)
    if past := assessment.fix_history:
        yield fixes.fixed(assessment, past)
        yield fixes.quarters(past).shortened(MOST_ROWS)
        yield from (fixes.releases(past), fixes.files(past))
    yield fixes.unrunnable(assessment).shortened(MOST_ROWS)
    yield from history.apart(assessment)
    if assessment.inputs:
        yield planning.plans(assessment)
        yield planning.hotspots(assessment)
        yield planning.thresholds(assessment)
        yield model.sensitivity(assessment)
        yield model.backtest(assessment)
        yield model.estimates(assessment)
        yield from model.convergence(assessment)
    yield history.phases(assessment)
    closed = (d for d in assessment.defects if d.status != "open" and not history.is_apart(d))
    yield history.defects(assessment, "Fixed defects", "", closed)


def _answered(questions: Mapping[str, answers.Answer]) -> str:
    return _list([f"**{question}** {escape(answer)}" for question, answer in questions.items()])


def _list(items: Sequence[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def _shown(table: Table) -> str:
    return f"### {table.heading}\n\n{_body(table)}"


def _folded(table: Table) -> str:
    return f"<details>\n<summary>{table.heading}</summary>\n\n{_body(table)}\n\n</details>"


def _body(table: Table) -> str:
    table = table if not table.is_listing else table.shortened(MOST_ROWS)
    aligns = [":--" if at < table.text_columns else "--:" for at in range(len(table.columns))]
    lines = [table.columns, aligns, *([_cell(cell) for cell in row] for row in table.rows)]
    grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    rest = f"And {table.left_out:,} more, in the HTML and JSON reports." if table.left_out else ""
    return "\n\n".join(filter(None, [escape(table.intro), grid, rest]))


def _cell(cell: Cell) -> str:
    text = escape(cell.text)
    if cell.url:
        text = f"[{text}]({quote(cell.url, safe=':/?#@!&+,;=%').replace('&', '&amp;')})"
    if cell.tone in ("bad", "chosen"):
        text = f"**{text}**"
    if cell.tone == "good":
        text = f"\N{CHECK MARK}&nbsp;{text}"
    return f"{text}<br><sub>{escape(cell.aside)}</sub>" if cell.aside else text
