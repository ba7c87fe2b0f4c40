"""An extension with all three hooks: it reads simple TAP, finds IDs, and writes metrics."""

import re

from pytest_reliability import Failure, Outcome, ReliabilityError, Result, Run, hookimpl

TEST_LINE = re.compile(r"^(ok|not ok) \d+ - ([^#\n]+)(?:# *(.*))?$", re.MULTILINE)


@hookimpl
def reliability_read(source):
    if source.suffix != ".tap":
        return None
    with source.open() as stream:
        text = stream.read().decode("utf-8", "replace")
    lines = TEST_LINE.findall(text)
    if f"1..{len(lines)}" not in text.splitlines():
        raise ReliabilityError(f"{source.name}: its plan does not match its tests. Was it cut off?")
    return [Run.from_results(result_of(*line) for line in lines)]


def result_of(status, name, comment):
    if comment.upper().startswith("SKIP"):
        return Result("tap", name.strip(), Outcome.SKIPPED)
    if status == "ok":
        return Result("tap", name.strip(), Outcome.PASSED)
    return Result("tap", name.strip(), Outcome.FAILED, Failure(message=comment))


@hookimpl
def reliability_map_defects(result):
    return re.findall(r"\bSHOP-\d+", result.failure.message) or None


@hookimpl
def reliability_render(assessment, format):
    if format != "metrics":
        return None
    return f"risk_bound {assessment.risk_bound}\nopen_defects {len(assessment.open_defects)}\n"
