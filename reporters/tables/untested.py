"""The changed lines that no test ran, as a table and for a terminal."""

from pytest_reliability.assessment.types import Assessment
from pytest_reliability.assessment.untested import NAME, base_in_words, lines_in_words, summary
from pytest_reliability.text.wording import capitalised, counted, listed

from .table import Cell, Table, name, row

_ABSENT = "not in the coverage"


def table(assessment: Assessment, most_stretches: int) -> list[Table]:
    """One row for each file, those with most such lines first. No table if there are none."""
    if not (change := assessment.untested_change) or not change.files:
        return []
    rows = [
        row(
            Cell(name(file.path), "" if file.in_coverage else _ABSENT),
            Cell(listed(lines_in_words(file), most_stretches)),
            file.untested,
            file.changed,
        )
        for file in change.files
    ]
    intro = (
        f"No test ran {change.untested:,} of the {counted(change.changed, 'executable line')} "
        f"changed since {base_in_words(change)}."
    )
    columns = ["File", "Lines", "Untested", "Changed"]
    return [Table("Files to test", intro, columns, rows, text_columns=2, is_listing=True)]


def places(assessment: Assessment, most_stretches: int) -> list[str]:
    """For each file, such as `shop.py: 4-5, 9`."""
    return [
        f"{file.path}: {listed(lines_in_words(file), most_stretches)}"
        + ("" if file.in_coverage else f" ({_ABSENT})")
        for file in (assessment.untested_change.files if assessment.untested_change else ())
    ]


def in_a_line(assessment: Assessment) -> str:
    """The share and the first places, or why they are unknown. Nothing without coverage."""
    if not (change := assessment.untested_change):
        unmet = (r for r in assessment.verdict.rules if r.name == NAME and not r.passed)
        return " ".join(f"{capitalised(rule.observed)}. {rule.advice[0]}" for rule in unmet)
    if not change.changed:
        return f"{capitalised(summary(change))}."
    if not change.untested:
        return f"Tests ran every line that has changed since {base_in_words(change)}."
    found = places(assessment, 3)
    rest = [counted(len(found) - 2, "more file")] * (len(found) > 2)
    return f"Changed lines that no test ran: {summary(change)}. {'; '.join(found[:2] + rest)}"
