"""The gate's rules as JUnit XML, for the test tab of GitLab, Jenkins or Azure."""

import io
from collections import Counter

from junitparser import Failure, JUnitXml, TestCase, TestSuite

from pytest_reliability.assessment.types import Assessment, Check
from pytest_reliability.settings.keys import GATE_SUITE
from pytest_reliability.text.wording import printable


def render(assessment: Assessment) -> str:
    """One test case for each rule. Some case fails unless the verdict is `pass`."""
    suite, uses = TestSuite(GATE_SUITE), Counter[str]()
    suite.add_property("verdict", assessment.verdict.status)
    for rule in assessment.verdict.rules:
        uses[rule.name] += 1
        # GitLab shows only the first of several cases with one name.
        name = rule.name if uses[rule.name] == 1 else f"{rule.name} ({uses[rule.name]})"
        suite.add_testcase(_case(name, rule, assessment))
    document, content = JUnitXml(GATE_SUITE), io.BytesIO()
    document.add_testsuite(suite)
    document.update_statistics()  # type: ignore[no-untyped-call]
    document.write(content, pretty=True)
    return content.getvalue().decode()


def _case(name: str, rule: Check, assessment: Assessment) -> TestCase:
    case = TestCase(name, classname="pytest-reliability", time=0)
    finding = printable(f"Required: {rule.required}. Observed: {rule.observed}.")
    if rule.passed:
        case.system_out = finding
        return case
    advice = rule.advice if assessment.phases else assessment.verdict.advice
    failure = Failure(finding, assessment.verdict.status)
    # GitLab shows the text and not the message, so the text says it all.
    failure.text = "\n".join([finding, *map(printable, advice)])
    case.result = [failure]
    return case
