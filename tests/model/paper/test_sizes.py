import numpy as np
import pytest
from scipy import special, stats

from pytest_reliability import Evidence
from pytest_reliability.model.paper.prior import Prior
from pytest_reliability.model.paper.sizes import FoundSizes

SIZES = np.arange(1, 60_000)


def log_terms(hits, exposure, prior, hazard):
    """Every term of the sum over S, with the prior up to the engine's constant."""
    shape, stop = prior.size_shape, prior.size_rate / (1 + prior.size_rate)
    log_prior = (
        stats.nbinom.logpmf(SIZES, shape, stop) + special.gammaln(shape) - shape * np.log(stop)
    )
    rates = hazard * SIZES
    return log_prior + hits * np.log(-np.expm1(-rates)) - (exposure - hits) * rates


def found(hits, exposure, prior):
    return FoundSizes(Evidence(exposure, (hits,), (exposure,)), prior)


@pytest.mark.parametrize("prior", [Prior(), Prior(size_shape=20, size_rate=0.5)])
@pytest.mark.parametrize(
    ("hits", "exposure"),
    [
        (1, 1),
        (1, 10**4),
        (23, 8746),
        (100, 500),
        (101, 500),
        (400, 400),
        (10**6, 10**6),
        (10**6, 10**9),
    ],
)
def test_the_likelihood_equals_the_sum_over_every_size(hits, exposure, prior):
    hazards = np.geomspace(1e-3 if hits > 400 else 1e-8, 15, 9)
    expected = [special.logsumexp(log_terms(hits, exposure, prior, each)) for each in hazards]
    likelihood = found(hits, exposure, prior).log_likelihood(hazards)
    assert likelihood == pytest.approx(expected, abs=2e-4, rel=1e-12)


@pytest.mark.parametrize("hits", [1, 20, 300])
def test_estimates_equal_those_from_every_size(hits):
    hazards, weights = np.geomspace(1e-5, 2e-5, 21), stats.binom.pmf(range(21), 20, 0.5)
    terms = np.array([log_terms(hits, 8000, Prior(), each) for each in hazards])
    mass = (weights[:, None] * special.softmax(terms, axis=1))[:, :8000].ravel()
    sizes = np.tile(SIZES[:8000], (21, 1))
    [estimate] = found(hits, 8000, Prior()).estimates(hazards, weights)
    for summary, values in (
        (estimate.size, sizes.ravel()),
        (estimate.detection, -np.expm1(-hazards[:, None] * sizes).ravel()),
    ):
        order = np.argsort(values)
        quantiles = values[order][np.searchsorted(np.cumsum(mass[order]), [0.025, 0.5, 0.975])]
        assert summary.mean == pytest.approx(mass @ values, rel=1e-5)
        assert (summary.low, summary.median, summary.high) == pytest.approx(quantiles, rel=0.01)
