import calendar
from datetime import date, timedelta

import almanac


def any_day(rng):
    return date(1890, 1, 1) + timedelta(rng.randrange(80_000))


def parts(day):
    return day.year, day.month, day.day


def test_weekday(rng):
    day = any_day(rng)
    assert almanac.weekday(parts(day)) == day.weekday()


def test_add_days(rng):
    day, days = any_day(rng), rng.randint(-40, 120)
    assert almanac.add_days(parts(day), days) == parts(day + timedelta(days))


def test_add_months(rng):
    day, months = any_day(rng), rng.randint(-6, 30)
    year, month, moved = almanac.add_months(parts(day), months)
    assert 12 * (year - day.year) + month - day.month == months
    assert moved == min(day.day, calendar.monthrange(year, month)[1])


def test_iso_week(rng):
    day = any_day(rng)
    assert almanac.iso_week(parts(day)) == day.isocalendar()[:2]


def test_working_days(rng):
    start, days = any_day(rng), rng.randrange(60)
    expected = sum((start + timedelta(step)).weekday() < 5 for step in range(days))
    assert almanac.working_days(parts(start), days) == expected


def test_age(rng):
    born = any_day(rng)
    today = born + timedelta(rng.randrange(36_000))
    assert almanac.age(parts(born), parts(today)) == (
        (int(f"{today:%Y%m%d}") - int(f"{born:%Y%m%d}")) // 10_000
    )
