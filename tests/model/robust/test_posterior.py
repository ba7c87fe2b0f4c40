import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.calibration import bounds
from benchmarks.calibration.campaigns import SIZES, commercial, replayed, simulated
from pytest_reliability import Evidence, fit
from pytest_reliability.errors import UsageError
from pytest_reliability.model.robust.posterior import RobustPosterior

EVIDENCE = Evidence.from_phases([1000, 1000], [[3, 1, 1, 2, 9], [1, 2]])


@st.composite
def histories(draw):
    inputs = draw(st.lists(st.sampled_from([1, 7, 300, 10**4, 10**8]), min_size=1, max_size=4))
    if draw(st.integers(0, 3)) == 0:
        counts = [draw(st.sampled_from([0, 1, 6, 300])) for _ in inputs]
        return Evidence.from_counts([each / 16 for each in inputs], counts)
    hits = st.lists(st.sampled_from([1, 1, 1, 2, 3, 4, 5, 40, 10**9]), max_size=6)
    copies = draw(st.sampled_from([1, 1, 4, 30]))
    return Evidence.from_phases(inputs, [[min(y, n) for y in draw(hits)] * copies for n in inputs])


@settings(max_examples=40)
@given(histories(), st.sampled_from([0.5, 0.9, 0.95, 0.999]))
def test_the_bound_and_reliability_agree_exactly(evidence, confidence):
    posterior = fit(evidence)
    bound = posterior.risk_bound(confidence)
    assert posterior.reliability(max_risk=bound) == posterior.risk.cdf(bound) >= confidence
    assert posterior.reliability(max_risk=math.nextafter(bound, 0)) < confidence


@settings(max_examples=30)
@given(histories())
def test_reliability_never_falls_as_the_threshold_or_the_inputs_grow(evidence):
    posterior = fit(evidence)
    limits = posterior.risk_bound() * np.array([1e-3, 0.1, 0.5, 1, 1.001, 3])
    extras = evidence.inputs * np.array([0, 1e-6, 0.1, 1, 1.001, 5, 100, 1e6])
    table = [[posterior.reliability(max_risk=v, extra_inputs=x) for v in limits] for x in extras]
    assert min(np.diff(table, axis=0).min(), np.diff(table, axis=1).min()) > -1e-12


def test_reliability_on_size_never_falls_and_agrees_with_the_remaining_size():
    posterior = fit(EVIDENCE)
    sizes, extras = [0, 10, 100, 1e4], [0, 1, 2000, 10**5]
    table = [[posterior.reliability(max_size=v, extra_inputs=x) for v in sizes] for x in extras]
    assert min(np.diff(table, axis=0).min(), np.diff(table, axis=1).min()) > 0
    assert table[0] == [posterior.remaining_size.cdf(size) for size in sizes]


@settings(max_examples=15)
@given(histories(), st.lists(st.integers(1, 9), max_size=4))
def test_updating_equals_refitting(evidence, hits):
    updated = RobustPosterior(evidence, shape=2).update(50, hits)
    refitted = RobustPosterior(evidence.with_phase(50, hits), shape=2)
    assert updated.risk_bound() == refitted.risk_bound()
    assert updated.new_defects(100).summary() == refitted.new_defects(100).summary()


@pytest.mark.parametrize(
    "evidence",
    [
        Evidence(),
        Evidence(1),
        Evidence(10**9),
        Evidence.from_phases([1], [[1]]),
        Evidence.from_phases([1], [[1] * 10_000]),
        Evidence.from_phases([10**9], [[10**9]]),
        Evidence.from_phases([10**9], [[1] * 10_000]),
        Evidence.from_phases([1, 10**9], [[1] * 10_000, []]),
        Evidence.from_phases([10**9, 1], [[], [1] * 10_000]),
        Evidence.from_phases([400], [[400] * 10_000]),
        Evidence.from_counts([1e-6, 1e3], [10_000, 0]),
        Evidence.from_counts([0.001], [10_000]),
    ],
    ids=lambda evidence: f"{evidence.inputs:g} inputs, {evidence.found} defects",
)
def test_nothing_is_nan_at_the_extremes(evidence):
    posterior = fit(evidence)
    names = "risk", "remaining_defects", "total_defects", "remaining_size", "r"
    distributions = [getattr(posterior, name) for name in names]
    distributions += [posterior.new_defects(inputs) for inputs in (0, 1, 10**9)]
    summaries = [each.summary() for each in distributions if each]
    summaries += [part for one in posterior.found_defects()[:1] for part in vars(one).values()]
    for summary in filter(None, summaries):
        assert np.isfinite(astuple(summary)).all()
        assert 0 <= summary.low <= summary.median <= summary.high
    for extra in (0, 1, 1e12, 1e300):
        for limit in (1e-300, 1e-3, 1, math.inf):
            assert 0 <= posterior.reliability(max_risk=limit, extra_inputs=extra) <= 1
    assert np.isfinite(posterior._defects_with_hits_up_to([1, 10])).all()


def test_a_clean_suite_needs_about_three_over_the_risk():
    assert fit(Evidence(300)).inputs_needed(max_risk=0.001, if_clean=True) == 2695
    assert fit(Evidence(3000)).reliability(max_risk=0.001) == pytest.approx(1 - 0.999**3000)


@pytest.mark.parametrize("hits", [[1], [300], [1, 2], [1, 1, 1, 1]])
def test_clean_inputs_make_up_for_a_few_defects(hits):
    posterior = fit(Evidence.from_phases([300], [hits]))
    needed = posterior.inputs_needed(max_risk=0.001, if_clean=True)
    assert 2695 <= needed < 4000
    before, after = (posterior.update(each).risk_bound() for each in (needed - 1, needed))
    assert before > 0.001 >= after


@pytest.mark.parametrize(
    ("evidence", "max_risk"), [(Evidence(), 0.5), (Evidence.from_counts([0], [0]), 5)]
)
def test_no_inputs_show_nothing(evidence, max_risk):
    posterior = fit(evidence)
    assert posterior.reliability(max_risk=max_risk, extra_inputs=10**6) == 0
    assert posterior.risk_bound() > max_risk
    assert posterior.inputs_needed(max_risk=0.001, if_clean=True) in (2995, 2996)


@pytest.mark.parametrize("counts", [[0, 0, 0], [40, 25, 20]])
def test_the_unit_of_time_does_not_matter(counts):
    hours, seconds = (
        fit(Evidence.from_counts([0.25 * unit, 0.5 * unit, unit], counts)) for unit in (1, 3600)
    )
    assert hours.risk_bound() > 1
    assert hours.risk_bound() == pytest.approx(seconds.risk_bound() * 3600, rel=1e-5)
    assert hours.reliability(max_risk=1.8, extra_inputs=2) == pytest.approx(
        seconds.reliability(max_risk=1.8 / 3600, extra_inputs=7200)
    )
    assert hours.new_defects(2).mean == pytest.approx(seconds.new_defects(7200).mean)


def test_a_fixed_shape_changes_how_many_remain():
    small, large = (RobustPosterior(EVIDENCE, shape).remaining_defects.mean for shape in (0.1, 5))
    assert small > 5 * large


@pytest.mark.parametrize("shape", [0, -1, 1000, math.nan])
def test_an_unusable_shape_is_refused(shape):
    with pytest.raises(UsageError, match="shape must be from"):
        RobustPosterior(EVIDENCE, shape)


def test_a_forecast_needs_a_number_of_inputs():
    with pytest.raises(UsageError, match="zero or more"):
        fit(EVIDENCE).new_defects(-1)


def test_the_bound_holds_where_the_papers_fails():
    rng = np.random.default_rng(4)
    campaigns = [simulated(SIZES["LogNormal(-0.5, 2)"](rng), rng) for _ in range(80)]
    missed, ratio, error = bounds.score(campaigns, "robust")
    assert missed <= 0.1
    assert ratio == pytest.approx(1, abs=0.15)
    assert 0.02 < error < 0.08
    assert bounds.score(campaigns[:10], "paper")[0] > 0.5


@pytest.mark.usefixtures("data")
def test_half_the_commercial_tests_forecast_the_other_half():
    table = commercial()
    seen, rest = np.array_split(np.random.default_rng(5).permutation(len(table)), 2)
    campaign, unfound = replayed(table, np.array_split(seen, 4))
    forecast = fit(campaign.evidence).new_defects(len(rest)).summary()
    assert forecast.low <= unfound[rest].any(axis=0).sum() <= forecast.high < 3 * forecast.low
