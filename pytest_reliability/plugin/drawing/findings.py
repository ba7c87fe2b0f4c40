"""Telling pytest of the draws that failed, with one traceback for each defect."""

import copy
from collections.abc import Iterable

import pytest

from ...text.wording import counted
from ..reports import IS_COUNTED
from ..seed_notes import how_to_repeat
from .looks import Look
from .tally import Finding

_NO_SEED = "No seed repeats this draw", "Take all that is random in the test from fresh_random."


def report_findings(config: pytest.Config, findings: Iterable[Finding], look: Look | None) -> None:
    """Each test fails once more for each of its defects, or xfails if a rule excuses that."""
    first_tests: dict[object, str] = {}
    told = set()
    for finding in sorted(findings, key=lambda each: not each.is_reported):
        cause, report = look and look.cause_of(finding.result()), copy.copy(finding.report)
        defect, test = cause.defect if cause else finding, report.nodeid
        first = first_tests.setdefault(defect, test)
        if not finding.is_reported and (defect, test) not in told:
            if cause and cause.is_excused:
                report.outcome = "skipped"
                report.wasxfail = f"{counted(finding.hits, 'draw')} hit {defect}"
            elif first != test:
                report.longrepr = f"The same defect as in {first}: {defect}"
            _add_seed(config, report, finding)
            _log(config, report)
        told.add((defect, test))


def _add_seed(config: pytest.Config, report: pytest.TestReport, finding: Finding) -> None:
    title, _ = note = how_to_repeat(config, report.nodeid, "".join(finding.seeds[:1]))
    others = [each for each in report.sections if each[0] != title]
    report.sections = [*others, note if finding.seeds else _NO_SEED]


def _log(config: pytest.Config, report: pytest.TestReport) -> None:
    """A JUnit file ends a test case at the report of its teardown."""
    reports = [report]
    if report.when != "teardown":
        end = pytest.TestReport(report.nodeid, report.location, {}, "passed", None, "teardown")
        end.user_properties = report.user_properties
        reports.append(end)
    for each in reports:
        setattr(each, IS_COUNTED, True)
        config.hook.pytest_runtest_logreport(report=each)
