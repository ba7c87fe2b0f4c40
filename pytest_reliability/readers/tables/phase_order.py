"""The order of a table's phases: by date or number if all have one, else as they appear."""

import re
from collections.abc import Sequence
from datetime import date

from ...errors import UsageError
from ...text.wording import quoted

_DAY_FIRST, _MONTH_FIRST = "day-first", "month-first"
# Not the calendar module's, which follow the locale.
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
_MONTH = rf"(?<![a-z])(?P<month>{'|'.join(_MONTH_NUMBERS)})(?![a-z])\.?"
_DAY = r"(?<!\d)(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?<!\d)(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?!\d)",
        rf"{_DAY}[-/ ]*{_MONTH}[-/, ]*{_YEAR}",
        rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
        rf"{_MONTH}[-/, ]*(?P<year>\d{{4}})(?!\d)",
        rf"(?<!\d)(?P<year>\d{{4}})[-/ ]*{_MONTH}(?:[-/ ]*{_DAY}(?![\d:]))?",
        rf"(?<!\d)(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        # 1.2.10 is a version, but 1.2.2026 and 01.02.26 are dates.
        rf"(?<![\d.])(?=\d\d\.\d\d\.|[\d. ]+\d{{4}})"
        rf"(?P<first>\d\d?)\. ?(?P<second>\d\d?)\. ?{_YEAR}",
    )
]
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?\s*([ap]m)?")
_DATE_WITHOUT_YEAR = re.compile(rf"{_MONTH}|^\d\d?/\d\d?$|^\d\d\.\d\d\.$")
_NUMBER = re.compile(r"\d{1,18}(?:\.\d{1,18})*")
_LEADING_NUMBER = re.compile(rf"(\D*)({_NUMBER.pattern})(?![\w.])")
_FRACTION = re.compile(r"(?<![\d.])\d+\.(\d+)(?![\d.])")
_LONGEST_NAME = 200

_Key = tuple[int, ...]


class AmbiguousDatesError(Exception):
    """Its message gives the cause and the cure."""


def in_order(names: Sequence[str], date_order: str) -> list[str]:
    """The phases' names in the order in which they ran."""
    if date_order not in {"", _DAY_FIRST, _MONTH_FIRST}:
        raise UsageError(f"date_order is {quoted(date_order)}. Use {_DAY_FIRST} or {_MONTH_FIRST}.")
    plain = [name[:_LONGEST_NAME].lower() for name in names]
    dates = [_date_in(name) for name in plain]
    if len(names) > 1 and all(dates) and (order := _by_date(names, dates, date_order)):
        return order
    if any(dates) or any(map(_DATE_WITHOUT_YEAR.search, plain)):
        return list(names)
    return _sorted(names, _numbering(plain) or [()] * len(names))


def date_orders(date_order: str) -> list[str]:
    """The orders of day and month to try: the user's, or else both."""
    return [date_order] if date_order else [_DAY_FIRST, _MONTH_FIRST]


def moment_of(text: str, which_first: str) -> _Key:
    """The day and the second. Empty if the text holds no date."""
    match = _date_in(text[:_LONGEST_NAME].lower())
    return _moment(match, which_first)[:2] if match else ()


def _sorted(names: Sequence[str], keys: Sequence[_Key]) -> list[str]:
    return [name for name, _ in sorted(zip(names, keys, strict=True), key=lambda pair: pair[1])]


def _date_in(name: str) -> re.Match[str] | None:
    return next(filter(None, (spelling.search(name) for spelling in _SPELLINGS)), None)


def _by_date(
    names: Sequence[str], dates: Sequence[re.Match[str] | None], date_order: str
) -> list[str]:
    orders = []
    for which_first in date_orders(date_order):
        keys = [_moment(match, which_first) for match in dates if match]
        if all(keys):
            orders.append(_sorted(names, keys))
    example = ", ".join(map(quoted, names[:3]))
    if not orders:
        kind = f"{date_order} dates" if date_order else "dates of one kind"
        raise AmbiguousDatesError(f"the phases ({example}) are not all {kind}. Use YYYY-MM-DD.")
    if orders[0] != orders[-1]:
        raise AmbiguousDatesError(
            f"the order of the phases ({example}) depends on whether the day or the month comes "
            f"first. Give --date-order {_DAY_FIRST} or --date-order {_MONTH_FIRST}."
        )
    return orders[0]


def _moment(match: re.Match[str], which_first: str) -> _Key:
    """Empty if there is no such day."""
    parts = match.groupdict()
    day, month = parts.get("day") or "1", parts.get("month", "")
    if "first" in parts:
        day, month = parts["first"], parts["second"]
        day, month = (day, month) if which_first == _DAY_FIRST else (month, day)
    year = int(parts["year"])
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    try:
        ordinal = date(year, _MONTH_NUMBERS.get(month) or int(month), int(day)).toordinal()
    except ValueError:
        return ()
    rest = f"{match.string[: match.start()]} {match.string[match.end() :]}"
    return (ordinal, _seconds(rest), *numbers_in(rest))


def _seconds(text: str) -> int:
    if not (time := _TIME.search(text)):
        return 0
    hours = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
    return 3600 * hours + 60 * int(time[2]) + int(time[3] or 0)


def numbers_in(text: str) -> _Key:
    """Each run of digits, as a number."""
    return tuple(int(digits) for digits in re.findall(r"\d+", text[:_LONGEST_NAME]))


def _numbering(names: Sequence[str]) -> list[_Key] | None:
    """For names that differ only in their numbers, or that begin alike up to a number."""
    if len({_letters(_NUMBER.sub("0", name)) for name in names}) == 1:
        keys = [numbers_in(name) for name in _with_zeros_restored(names)]
        ends_in_year = all(len(key) == 2 and key[0] < 54 and 1990 < key[1] < 2100 for key in keys)
        return [key[::-1] for key in keys] if ends_in_year else keys
    starts = [match for name in names if (match := _LEADING_NUMBER.match(name))]
    if len(starts) == len(names) and len({_letters(match[1]) for match in starts}) == 1:
        return [numbers_in(match[2]) for match in starts]
    return None


def _with_zeros_restored(names: Sequence[str]) -> Sequence[str]:
    """Beside 1.09, 1.1 is 1.10 as a spreadsheet leaves it."""
    fractions = [match[1] for name in names for match in _FRACTION.finditer(name)]
    if not any(f.startswith("0") for f in fractions) or any(f.endswith("0") for f in fractions):
        return names
    width = max(map(len, fractions))
    return [_FRACTION.sub(lambda m: m[0] + "0" * (width - len(m[1])), name) for name in names]


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)
