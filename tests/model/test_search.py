from hypothesis import given
from hypothesis import strategies as st

from pytest_reliability.model.search import OUT_OF_REACH, least_inputs

numbers = st.integers(0, OUT_OF_REACH)


@given(numbers, numbers, st.none() | st.tuples(numbers, numbers), st.booleans())
def test_finds_the_least_whatever_the_hints(answer, scale, likely, smooth):
    tried = []

    def reliability(inputs):
        tried.append(inputs)
        return (inputs + 1) / (inputs + answer + 2) if smooth else float(inputs >= answer)

    assert least_inputs(reliability, 0.5, scale=scale, likely=likely) == answer
    assert len(tried) < 150


def test_a_level_never_reached_gives_none():
    assert least_inputs(lambda inputs: 0.9, 0.95, scale=100) is None
