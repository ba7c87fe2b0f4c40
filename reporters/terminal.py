"""The summary of about a dozen lines. Our own words in it are ASCII, for any console."""

from pytest_reliability.assessment.gate import CLEAN_DRAWS, HOW_TO_GET_INPUTS, SOURCES
from pytest_reliability.assessment.types import Assessment
from pytest_reliability.assessment.written_tests import NEW_TESTS, UNREAD
from pytest_reliability.text.wording import counted, listed, printable

from . import answers, drawing_answers
from .tables import untested

MOST_LINES = 11
"""One more follows, saying where the report went."""

_LABEL_WIDTH, _MOST_REPEATS = 13, 3
_SAID_ABOVE = {"few-defects", "far-extrapolation", "one-function"}


def render(assessment: Assessment) -> str:
    """The verdict, the answers and the gravest notices."""
    status = assessment.verdict.status
    failed = {rule.name: rule.observed for rule in assessment.verdict.rules if not rule.passed}
    sources = (rule.observed for rule in assessment.verdict.rules if rule.name == SOURCES)
    rows = [
        ("Verdict", f"{answers.HEADLINES[status].upper()} ({status}). {assessment.verdict.reason}"),
        ("Evidence", answers.evidence(assessment)),
        ("Drawing", drawing_answers.outcome(assessment)),
        ("Inputs from", next(sources, "")),
        ("Git history", answers.replayed(assessment)),
        ("Risk", answers.risk(assessment)),
        ("Changes", answers.code_changes(assessment)),
        ("Remaining", answers.remaining(assessment)),
        ("Reliability", answers.reliability(assessment)),
        ("More testing", answers.more_testing(assessment)),
        ("Cost", answers.cheapest(assessment)),
        ("Open", listed([defect.id for defect in assessment.open_defects], 5)),
        *(("Repeat", text) for text in _repeats(assessment)),
        ("Last run", failed.get("last run", "")),
        ("Untested", untested.in_a_line(assessment)),
        ("Next", _next_step(assessment)),
    ]
    rows = [(label, text) for label, text in rows if text]
    rows += [("Note", text) for text in _notes(assessment, room=max(2, MOST_LINES - len(rows)))]
    return "".join(f"{label:<{_LABEL_WIDTH}}{printable(text)}\n" for label, text in rows)


def _repeats(assessment: Assessment) -> list[str]:
    commands = ((d.id, drawing_answers.repeat_command(d)) for d in assessment.open_defects)
    return [f"{defect}: {command}" for defect, command in commands if command][:_MOST_REPEATS]


def _next_step(assessment: Assessment) -> str:
    """The rows above say what the rest of the advice does."""
    verdict = assessment.verdict
    unmet = {rule.name: rule.advice for rule in verdict.rules if not rule.passed}
    # Whoever has just drawn knows how to.
    names = (UNREAD,) if assessment.drawing else (UNREAD, NEW_TESTS, CLEAN_DRAWS)
    steps = (*(step for name in names for step in unmet.get(name, ())), HOW_TO_GET_INPUTS)
    return next((step for step in steps if step in verdict.advice), "")


def _notes(assessment: Assessment, room: int) -> list[str]:
    notices = [notice for notice in assessment.notices if notice.code not in _SAID_ABOVE]
    notes = [f"{notice.message} [{notice.code}]" for notice in notices]
    if len(notes) <= room:
        return notes
    rest = [notice.code for notice in notices[room - 1 :]]
    more = f"{counted(len(rest), 'more notice')} in the full report: {listed(rest, 5)}"
    return [*notes[: room - 1], more]
