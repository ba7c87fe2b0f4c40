"""Finding the least whole number at which a probability reaches a level, in few evaluations."""

import math
from collections.abc import Callable

OUT_OF_REACH = 10**12
_GROWTH = 8


def least_inputs(
    reliability: Callable[[int], float],
    level: float,
    *,
    scale: float,
    likely: tuple[float, float] | None = None,
) -> int | None:
    """The least whole number at which a rising `reliability` reaches `level`, if within reach.

    `scale` and the `likely` range only steer the search.
    """

    def shortfall(inputs: int) -> float:
        value = reliability(inputs)
        gap = _log_odds(level) - _log_odds(value)
        return max(gap, 1e-12) if value < level else min(gap, 0.0)

    low, high = (math.ceil(min(max(each, 0), OUT_OF_REACH)) for each in likely or (0, scale))
    low_gap = shortfall(low)
    if low_gap <= 0:
        return least_inputs(reliability, level, scale=scale, likely=(0, low)) if low else 0
    high = max(high, low + 1)
    while (high_gap := shortfall(high)) > 0:
        if high >= OUT_OF_REACH:
            return None
        low, low_gap, high = high, high_gap, min(high * _GROWTH, OUT_OF_REACH)
    return _narrow(shortfall, (low, low_gap), (high, high_gap), offset=max(scale, 1))


def _narrow(
    shortfall: Callable[[int], float],
    short: tuple[int, float],
    enough: tuple[int, float],
    offset: float,
) -> int:
    """False position, Anderson and Björck's: log odds are nearly linear in the log of inputs."""
    (low, low_gap), (high, high_gap), moved = short, enough, ""
    while high - low > 1:
        share = low_gap / (low_gap - high_gap) if high_gap < 0 else 0.5
        guess = (low + offset) * ((high + offset) / (low + offset)) ** share - offset
        middle = min(max(round(guess), low + 1), high - 1)
        gap = shortfall(middle)
        if gap > 0:
            high_gap *= _damping(gap, low_gap) if moved == "low" else 1
            low, low_gap, moved = middle, gap, "low"
        else:
            low_gap *= _damping(gap, high_gap) if moved == "high" else 1
            high, high_gap, moved = middle, gap, "high"
    return high


def _damping(gap: float, previous: float) -> float:
    """Shrinks the end that has not moved, by more when the other gained little."""
    return max(1 - gap / previous, 0.25) if previous else 0.5


def _log_odds(probability: float) -> float:
    probability = min(max(probability, 1e-12), 1 - 1e-12)
    return math.log(probability / (1 - probability))
