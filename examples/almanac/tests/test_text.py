import re
from datetime import date

import almanac


def or_none(parse, text):
    try:
        return parse(text)
    except ValueError:
        return None


def test_parse_date(rng):
    text = f"{rng.randint(1890, 2110)}-{rng.randint(0, 13):02}-{rng.randint(0, 31):02}"
    day = or_none(date.fromisoformat, text)
    assert or_none(almanac.parse_date, text) == (day and (day.year, day.month, day.day))


def test_ordinal(rng):
    number = str(rng.randint(1, 366))
    endings = [re.search(rf"(?<!1){digit}$", number) for digit in "123"]
    suffix = next((s for s, ends in zip(["st", "nd", "rd"], endings, strict=True) if ends), "th")
    assert almanac.ordinal(int(number)) == number + suffix


def test_roman(rng):
    year = rng.randint(1, 2100)
    shapes = ["", "a", "aa", "aaa", "ab", "b", "ba", "baa", "baaa", "ac"]
    places = zip(f"{year:04}", ["M??", "CDM", "XLC", "IVX"], strict=True)
    expected = [shapes[int(digit)].translate(str.maketrans("abc", abc)) for digit, abc in places]
    assert almanac.roman(year) == "".join(expected)


def test_duration(rng):
    seconds = int(10 ** rng.uniform(0, 7)) - 1
    assert almanac.parse_duration(almanac.format_duration(seconds)) == seconds
