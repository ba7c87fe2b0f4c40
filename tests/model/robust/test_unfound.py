"""The closed forms, against draws from an independent writing of the model."""

from dataclasses import astuple
from functools import cache

import numpy as np
import pytest
from support.robust_oracle import Draws

from pytest_reliability import Evidence
from pytest_reliability.model.robust.dispersion import dispersion
from pytest_reliability.model.robust.posterior import RobustPosterior

DRAWS = 200_000
STANDARD_ERROR = (0.95 * 0.05 / DRAWS) ** 0.5
CASES = {
    "few": Evidence.from_phases([1000, 1000], [[3, 1, 1, 2], [1, 2]]),
    "many": Evidence.from_phases([500] * 3, [[1] * 20 + [2, 3, 4] * 3, [1] * 17 + [2], [1] * 12]),
    "broad": Evidence.from_phases([400, 400], [[1, 1, 1, 2, 6, 9, 40], [1]]),
    "hours": Evidence.from_counts([0.5, 1.25, 2, 3], [11, 9, 6, 4]),
    "waves": Evidence.from_counts([1] * 6, [30, 14, 25, 9, 16, 8]),
    "mixed": Evidence(900, (1, 2, 1), (600, 600, 900), counts=((0, 300, 8),)),
}


@cache
def draws(case, shape=None):
    return Draws(CASES[case], DRAWS, shape, dispersion(CASES[case], shape))


def assert_matches(distribution, sample, within=0.004):
    for value in np.quantile(sample, [0.05, 0.5, 0.95], method="lower"):
        assert distribution.cdf(value) == pytest.approx(np.mean(sample <= value), abs=within)
    assert distribution.mean == pytest.approx(sample.mean(), rel=0.03)
    assert distribution.sd == pytest.approx(sample.std(), rel=0.08)


@pytest.mark.parametrize(("case", "shape"), [*((case, None) for case in CASES), ("many", 2)])
@pytest.mark.parametrize("campaigns", [0, 3])
def test_the_rate_is_right_near_the_confidence_level(case, shape, campaigns):
    inputs = CASES[case].inputs
    sample = draws(case, shape).rate(campaigns * inputs) * inputs
    rate = RobustPosterior(CASES[case], shape)._fit.rate(campaigns)
    for level in (0.9, 0.95, 0.99):
        assert rate.cdf(np.quantile(sample, level)) == pytest.approx(
            level, abs=0.002 + STANDARD_ERROR
        )


@pytest.mark.parametrize("case", CASES)
def test_remaining_and_new_defects(case):
    posterior, sample, ahead = RobustPosterior(CASES[case]), draws(case), CASES[case].inputs / 2
    assert_matches(posterior._fine_fit.count(), sample.found_by(np.inf))
    assert_matches(posterior.new_defects(ahead), sample.found_by(ahead))


@pytest.mark.parametrize("case", ["many", "hours"])
def test_size_and_r(case):
    posterior, sample = RobustPosterior(CASES[case]), draws(case)
    assert_matches(posterior.remaining_size, 100 * sample.rate() / sample.s[0])
    # The draws of r take few values, so each stands for a step of the CDF.
    assert_matches(posterior.r, sample.s[0] / 100, within=0.025)


def test_risk_is_a_chance_with_hits_and_a_rate_with_counts():
    assert_matches(RobustPosterior(CASES["many"]).risk, -np.expm1(-draws("many").rate()))
    assert_matches(RobustPosterior(CASES["waves"]).risk, draws("waves").rate())


@pytest.mark.parametrize("case", ["few", "many", "broad"])
def test_a_found_defects_detection_and_size(case):
    evidence, sample = CASES[case], draws(case)
    rate = sample.first_defects_rate(evidence.hits[0], evidence.exposures[0])
    found = RobustPosterior(evidence).found_defects()[0]
    for summary, values in ((found.detection, rate), (found.size, 100 * rate / sample.s[0])):
        expected = values.mean(), values.std(), *np.quantile(values, [0.5, 0.025, 0.975])
        assert astuple(summary) == pytest.approx(expected, rel=0.1)
