import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy import stats
from support.paper_enumeration import EVIDENCE, OPTIONS, Enumeration

from benchmarks.paper_data import commercial
from pytest_reliability import Evidence, fit
from pytest_reliability.errors import UsageError
from pytest_reliability.model.simulate import simulate

QUANTITIES = ("total_defects", "remaining_defects", "remaining_size", "risk", "r", "psi")


def one_phase(inputs, hits=(), **options):
    return fit(Evidence.from_phases([inputs], [list(hits)]), "paper", **options)


class TestCommercialData:
    @pytest.fixture(scope="class")
    @classmethod
    def posterior(cls, data):
        return fit(commercial(data), "paper", max_defects=500)

    def test_estimates(self, posterior):
        defects, size = posterior.total_defects.summary(), posterior.remaining_size.summary()
        assert (defects.mean, defects.sd) == approx((346.9, 15.7), abs=0.05)
        assert (defects.low, defects.high) == (318, 379)
        assert (size.mean, size.sd) == approx((681.4, 160.7), abs=0.05)
        assert (size.low, size.high) == (407, 1034)
        assert posterior.psi.mean == approx(0.693, abs=5e-4)
        assert (posterior.r.mean, posterior.r.sd) == approx((8.715e-6, 8.74e-7), abs=5e-10)
        assert posterior.notices == ()

    @pytest.mark.parametrize(("extra", "expected"), [(15000, 0.06), (30000, 0.824), (36000, 0.955)])
    def test_reliability(self, posterior, extra, expected):
        assert posterior.reliability(max_size=100, extra_inputs=extra) == approx(expected, abs=5e-4)

    def test_stopping_phases(self, posterior):
        needed = posterior.inputs_needed(max_size=100)
        assert [4 + math.ceil(needed / phase) for phase in (1000, 3000, 5000)] == [40, 16, 12]

    def test_reliability_at_the_risk_bound_is_the_confidence(self, posterior):
        assert posterior.reliability(max_risk=posterior.risk_bound(0.9)) == approx(0.9, abs=1e-5)


class TestAgainstEnumeration:
    @pytest.fixture(scope="class")
    @classmethod
    def truth(cls):
        return Enumeration()

    @pytest.fixture(scope="class")
    @classmethod
    def posterior(cls):
        return fit(EVIDENCE, "paper", **OPTIONS)

    def test_moments(self, posterior, truth):
        size = sum(z * size for z, size in truth.others)
        for estimate, values in (
            (posterior.total_defects, truth.defects + EVIDENCE.inspected),
            (posterior.remaining_defects, truth.defects - 1),
            (posterior.remaining_size, size),
            (posterior.risk, truth.detection(size)),
            (posterior.found_defects()[0].size, truth.found_size),
            (posterior.found_defects()[0].detection, truth.detection(truth.found_size)),
        ):
            assert (estimate.mean, estimate.sd) == approx(
                (truth.mean(values), truth.sd(values)), rel=1e-5
            )

    def test_r_and_psi(self, posterior, truth):
        assert posterior.r.mean == approx(truth.mean(truth.r), rel=2e-4)
        assert posterior.r.cdf(0.5) == approx(truth.mean(truth.r <= 0.5), abs=1e-3)
        psi = stats.beta(truth.defects + 1, 3 - truth.defects + 1)
        assert posterior.psi.mean == approx(truth.mean(psi.mean()))
        assert posterior.psi.sd**2 == approx(truth.mean(psi.moment(2)) - posterior.psi.mean**2)
        assert posterior.psi.cdf(0.4) == approx(truth.mean(psi.cdf(0.4)))

    @pytest.mark.parametrize("extra", [0, 1, 7])
    def test_reliability(self, posterior, truth, extra):
        futures = [(chance, sum(sizes)) for chance, sizes, _ in truth.futures(extra)]
        for limit in (0, 1, 2.5):
            expected = sum(truth.mean(chance * (size <= limit)) for chance, size in futures)
            assert posterior.reliability(max_size=limit, extra_inputs=extra) == approx(expected)
        for limit in (0.01, 0.2, 0.6):
            expected = sum(truth.mean(p * (truth.detection(size) <= limit)) for p, size in futures)
            reliability = posterior.reliability(max_risk=limit, extra_inputs=extra)
            assert reliability == approx(expected, abs=2e-3)  # The enumeration's r is a lattice.

    def test_forecast(self, posterior, truth):
        chances = np.zeros(3)
        for chance, _, new in truth.futures(5):
            chances[new] += truth.mean(chance)
        forecast, expected = posterior.new_defects(5), stats.rv_discrete(values=(range(3), chances))
        assert [forecast.cdf(new) for new in range(3)] == approx(np.cumsum(chances))
        assert (forecast.mean, forecast.sd) == approx((expected.mean(), expected.std()), rel=1e-5)


phases = st.integers(1, 10**5).flatmap(
    lambda inputs: st.tuples(
        st.just(inputs), st.lists(st.integers(1, min(inputs, 300)), max_size=6)
    )
)


@settings(max_examples=15)
@given(st.lists(phases, min_size=1, max_size=3))
def test_updating_equals_refitting(campaign):
    options = {"max_defects": 60, "size_shape": 1.5, "size_rate": 0.1}
    updated = fit(Evidence(), "paper", **options)
    for inputs, hits in campaign:
        updated = updated.update(inputs, hits)
    refitted = fit(Evidence.from_phases(*zip(*campaign, strict=True)), "paper", **options)
    for name in QUANTITIES:
        assert getattr(updated, name).mean == getattr(refitted, name).mean


@settings(max_examples=10)
@given(phases, st.booleans())
def test_reliability_never_falls_as_the_threshold_or_the_inputs_grow(phase, grouped):
    posterior = one_phase(*phase, max_defects=40, grouped=grouped)
    for kind, limits in (("max_size", (0, 1, 30, 1500)), ("max_risk", (1e-7, 1e-3, 0.1, 1))):
        table = np.array(
            [
                [posterior.reliability(**{kind: limit}, extra_inputs=extra) for limit in limits]
                for extra in (0, 1, 1000, 10**9)
            ]
        )
        assert 0 <= table.min() <= table.max() <= 1
        assert min(np.diff(table, axis=0).min(), np.diff(table, axis=1).min()) > -1e-7


@pytest.mark.parametrize(
    ("inputs", "hits", "options"),
    [
        (0, [], {"max_defects": 50}),
        (1, [], {"max_defects": 50, "grouped": True}),
        (1, [1], {"max_defects": 1}),
        (1, [1] * 50, {}),
        (10**9, [], {"grouped": True}),
        (10**9, [1], {}),
        (10**9, [1, 2, 10**6], {}),
        (10**9, [1] * 10_000, {}),
        (10**4, [1, 2, 3, 9] * 2500, {"max_defects": 12_000}),
        (400, [400], {"grouped": True}),
        (10**6, [10**6, 1], {}),
        (500, [1, 2, 200], {"size_shape": 100, "size_rate": 1e-6}),
        (500, [1, 2, 200], {"size_shape": 0.01, "size_rate": 100}),
    ],
)
def test_extremes_give_ordered_finite_answers(inputs, hits, options):
    posterior = one_phase(inputs, hits, **options)
    summaries = [getattr(posterior, name).summary() for name in QUANTITIES]
    summaries += [posterior.new_defects(extra).summary() for extra in (0, 1, 10**9)]
    for found in set(posterior.found_defects()):
        summaries += [found.size, found.detection]
    for each in summaries:
        assert 0 <= each.low <= each.median <= each.high < math.inf
        assert 0 <= each.mean + each.sd < math.inf
    assert posterior.risk.quantile(0.999) <= 1
    assert 0 <= posterior.reliability(max_risk=0.001, extra_inputs=1000) <= 1
    assert 0 <= posterior._defects_with_hits_up_to([3])[0] <= len(hits)


def test_thresholds_far_out_of_range():
    posterior = one_phase(1000, [1, 1, 2, 3, 1, 7])
    assert posterior.reliability(max_size=1e300) == approx(1)
    assert posterior.reliability(max_risk=1e-320) == approx(posterior.reliability(max_size=0))
    assert posterior.reliability(max_size=0, extra_inputs=1e300) == approx(1)


def test_expected_hits_match_a_campaign_drawn_from_the_model():
    evidence = simulate(defects=3000, phases=5, inputs=2000, r=1.5e-5, seed=3).evidence()
    limits = [1, 2, 5]
    seen = [sum(hits <= limit for hits in evidence.hits) for limit in limits]
    assert fit(evidence, "paper")._defects_with_hits_up_to(limits) == approx(seen, rel=0.05)


@pytest.mark.parametrize(
    ("inputs", "hits", "options", "codes"),
    [
        (400, [1] * 8 + [2, 2, 3, 4, 9, 12], {}, []),
        (400, [1] * 8 + [2, 2, 3, 4, 9, 12], {"max_defects": 20}, ["max-defects-binds"]),
        (400, [1] * 8 + [2, 2, 3, 4, 9, 12], {"max_defects": 14}, ["max-defects-binds"]),
        (400, [1] * 8 + [2, 2, 3, 4, 350], {}, ["prior-decides"]),
        (300, [], {}, ["max-defects-binds", "prior-decides"]),
        (300, [40], {}, ["prior-decides"]),
        (10**9, [1] * 20, {}, ["prior-decides"]),
    ],
)
def test_notices(inputs, hits, options, codes):
    assert [notice.code for notice in one_phase(inputs, hits, **options).notices] == codes


def test_a_forecast_needs_a_number_of_inputs():
    with pytest.raises(UsageError, match="zero or more"):
        one_phase(10).new_defects(-1)
