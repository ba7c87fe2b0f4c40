import numpy as np
import pytest

from benchmarks.calibration.campaigns import SIZES, simulated
from pytest_reliability import Evidence, fit


def test_estimates_follow_the_order_of_the_evidence():
    found = fit(Evidence.from_phases([1000, 1000], [[30, 1, 4, 1], [1, 2]])).found_defects()
    means = [each.detection.mean for each in found]
    assert means[0] > means[2] > means[1] > means[4]
    assert found[1] == found[3]
    assert means[0] == pytest.approx(0.03, rel=0.1)


def test_a_defect_that_fails_every_test_is_all_but_sure_to_be_hit():
    (found,) = fit(Evidence.from_phases([400], [[400]])).found_defects()
    assert 0.99 < found.detection.low < found.detection.high <= 1
    assert found.size is None


def test_counts_name_no_defects():
    posterior = fit(Evidence.from_counts([1, 1], [6, 2]))
    assert posterior.found_defects() == []
    assert posterior._defects_with_hits_up_to([1, 2]) == [0, 0]


@pytest.mark.parametrize("sizes", list(SIZES)[:4])
def test_the_fitted_hits_resemble_the_real_ones(sizes):
    rng = np.random.default_rng(3)
    evidence = simulated(np.concatenate([SIZES[sizes](rng) for _ in range(5)]), rng).evidence
    limits = [1, 2, 4, 10]
    real = [sum(hits <= limit for hits in evidence.hits) for limit in limits]
    assert fit(evidence)._defects_with_hits_up_to(limits) == pytest.approx(real, rel=0.08)
