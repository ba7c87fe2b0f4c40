"""The Markdown report, written for GitHub: the most important comes first."""

from pytest_reliability.assessment.values import Assessment

from . import answers
from .markdown_text import escape


def render(assessment: Assessment) -> str:
    lines = [
        "<!-- generator: pytest-reliability -->",
        f"## Reliability: {answers.HEADLINES[assessment.verdict.status]}",
        "",
        escape(answers.why(assessment)),
        "",
        *(f"- **{ask}** {escape(answer)}" for ask, answer in answers.questions(assessment)),
    ]
    return "\n".join(lines) + "\n"
