"""The *leaders*: the few test functions that supply most of the inputs, if there are such."""

from collections.abc import Sequence

FEW_TESTS = 3
_FEWEST_INPUTS = 20  # Among fewer, it is no news that a few tests supply most.
_LEVEL = 0.8


def leaders(suppliers: Sequence[tuple[str, int]], total: float) -> Sequence[tuple[str, int]]:
    """The fewest that supply over half, and any that are level with them. The most come first.

    Tests that draw get equal shares, so one of two has over half by a single draw.
    """
    for few in range(1, FEW_TESTS + 1):
        if 2 * sum(inputs for _, inputs in suppliers[:few]) > total >= _FEWEST_INPUTS:
            least = _LEVEL * suppliers[few - 1][1]
            return [(test, inputs) for test, inputs in suppliers if inputs >= least]
    return ()
