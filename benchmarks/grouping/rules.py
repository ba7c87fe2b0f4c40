"""The rules compared. The simple ones read traces by themselves, sharing no code with ours."""

import re
from collections.abc import Callable, Hashable
from functools import cache

from benchmarks.grouping.scoring import Rule
from pytest_reliability.defects.grouping import Sighting, group
from pytest_reliability.failures.signature import signature_of
from pytest_reliability.runs.result import Result

_JAVA_FRAME = re.compile(r"^\s*at (?:\S+/)?([\w.$]+)\.([\w$<>]+)\(", re.M)
_PYTHON_FRAME = re.compile(r"^(\S+):\d+: in (\S+)", re.M)
_ASSERTION = re.compile(r"Assertion|ComparisonFailure|^Failed$")
_signature = cache(signature_of)


def _error(result: Result) -> str:
    named = result.failure.type or result.failure.message.partition(":")[0]
    return "AssertionError" if named.startswith("assert ") else named


def _product_frames(result: Result) -> tuple[tuple[str, str], ...]:
    """Deepest first."""
    if frames := _JAVA_FRAME.findall(result.failure.text):
        organisation = ".".join(result.suite.split(".")[:2])
        own = (f for f in frames if f[0].startswith(organisation) and ".tools.ant." not in f[0])
        return tuple(frame for frame in own if "Test" not in frame[0])
    frames = reversed(_PYTHON_FRAME.findall(result.failure.text))
    return tuple(f for f in frames if not re.search(r"tests/|lib/python|site-packages|^<", f[0]))


def _like_sentry(result: Result) -> Hashable:
    """A failure with no product frames falls back on its message, less its numbers."""
    return _error(result), _product_frames(result) or re.sub(r"\d+", "#", result.failure.message)


def _deepest_function(result: Result) -> Hashable:
    frames = _product_frames(result)
    if frames and not _ASSERTION.search(_error(result)):
        return _error(result), frames[0]
    return _test_file(result)


def _test_file(result: Result) -> str:
    """A Java class is a file. A Python suite may add a class to its file."""
    return result.suite if result.failure.type else re.sub(r"\.[A-Z]\w*$", "", result.suite)


def _by(key: Callable[[Result], Hashable]) -> Rule:
    cached = cache(key)
    return lambda results: [cached(result) for result in results]


def _ours(*, fine: bool) -> Rule:
    def labels(results):
        sightings = [Sighting(1, result.test, _signature(result)) for result in results]
        return [found.id for found in group(sightings, fine=fine)]

    return labels


BEST_SIMPLE = "type and deepest function, or test file"
OURS = "pytest-reliability"
SIMPLE_RULES = {
    "one per test": _by(lambda result: result.test),
    "exact message": _by(lambda result: (_error(result), result.failure.message)),
    "type and product frames": _by(_like_sentry),
    BEST_SIMPLE: _by(_deepest_function),
}
RULES = {**SIMPLE_RULES, OURS: _ours(fine=False), f"{OURS}, finer": _ours(fine=True)}
