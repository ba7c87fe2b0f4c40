import pytest
from support.reader_samples import codes

from pytest_reliability.errors import InputError
from pytest_reliability.readers.tables.phase_order import in_order


@pytest.mark.parametrize(
    "names",
    [
        ["2", "10"],
        ["Cycle 2", "cycle-9", "Cycle 10"],
        ["v1.9", "v1.9.1", "v1.10"],
        ["v1.09", "v1.1", "v1.11"],
        ["1.0", "1.2", "1.11"],
        ["1.2.10", "1.10.11"],
        ["Run 2 (smoke)", "Run 10 (full)"],
        ["Q4 2025", "Q1 2026"],
        ["2025-12-31", "2026/1/2"],
        ["31/12/2025", "02/01/2026"],
        ["12/31/25", "1/2/26"],
        ["31.01.26", "01.02.26"],
        ["Nightly 30 Jan 2026", "Nightly February 2nd, 2026", "3-Feb-26"],
        ["Dec 2025", "January 2026"],
        ["2026-01-02 11:00 AM", "2026-01-02 1:00 PM"],
        ["01/01/2026", "02/02/2026"],
    ],
)
def test_numbered_and_dated_phases_are_sorted(names):
    assert in_order(names[::-1], "") == names


@pytest.mark.parametrize(
    "names",
    [
        ["unit", "integration", "beta"],
        ["Alpha 2", "Beta 1"],
        ["9fa31c0", "3bc77d1"],
        ["Cycle 2", "Cycle 1", "final"],
        ["28 Dec", "3 Jan"],
        ["28/12", "03/01"],
    ],
)
def test_other_phases_stay_as_they_appear(names):
    assert in_order(names, "") == names


def test_day_or_month_first_is_asked_only_where_it_matters(read_table):
    content = "phase,test,outcome\n01/02/2026,a,passed\n02/01/2026,a,passed"
    with pytest.raises(InputError, match="--date-order day-first"):
        read_table(content)
    assert read_table(content, date_order="day-first")[0].phase == "02/01/2026"
    assert read_table(content, date_order="month-first")[0].phase == "01/02/2026"
    with pytest.raises(InputError, match="not all dates of one kind"):
        read_table(content + "\n13/01/2026,a,passed\n01/13/2026,a,passed")


@pytest.mark.parametrize(
    ("names", "is_doubted"),
    [
        ("Week 52,Week 1", True),
        ("W50,W51,W3", True),
        ("Week 2,Week 1,Week 52,Week 51", True),
        ("Q3,Q4,Q1", True),
        ("Sprint 25,Sprint 26,Sprint 1", True),
        ("Week 1,Week 52", False),
        ("Week 5,Week 3", False),
        ("Week 3,Week 1,Week 2", False),
        ("Week 52 2025,Week 1 2026", False),
        ("Cycle 10,Cycle 2", False),
        ("Cycle 3,Cycle 2,Cycle 1", False),
        ("Build 340,Build 120,Build 200", False),
    ],
)
def test_numbers_that_start_again_are_noticed(read_table, names, is_doubted):
    rows = "".join(f"{name},a,pass\n" for name in names.split(","))
    runs = read_table("phase,test,outcome\n" + rows)
    assert codes(*runs) == ["phase-order-doubtful"] * is_doubted


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("Beta,2026-03-01;Alpha,2026-01-01", True),
        ("Beta,2026-03-01T15:00:00;Alpha,2026-03-01T09:00:00", True),
        ("Beta,01/03/2026;Other,;Alpha,13/02/2026", True),
        ("Cycle 1,2 Mar 2026;Cycle 2,5 Jan 2026", True),
        ("Cycle 2,2026-03-01;Cycle 1,2026-01-01", False),
        ("Alpha,2026-01-01;Beta,2026-02-01;Alpha,2026-03-01", False),
        ("Alpha,02/01/2026;Beta,01/02/2026", False),
        ("Alpha,2026-01-01;Beta,2026-01-01;Gamma,soon", False),
    ],
)
@pytest.mark.parametrize("heading", ["date", "Executed On"])
def test_dates_that_contradict_the_order_are_noticed(read_table, heading, rows, is_doubted):
    body = "".join(f"{row},t{number},pass\n" for number, row in enumerate(rows.split(";")))
    runs = read_table(f"phase,{heading},test,outcome\n{body}")
    assert codes(*runs) == ["phase-order-doubtful"] * is_doubted
