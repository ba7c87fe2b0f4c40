"""The gate's rules as a plain table, and what would make it pass."""

from pytest_reliability.assessment.types import Assessment
from pytest_reliability.text.terminal import text_table
from pytest_reliability.text.wording import printable

from .tables import untested

_MOST_FILES, _MOST_STRETCHES = 20, 12


def render(assessment: Assessment) -> str:
    """The table and the advice, for a terminal."""
    verdict = assessment.verdict
    rows = [
        [rule.name, rule.required, "ok" if rule.passed else "NO", rule.observed]
        for rule in verdict.rules
    ]
    lines = [
        f"Reliability gate: {verdict.status}",
        *text_table(["rule", "required", "", "observed"], rows),
    ]
    if places := untested.places(assessment, _MOST_STRETCHES):
        rest = [f"and {len(places) - _MOST_FILES:,} more files"] * (len(places) > _MOST_FILES)
        shown = (f"  {printable(each)}" for each in [*places[:_MOST_FILES], *rest])
        lines += ["Changed lines that no test ran:", *shown]
    if verdict.advice:
        lines += ["To pass:", *(f"- {printable(step)}" for step in verdict.advice)]
    return "\n".join(lines) + "\n"
