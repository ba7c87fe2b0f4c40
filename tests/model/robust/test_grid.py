import numpy as np
import pytest

from benchmarks.calibration.campaigns import simulated
from pytest_reliability import Evidence
from pytest_reliability.model.robust.grid import FINE, STANDARD, Resolution
from pytest_reliability.model.robust.guards import Worst
from pytest_reliability.model.robust.likelihood import Finds
from pytest_reliability.model.robust.unfound import Unfound


def campaign(sizes, phases=(1000,) * 5):
    rng = np.random.default_rng(1)
    return simulated(sizes(rng), rng, phases).evidence


CASES = {
    "a dozen": campaign(lambda rng: rng.lognormal(0, 2, 20)),
    "hundreds": campaign(lambda rng: rng.lognormal(0, 2, 400)),
    "thousands": campaign(lambda rng: rng.gamma(0.5, 2, 9000)),
    "thousands, all equal": campaign(lambda rng: np.ones(5000)),
    "thousands, no fall": Evidence.from_phases([10**5] * 3, [[1] * 3000] * 3),
    "thousands, a steep fall": Evidence.from_counts([1, 10, 100], [4000, 900, 90]),
}


@pytest.mark.parametrize("case", CASES)
def test_refining_the_grid_changes_nothing_shown(case):
    finds = Finds.of(CASES[case])
    finest, standard, fine = (
        Unfound(finds, None, each) for each in (Resolution(50, 50, 0.025, 0.25), STANDARD, FINE)
    )
    for campaigns in (0, 2):
        rate = finest.rate(campaigns)
        bound = Worst(rate.cdf, rate.mean).quantile(0.95)
        assert standard.rate(campaigns).cdf(bound) == pytest.approx(rate.cdf(bound), abs=0.001)
    assert standard.found_by(0.5).mean == pytest.approx(finest.found_by(0.5).mean, rel=0.004)
    for level in (0.025, 0.5, 0.975):
        expected = pytest.approx(finest.count().quantile(level), rel=0.005, abs=1)
        assert fine.count().quantile(level) == expected


def test_the_peak_is_found_where_the_truth_lies():
    evidence = CASES["thousands"]
    total = Unfound(Finds.of(evidence), None, FINE).count(evidence.found).summary()
    assert total.low < 9000 < total.high < 2 * total.low
