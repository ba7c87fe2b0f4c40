"""Which of the draws of `--reliability-until` count. docs/until.md says the same for users.

A bound on risk holds for one *mix* of tests, so each test function gets an equal share. The *level*
is the number of draws of the test that has fewest, among those that are not exhausted.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

TRIES_TO_JUDGE = 200
_LEAST_NEW_SHARE = 0.05


class Share(NamedTuple):
    """What one test function has drawn."""

    draws: int
    failures: int
    is_exhausted: bool


def is_exhausted(*, tries: int, new: int) -> bool:
    """Whether nearly all of a test's recent tries were repeats, discards or skips."""
    return tries >= TRIES_TO_JUDGE and new < _LEAST_NEW_SHARE * tries


def stays_exhausted(*, then: int, now: int) -> bool:
    """Given its draws in two runs. Far more show that it was only held up, as by a server."""
    return now <= 2 * then


def counted_draws(shares: Sequence[Share]) -> list[int]:
    """No test counts for much more than the level, but a failing draw always counts."""
    level = min((each.draws for each in shares if not each.is_exhausted), default=None)
    if level is None:
        return [each.draws for each in shares]
    most = level + level // 10 + 1  # Tests take turns, so some are always a little ahead.
    return [max(each.failures, min(each.draws, most)) for each in shares]


def level_for(goal: int, shares: Sequence[Share]) -> int:
    """The least level at which so many draws count in all."""

    def counted_at(level: int) -> int:
        raised = [s if s.is_exhausted else s._replace(draws=max(s.draws, level)) for s in shares]
        return sum(counted_draws(raised))

    return bisect_left(range(goal), goal, key=counted_at)
