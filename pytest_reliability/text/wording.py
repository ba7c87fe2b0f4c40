"""Figures in words, alike in every report. None is ever rounded to 0% or 100%."""

import math
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from difflib import get_close_matches

NEGLIGIBLE = 1e-12
CUT_MARK = "[...]"


def percent(probability: float) -> str:
    """A reliability, rounded down so that one just short of a target never seems to meet it."""
    if probability < 0.001:
        return "under 0.1%"
    if probability > 0.999:
        return "over 99.9%"
    return f"{math.floor(probability * 1000 + 1e-9) / 10:.1f}%"


def exact_percent(setting: float) -> str:
    """A figure that the user chose, with all its digits."""
    return f"{(Decimal(repr(setting)) * 100).normalize():,f}%"


def one_in(chance: float) -> str:
    """A chance as `1 in 20`; one of a half or more as a percentage."""
    if chance < NEGLIGIBLE:
        return "under 1 in a trillion"
    if chance > 0.99:
        return "over 99%"
    if chance >= 0.5:
        return f"{chance:.0%}"
    return f"1 in {significant(1 / chance, 2)}"


def significant(value: float, digits: int = 3) -> str:
    """A figure to so many digits, without an exponent unless it is extreme."""
    if value and not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{Decimal(f'{value:.{digits}g}'):,f}"


def amount(value: float) -> str:
    """A count, or a span of time that may have a fraction."""
    return f"{value:,.0f}" if value >= 100 or float(value).is_integer() else significant(value)


def rounded_up(estimate: int) -> int:
    """To three digits: more would be false precision, and fewer inputs would not be enough."""
    step = int(10 ** max(0, len(str(estimate)) - 3))
    return -(-estimate // step) * step


def span(low: float, high: float, words: Callable[[float], str] = amount) -> str:
    """An interval, such as `3 to 12`."""
    start, end = words(low), words(high)
    return start if start == end and start[0].isalpha() else f"{start} to {end}"


def counted(number: float, singular: str, plural: str = "") -> str:
    """A number and its noun, such as `1 test` or `2 tests`."""
    return f"{amount(number)} {singular if number == 1 else plural or singular + 's'}"


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest unchanged."""
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def printable(text: str) -> str:
    """Users' text on one line, with nothing that a terminal or a CI log would obey or hide."""
    text = text.replace("##[", "## [").replace("##vso[", "## vso[")
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def clipped(text: str, most: int, gap: str = " ") -> str:
    """Long text without its middle, since names and traces differ most at their ends."""
    if len(text) <= most:
        return text
    cut = f"{gap}{CUT_MARK}{gap}"
    half = (most - len(cut)) // 2
    return text[:half] + cut + text[-half:]


def quoted(value: str, longest: int = 60) -> str:
    """A user's value inside our message, kept short and on one line."""
    return repr(value if len(value) <= longest else value[:longest] + "...")


def suggestion(word: str, known: Collection[str], *, most: int = 30) -> str:
    """What the user may have meant by a word that is not known."""
    if close := get_close_matches(word, known, n=1):
        return f"Did you mean {close[0]!r}?"
    listed = list(known)
    return f"Known: {', '.join(listed[-most:]) or 'none'}{', ...' if len(listed) > most else ''}."
