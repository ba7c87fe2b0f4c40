import pytest

from pytest_reliability.errors import InputError
from pytest_reliability.readers.phase_order import in_order


@pytest.mark.parametrize(
    "names",
    [
        ["2", "10"],
        ["Cycle 2", "cycle-9", "Cycle 10"],
        ["v1.9", "v1.9.1", "v1.10"],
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
