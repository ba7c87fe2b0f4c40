"""The count of remaining defects."""

import pytest

from benchmarks.calibration import suites
from pytest_reliability import Evidence, fit

LOW_HITS = [1] * 40 + [2] * 20 + [3] * 12 + [4] * 8


def count(*hits, inputs=1000):
    return fit(Evidence.from_phases([inputs] * len(hits), hits))


def test_a_long_tail_of_hits_invents_no_invisible_defects():
    with_tail = count(LOW_HITS + list(range(5, 100)))
    assert with_tail.remaining_defects.summary() == count(LOW_HITS).remaining_defects.summary()
    assert with_tail.total_defects.quantile(0.5) == 175 + with_tail.remaining_defects.quantile(0.5)


def test_the_count_is_near_chaos_estimate_and_its_interval_reaches_well_below():
    remaining = count(LOW_HITS).remaining_defects.summary()
    assert remaining.median == pytest.approx(40**2 / (2 * 20), rel=0.4)
    assert remaining.low < 15 < 150 < remaining.high


@pytest.mark.parametrize(
    ("hits", "is_open"),
    [
        (([1] * 30, [1] * 31, [1] * 29 + [2]), True),
        (([1] * 6,), True),
        ((LOW_HITS,), False),
        (([1] * 60 + [2] * 25, [1] * 20 + [2] * 3, [1] * 5), False),
        (([9, 20, 30, 12, 15, 40],), False),
    ],
)
def test_single_hits_that_do_not_slow_give_no_upper_end(hits, is_open):
    assert count(*hits)._has_no_upper_count is is_open


@pytest.mark.usefixtures("data")
@pytest.mark.parametrize("name", suites.NAMES)
def test_the_faults_that_a_real_suite_misses_are_inside_the_interval(name):
    table = suites.catches(name)
    remaining = fit(suites.evidence_of(table)).remaining_defects.summary()
    assert remaining.low <= (~table.any(0)).sum() <= remaining.high
