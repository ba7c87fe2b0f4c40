import pytest

from pytest_reliability import Outcome, ReliabilityError, Result, Run


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (Result("s", "t", "failed"), "must be an Outcome"),
        (Result("s", "t", Outcome.FAILED, defects="BUG-1"), "must be a tuple"),
    ],
)
def test_a_result_of_the_wrong_shape_is_refused(result, words):
    with pytest.raises(ReliabilityError, match=words):
        Run.from_results([result])
