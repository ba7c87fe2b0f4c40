"""Signs that a table's phases did not run in the order that their names or rows give."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from ...text.wording import quoted
from .phase_order import date_orders, moment_of, numbers_in

_PERIODS = {"week|wk|w|ww|cw|kw": 53, "month|m": 12, "day": 31, "quarter|q": 4}
# A counter of unknown period has started again if it falls this far, to this or less.
_LONG_FALL, _FRESH_START = 10, 2


def contradiction(
    order: Sequence[str], dates: Mapping[str, Collection[str]], date_order: str
) -> str:
    """Names a phase that began and ended before the one it follows, however the dates are read."""
    by_date_order = [
        {name: [m for text in dates.get(name, ()) if (m := moment_of(text, way))] for name in order}
        for way in date_orders(date_order)
    ]
    understood = [sum(map(len, moments.values())) for moments in by_date_order]
    doubts = [
        _first_step_back(moments)
        for moments, count in zip(by_date_order, understood, strict=True)
        if count == max(understood)
    ]
    return doubts[0] if all(doubts) else ""


def _first_step_back(moments: Mapping[str, Sequence[tuple[int, ...]]]) -> str:
    dated = [(name, min(each), max(each)) for name, each in moments.items() if each]
    for (name, start, end), (next_name, next_start, next_end) in pairwise(dated):
        if next_start < start and next_end < end:
            return f"{quoted(next_name)} was put after {quoted(name)}, but its dates are earlier"
    return ""


def wrap_around(appearing: Sequence[str], order: Sequence[str]) -> str:
    """Names the place where the numbers seem to start again, as weeks do each year."""
    if appearing == order or not (numbers := _counter(appearing)):
        return ""
    rows = list(zip(numbers, appearing, strict=True))
    for way in (rows, rows[::-1]):
        falls = [(a, b) for a, b in pairwise(way) if b[0] < a[0]]
        if len(falls) == 1:
            (high, last), (low, first) = falls[0]
            if _starts_again(last, high, low, gap=way[0][0] - way[-1][0]):
                return f"{quoted(first)} was put before {quoted(last)}, but may come after it"
    return ""


def _counter(names: Sequence[str]) -> Sequence[int]:
    """The one number in which the names differ, if there is just one."""
    keys = [numbers_in(name) for name in names]
    if len(set(map(len, keys))) > 1:
        return ()
    varying = [place for place in zip(*keys, strict=True) if len(set(place)) > 1]
    return varying[0] if len(varying) == 1 else ()


def _starts_again(name: str, high: int, low: int, gap: int) -> bool:
    """`gap` is the jump that sorting leaves between the two stretches."""
    for words, period in _PERIODS.items():
        if high <= period and re.search(rf"(?<![a-z])(?:{words})[\W_]*\d", name.lower()):
            return period - high + low <= gap
    return low <= _FRESH_START and gap >= _LONG_FALL
