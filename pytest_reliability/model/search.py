"""Finding the fewest inputs that reach a reliability, in few evaluations of it."""

import math
from collections.abc import Callable

OUT_OF_REACH = 10**12
_GROWTH = 8


def least_inputs(reliability: Callable[[int], float], level: float, *, scale: float) -> int | None:
    """The least whole number at which a rising `reliability` reaches `level`, if within reach."""

    def shortfall(inputs: int) -> float:
        value = reliability(inputs)
        gap = _log_odds(level) - _log_odds(value)
        return max(gap, 1e-12) if value < level else min(gap, 0.0)

    low, low_gap = 0, shortfall(0)
    if low_gap <= 0:
        return 0
    high = min(max(1, math.ceil(scale)), OUT_OF_REACH)
    while (high_gap := shortfall(high)) > 0:
        if high >= OUT_OF_REACH:
            return None
        low, low_gap, high = high, high_gap, min(high * _GROWTH, OUT_OF_REACH)

    # False position, Illinois variant: log odds are nearly linear in the log of all inputs.
    offset, moved = max(scale, 1), ""
    while high - low > 1:
        share = low_gap / (low_gap - high_gap) if high_gap < 0 else 0.5
        guess = (low + offset) * ((high + offset) / (low + offset)) ** share - offset
        middle = min(max(round(guess), low + 1), high - 1)
        gap = shortfall(middle)
        if gap > 0:
            high_gap /= 2 if moved == "low" else 1
            low, low_gap, moved = middle, gap, "low"
        else:
            low_gap /= 2 if moved == "high" else 1
            high, high_gap, moved = middle, gap, "high"
    return high


def _log_odds(probability: float) -> float:
    probability = min(max(probability, 1e-12), 1 - 1e-12)
    return math.log(probability / (1 - probability))
