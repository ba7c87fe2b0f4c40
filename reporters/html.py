"""The HTML report: one file that makes no requests and reads fully without JavaScript."""

from jinja2 import Environment, PackageLoader

from pytest_reliability.assessment.values import Assessment

from . import answers


def render(assessment: Assessment) -> str:
    environment = Environment(
        loader=PackageLoader("pytest_reliability.templates", ""), autoescape=True
    )
    return environment.get_template("report.html.j2").render(
        headline=answers.HEADLINES[assessment.verdict.status],
        why=answers.why(assessment),
        questions=answers.questions(assessment),
    )
