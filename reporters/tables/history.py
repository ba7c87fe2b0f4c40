"""Tables of what testing found: phases, defects, and what was set apart."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from pytest_reliability.assessment.types import Assessment, Defect, Phase
from pytest_reliability.runs.revisions import short_revision
from pytest_reliability.text.wording import amount, clipped, counted, listed, one_in

from ..drawing_answers import repeat_command
from .table import Cell, Table, Tone, Unfolded, estimate, name, row

MOST_DETAILED = 300

_MOST_TESTS = 10
_LONGEST_PHASE, _LONGEST_FACT, _LONGEST_TRACE = 40, 600, 4000
_STATUS_TONES: dict[str, Tone] = {
    "open": "bad",
    "accepted": "doubtful",
    "assumed fixed": "",
    "fixed": "good",
}
"""In the order of listing."""
MOST_PHASES = 500
_STATUS_ORDER = {status: at for at, status in enumerate(_STATUS_TONES)}


def phase_numbers(assessment: Assessment) -> dict[str, int]:
    """Each phase's number in the report, by its name."""
    return {phase.name: number for number, phase in enumerate(assessment.phases, 1)}


def phases(assessment: Assessment) -> Table:
    """What the latest phases tested and found."""
    numbered = list(enumerate(assessment.phases, 1))[::-1][:MOST_PHASES]
    columns = ["No.", "Phase", "Units" if assessment.counts_only else "Fresh inputs", "New defects"]
    rows = [row(number, _phase(p), p.inputs, _new_defects(p)) for number, p in numbered]
    intro = "The latest first."
    if any(any(_outcomes(phase)) for phase in assessment.phases):
        intro += " Only fresh inputs add evidence: a repeated test tries only what has changed."
        columns[3:3] = ["Repeated"]
        columns += ["Passed", "Failed", "Errored", "Skipped", "Flaky"]
        for cells, (_, phase) in zip(rows, numbered, strict=True):
            cells[3:3] = row(phase.repeated)
            cells += row(*_outcomes(phase))
    if assessment.code_changes:
        columns.insert(2, "Lines changed")
        for cells, (_, phase) in zip(rows, numbered, strict=True):
            lines = phase.changed_lines
            cells[2:2] = row(Cell("unknown", order=-1) if lines is None else lines)
    left_out = len(assessment.phases) - len(rows)
    return Table("Phases", intro, columns, rows, text_columns=2, is_listing=True, left_out=left_out)


def _outcomes(phase: Phase) -> tuple[int, ...]:
    return phase.passed, phase.failed, phase.errored, phase.skipped, phase.flaky


def _phase(phase: Phase) -> Cell:
    if problems := [problem for run in phase.runs for problem in run.problems]:
        return Cell(name(phase.name), name(f"a run was incomplete: {listed(problems, 1)}"))
    return Cell(name(phase.name), counted(len(phase.runs), "run") if phase.runs[1:] else "")


def _new_defects(phase: Phase) -> Cell:
    regressions = counted(phase.regressions, "regression") if phase.regressions else ""
    return Cell(amount(phase.new_defects), regressions, order=phase.new_defects)


def defects(assessment: Assessment, title: str, intro: str, chosen: Iterable[Defect]) -> Table:
    """Open defects first, then the latest."""
    numbers = phase_numbers(assessment)
    ordered = sorted(
        chosen, key=lambda d: (_STATUS_ORDER[d.status], -numbers.get(d.last_phase, 0), -d.hits)
    )
    return Table(
        title,
        intro,
        ["Defect", "Status", "First seen", "Last seen", "Hits", "Chance of a hit", "Size"],
        [_defect_row(d, numbers, is_detailed=at < MOST_DETAILED) for at, d in enumerate(ordered)],
        text_columns=4,
        is_listing=True,
        note=note_on_details(len(ordered)),
    )


def note_on_details(rows: int) -> str:
    """What a list of so many defects leaves out, if anything."""
    note = (
        f"Tests and failure text are given for the first {MOST_DETAILED}. "
        "For any other, run: pytest-reliability defects ID"
    )
    return note if rows > MOST_DETAILED else ""


def defect_cell(defect: Defect, *, is_detailed: bool) -> Cell:
    """Its ID and title, and what unfolds beneath them."""
    about = defect.title or listed(defect.tests, 1)
    if defect.status == "accepted":
        about = defect.status_reason
    detail = _detail(defect) if is_detailed else None
    return Cell(name(defect.id), name(about), url=defect.url, detail=detail)


def _defect_row(defect: Defect, numbers: Mapping[str, int], *, is_detailed: bool) -> list[Cell]:
    past = {
        f"in {short_revision(defect.fixed_in or '')}": bool(defect.fixed_in),
        "regression": defect.regression,
        "reopened": defect.reopened,
    }
    return row(
        defect_cell(defect, is_detailed=is_detailed),
        Cell(
            defect.status,
            ", ".join(word for word, applies in past.items() if applies),
            _STATUS_TONES[defect.status],
            _STATUS_ORDER[defect.status],
        ),
        *(
            Cell(clipped(p, _LONGEST_PHASE), order=numbers.get(p, 0))
            for p in (defect.first_phase, defect.last_phase)
        ),
        defect.hits,
        estimate(defect.detection, one_in),
        estimate(defect.size),
    )


def _detail(defect: Defect) -> Unfolded:
    facts = [
        (label, [clipped(line, _LONGEST_FACT) for line in lines])
        for label, lines in _facts(defect)
        if any(lines)
    ]
    if command := repeat_command(defect):
        facts.insert(1, ("Repeat", [command]))  # Whole, since part of a seed is no use.
    trace = defect.example and (defect.example.text or defect.example.message)
    return Unfolded(facts, clipped(trace or "", _LONGEST_TRACE).expandtabs(4).splitlines())


def _facts(defect: Defect) -> Iterator[tuple[str, Sequence[str]]]:
    if name(defect.id) != defect.id:
        yield "ID", [defect.id]
    yield "Status", [defect.status_reason]
    yield "Grouping", [defect.grouping_reason]
    if defect.exposure:
        yield "Hits", [f"{defect.hits:,} in {counted(defect.exposure, 'input')}"]
    rest = len(defect.tests) - _MOST_TESTS
    yield "Tests", [*defect.tests[:_MOST_TESTS], *([f"and {rest:,} more"] if rest > 0 else [])]
    if example := defect.example:
        yield "Where", [f"{example.file}:{example.line}" if example.line else example.file]
        if example.text and example.message not in example.text:
            yield "Message", [example.message.partition("\n")[0]]


def is_apart(defect: Defect) -> bool:
    """Whether another table lists it: as a regression, as accepted, or as known only from git."""
    return defect.regression or defect.status == "accepted" or defect.source == "replay"


def found(assessment: Assessment) -> Table:
    """The defects that no table of `apart` holds."""
    usual = [defect for defect in assessment.defects if not is_apart(defect)]
    intro = "Open ones first. Beneath each estimate is its 95% interval."
    is_any_named = any(each.source != "replay" for each in assessment.defects)
    if not usual:
        intro = "None besides those below." if is_any_named else none_found(assessment)
    if assessment.defects_found and not is_any_named:
        intro = f"The table counts {counted(assessment.defects_found, 'defect')} but names none."
    return defects(assessment, "Defects", intro, usual)


def none_found(assessment: Assessment) -> str:
    """The words for test runs that found no defect."""
    if assessment.replay and assessment.replay.fixes:
        return 'Test runs have found no defect. Those that commits fixed are under "Past fixes".'
    return "No defect has been found."


def apart(assessment: Assessment) -> list[Table]:
    """The tables of what was set apart from the defects, where they have rows."""
    tables = (
        defects(
            assessment,
            "Regressions",
            "Their tests passed on an earlier revision. They block a release while they are open.",
            (d for d in assessment.defects if d.regression and d.status != "accepted"),
        ),
        defects(
            assessment,
            "Accepted defects",
            "Still there, but a rule lets them ship.",
            (d for d in assessment.defects if d.status == "accepted"),
        ),
        _flaky(assessment),
        _ignored(assessment),
    )
    return [table for table in tables if table.rows]


def _flaky(assessment: Assessment) -> Table:
    tests = sorted(assessment.flaky_tests, key=lambda each: -each.runs)
    return Table(
        "Flaky tests",
        "They both failed and passed on the same code.",
        ["Test", "Last seen", "Flaky runs"],
        [row(each.test, each.last_phase, each.runs) for each in tests],
        text_columns=2,
        is_listing=True,
    )


def _ignored(assessment: Assessment) -> Table:
    return Table(
        "Ignored defects",
        "These failures are not the product's, so no estimate counts them.",
        ["Defect", "Reason", "Tests"],
        [row(each.id, each.reason, listed(each.tests, 2)) for each in assessment.ignored],
        text_columns=3,
        is_listing=True,
    )
