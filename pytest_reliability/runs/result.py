"""What happened to one test."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


EXPECTED_FAILURE = "expected failure"
"""How the message begins of an xfail that names a defect."""


class Outcome(IntEnum):
    """Ordered so that, of several results of one test, the greatest stands. Values are stored."""

    SKIPPED = 0
    PASSED = 1
    FLAKY = 2
    """Failed, then passed on a retry."""
    ERRORED = 3
    FAILED = 4


def were_executed(outcomes: "NDArray[np.integer[Any]]") -> "NDArray[np.bool_]":
    """Which tests ran to a pass or a failure."""
    return outcomes > Outcome.SKIPPED


@dataclass(frozen=True, slots=True)
class Failure:
    """How a test failed, as its runner told it. `file` and `line` (from 1) locate the test."""

    message: str = ""
    text: str = ""
    type: str = ""
    file: str = ""
    line: int | None = None
    seeds: tuple[str, ...] = ()
    """Those of a few draws that fail in this way. `--reliability-draw` repeats each."""
    hits: int | None = None
    """How many new draws failed in this way, if they were counted. A repeated draw has none."""


@dataclass(frozen=True, slots=True)
class Result:
    """One test's result. `suite` (its file or class, or empty) and `name` are its identity."""

    suite: str
    name: str
    outcome: Outcome
    failure: Failure | None = None
    defects: tuple[str, ...] = ()
    """The defects that a failure of this test stands for."""
    defect_source: str = "property"
    fresh_input: bool = False
    """Whether every execution tries different, random input."""
    examples: int = 1
    """The inputs that this one execution tried."""
    sampled_inputs: bool = False
    """Whether its test's cases are a sample of real use, so that each is an input."""

    @property
    def test(self) -> str:
        """The test's full name, `suite::name`."""
        return full_name(self.suite, self.name)

    @property
    def is_expected(self) -> bool:
        """Whether it is an xfail that names a defect."""
        return self.failure is not None and self.failure.message.startswith(EXPECTED_FAILURE)

    @property
    def has_counted_failure(self) -> bool:
        """Whether its failure stands for a known number of draws, and not for the execution."""
        return self.failure is not None and self.failure.hits is not None

    @property
    def fails_its_run(self) -> bool:
        """Whether its runner took it for a failure, unlike a retried or an expected one."""
        return self.outcome >= Outcome.ERRORED and not self.is_expected


def masked(result: Result, mask: Callable[[str], str]) -> Result:
    """The result with the secrets in its name and its failure masked."""
    failure = result.failure and replace(
        result.failure, message=mask(result.failure.message), text=mask(result.failure.text)
    )
    return replace(result, suite=mask(result.suite), name=mask(result.name), failure=failure)


def full_name(suite: str, name: str) -> str:
    """`suite::name`, or the name alone if there is no suite."""
    return f"{suite}::{name}" if suite else name


def suite_in(test: str) -> str:
    """The file or class that a full name begins with, if any."""
    return test.partition("::")[0] if "::" in test else ""
