"""Tables of what `--reliability-until` drew."""

from pytest_reliability.assessment.drawing import seconds_per_draw
from pytest_reliability.assessment.types import Assessment
from pytest_reliability.runs.drawing import DrawnTest

from ..drawing_answers import pace, repeat_command
from .table import Cell, Table, name, row


def tests(assessment: Assessment) -> list[Table]:
    """Each test's draws, if the last run drew. The slowest stays in sight, however many fail."""
    drawing = assessment.drawing
    if drawing is None or not drawing.tests:
        return []
    slowest = drawing.slowest if drawing.tests[1:] else None
    ordered = sorted(
        drawing.tests, key=lambda t: (t.test != slowest, -t.failures, -seconds_per_draw(t), t.test)
    )
    return [
        Table(
            "Draws by test",
            "The tests get equal shares of the draws, so the slowest limits the pace. "
            "One that is exhausted has no new input left.",
            ["Test", "Draws", "Failures", "Pace"],
            [_test_row(test, is_slowest=test.test == slowest) for test in ordered],
            is_listing=True,
        )
    ]


def _test_row(test: DrawnTest, *, is_slowest: bool) -> list[Cell]:
    about = "exhausted" if test.exhausted else "limits the pace" if is_slowest else ""
    return row(
        Cell(name(test.test), about),
        test.draws,
        Cell(f"{test.failures:,}", tone="bad" if test.failures else "", order=test.failures),
        Cell(pace(test), order=-seconds_per_draw(test)),
    )


def seeds(assessment: Assessment) -> Table:
    """How to repeat each defect that a draw found, for a report in which defects do not unfold."""
    defects = sorted(assessment.defects, key=lambda defect: defect.status != "open")
    return Table(
        "Failing draws",
        "Each command repeats a draw that hit the defect.",
        ["Defect", "Status", "Command"],
        [row(d.id, d.status, Cell(command)) for d in defects if (command := repeat_command(d))],
        text_columns=3,
        is_listing=True,
    )
