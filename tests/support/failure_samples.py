"""Failures in the forms that runners write, for the tests of grouping."""

from pytest_reliability.failures.signature import signature_of
from pytest_reliability.runs.result import Failure, Outcome, Result


def signature(text="", *, suite="tests.test_cart", name="test_total", message="", type=""):
    return signature_of(Result(suite, name, Outcome.FAILED, Failure(message, text, type)))


def short_trace(report, *frames):
    """pytest's short style. A frame is (path, function, statement), outermost first."""
    entries = [f"{path}:7: in {function}\n    {source}" for path, function, source in frames]
    return "\n".join([*entries, *(f"E   {line}" for line in report.splitlines())])


def native_trace(report, *frames, line=7):
    entries = [
        f'  File "{path}", line {line}, in {function}\n    {source}'
        for path, function, source in frames
    ]
    return "\n".join(["Traceback (most recent call last):", *entries, report])


def jvm_trace(report, *calls, line=7):
    frames = [f"\tat {call}({call.split('.')[-2].split('$')[0]}.java:{line})" for call in calls]
    return "\n".join([report, *frames])
