import numpy as np
import pytest
from scipy import stats

from pytest_reliability.errors import UsageError
from pytest_reliability.model.tabulated import Inverted, Tabulated

LEVELS = [0.001, 0.025, 0.5, 0.975, 0.999]


def test_counts_and_an_inverted_cdf_describe_the_same_distribution():
    poisson, shifted = stats.poisson(7), stats.poisson(7, loc=3)
    for ours in (
        Tabulated.of_counts(poisson.pmf(np.arange(60)), first=3),
        Inverted(poisson.cdf, 7, 56, whole=True, offset=3),
    ):
        assert (ours.mean, ours.sd) == pytest.approx((10, 7**0.5))
        assert [ours.quantile(level) for level in LEVELS] == list(shifted.ppf(LEVELS))
        values = [-1, 2.9, 3, 9.5, np.inf]
        assert [ours.cdf(value) for value in values] == pytest.approx(shifted.cdf(values))


def test_a_continuous_cdf_is_inverted_closely():
    gamma = stats.gamma(2, scale=1e-5)
    ours = Inverted(gamma.cdf, gamma.mean(), gamma.moment(2))
    assert [ours.quantile(level) for level in LEVELS] == pytest.approx(gamma.ppf(LEVELS), rel=1e-4)


def test_draws_give_the_least_value_that_reaches_a_level():
    draws = Tabulated.of_draws(np.array([[4, 1], [1, 2]]))
    assert (draws.mean, draws.quantile(0.5), draws.quantile(0.51)) == (2, 1, 2)
    with pytest.raises(UsageError, match="below 1"):
        draws.quantile(1)
