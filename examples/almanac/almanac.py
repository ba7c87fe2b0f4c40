"""Calendar arithmetic and the words for it. A date is a (year, month, day) tuple."""

import re

Date = tuple[int, int, int]

MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
UNITS = (("w", 604_800), ("d", 86_400), ("h", 3_600), ("m", 60), ("s", 1))
NUMERALS = {"M": 1000, "CM": 900, "D": 500, "CD": 400, "C": 100, "XC": 90, "L": 50, "XL": 40}
NUMERALS |= {"X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}


def is_leap(year: int) -> bool:
    return year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)


def month_length(year: int, month: int) -> int:
    return 29 if month == 2 and is_leap(year) else MONTH_LENGTHS[month - 1]


def day_of_year(date: Date) -> int:
    year, month, day = date
    return sum(month_length(year, earlier) for earlier in range(1, month)) + day


def day_number(date: Date) -> int:
    """1 January of the year 1, a Monday, is day 1."""
    years = date[0] - 1
    return 365 * years + years // 4 - years // 100 + years // 400 + day_of_year(date)


def weekday(date: Date) -> int:
    """Monday is 0."""
    return (day_number(date) - 1) % 7


def add_days(date: Date, days: int) -> Date:
    year, month, day = date
    day += days
    while day > month_length(year, month):
        day -= month_length(year, month)
        year, month = (year + 1, 1) if month == 12 else (year, month + 1)
    while day < 1:
        year, month = (year - 1, 12) if month == 1 else (year, month - 1)
        day += month_length(year, month)
    return year, month, day


def add_months(date: Date, months: int) -> Date:
    """A day that the month lacks becomes its last."""
    year, month = divmod(12 * date[0] + date[1] - 1 + months, 12)
    return year, month + 1, min(date[2], month_length(year, month + 1))


def iso_week(date: Date) -> tuple[int, int]:
    """The year and number of the week, which belongs to the year of its Thursday."""
    thursday = add_days(date, 3 - weekday(date))
    return thursday[0], (day_of_year(thursday) + 6) // 7


def working_days(start: Date, days: int) -> int:
    """Mondays to Fridays among that many days from `start`."""
    weeks, rest = divmod(days, 7)
    return 5 * weeks + sum((weekday(start) + step) % 7 < 5 for step in range(rest))


def age(born: Date, today: Date) -> int:
    return today[0] - born[0] - (today[1:] < born[1:])


def parse_date(text: str) -> Date:
    match = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", text)
    if not match:
        raise ValueError(f"not a date: {text!r}")
    year, month, day = map(int, match.groups())
    if not (1 <= month <= 12 and 1 <= day <= month_length(year, month)):
        raise ValueError(f"no such day: {text!r}")
    return year, month, day


def ordinal(number: int) -> str:
    if number % 100 in (11, 12, 13):
        return f"{number}th"
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th') }"


def roman(year: int) -> str:
    text = ""
    for numeral, value in NUMERALS.items():
        count, year = divmod(year, value)
        text += numeral * count
    return text


def format_duration(seconds: int) -> str:
    parts = []
    for unit, length in UNITS:
        count, seconds = divmod(seconds, length)
        if count > 0:
            parts.append(f"{count}{unit}")
    return " ".join(parts) or "0s"


def parse_duration(text: str) -> int:
    if not re.fullmatch(r"\d+[wdhms]( \d+[wdhms])*", text):
        raise ValueError(f"not a duration: {text!r}")
    return sum(int(part[:-1]) * dict(UNITS)[part[-1]] for part in text.split())
