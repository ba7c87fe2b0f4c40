"""A short way to write a run that drew until the target."""

from dataclasses import replace

from pytest_reliability import Failure, Outcome, Result
from pytest_reliability.runs.drawing import Drawing, DrawnTest

from .scenarios import SUITE, run


def drawn(draws, *failures, others=(), stopped_by="time", **labels):
    """A run of `--reliability-until` with one drawing test, which made a draw each millisecond.

    Each failure is a defect's name and its hits.
    """
    test = Result(SUITE, "test_draws", Outcome.PASSED, fresh_input=True, examples=draws)
    failed = [
        replace(
            test,
            outcome=Outcome.FAILED,
            failure=Failure(name, seeds=("7",), hits=n),
            defects=(name,),
        )
        for name, n in failures
    ]
    its = DrawnTest(test.test, draws, sum(n for _, n in failures), draws / 1000, exhausted=False)
    drawing = Drawing(stopped_by, draws / 1000, 1, (its,))
    return run(list(others), failed or test, drawing=drawing, **labels)
