"""The model of changing code."""

import numpy as np
import pytest
from support.cohort_oracle import total_rates

from benchmarks.calibration.changing import PLANS, SIZES, simulated
from pytest_reliability import Evidence, fit
from pytest_reliability.model.phases import PhaseEvidence
from pytest_reliability.model.robust import cohorts

# Inputs, hits, changes, repeated and regressions.
CASES = {
    "a late change": (
        [2000, 400, 400],
        [[1, 1, 2], [1], [1, 3, 9]],
        [0, 20, 900],
        [0] * 3,
        [[]] * 3,
    ),
    "regressions": (
        *([1000, 0, 50, 0], [[], [], [1], []], [0, 100, 300, 50]),
        *([0, 1000, 1000, 1050], [[], [1, 2], [1, 1, 4], []]),
    ),
    "a part run again": (
        *([3000, 100, 100], [[2], [], [1]], [0, 400, 200]),
        *([0, 3000, 300], [[], [1], [2]]),
    ),
    "clean": ([3000, 400], [[], []], [0, 500], [0, 0], [[], []]),
}


def bound(*columns, **named):
    return fit(Evidence.from_phases(*columns, **named)).risk_bound()


def commits(count, tests=4000, regressions=()):
    """One suite on so many commits. The regressions are dealt out among them."""
    broken = [[], *(list(regressions[at :: count - 1]) for at in range(count - 1))]
    zeros = [0] * (count - 1)
    return [tests, *zeros], [[]] * count, [100] * count, [0] + [tests] * (count - 1), broken


@pytest.mark.parametrize("case", CASES)
def test_the_rate_agrees_with_a_plain_writing_of_the_model(case):
    evidence = Evidence.from_phases(*CASES[case])
    rate, sample = fit(evidence)._cohort_fit.rate_now, total_rates(*CASES[case])
    for level in (0.9, 0.95, 0.99):
        value = np.quantile(sample, level) * evidence.inputs
        assert rate.cdf(value) == pytest.approx(level, abs=0.01)


def test_caught_regressions_tell_of_those_that_got_through():
    assert bound(*commits(30)) == bound([4000], [[]])
    assert bound(*commits(30, regressions=[1] * 16 + [2] * 9 + [3, 4, 7] * 5)) > 1 / 200


def test_a_change_costs_more_the_larger_it_is_and_the_less_has_run_on_it():
    def after(lines, inputs):
        return bound([10_000, inputs], [[], []], [0, lines])

    assert after(1, 400) == after(0, 400) < after(100, 400) < after(1000, 400) < after(1000, 40)
    assert after(1000, 0) > 0.1


def test_a_change_of_unknown_size_is_a_typical_one():
    def with_last(change):
        return bound([400] * 4, [[1, 2], [1], [], [1]], [0, 200, 400, change])

    assert with_last(None) == with_last(300) > with_last(30)
    after_one_line = [4000, 0, 10], [[]] * 3, [0, 1, None], [0, 4000, 0]
    assert bound(*after_one_line) > 0.01


def test_a_rerun_is_the_first_test_of_a_change_and_nothing_more():
    def after(*reruns):
        nothing = [[]] * len(reruns)
        inputs, changes = [3000, 10, *[0] * len(reruns)], [0, 500, *[0] * len(reruns)]
        return Evidence.from_phases(inputs, [[1], [], *nothing], changes, [0, 0, *reruns])

    assert fit(after(3000)).risk_bound() < fit(after()).risk_bound() / 10
    assert after(3000, 3000, 100) == after(3000)


def test_a_regression_in_unchanged_code_shows_a_change():
    inputs, hits, _, repeated, regressions = commits(2, regressions=[1])
    unseen = Evidence.from_phases(inputs, hits, [0, 0], repeated, regressions)
    assert unseen == Evidence.from_phases(inputs, hits, [0, None], repeated, regressions)


@pytest.mark.parametrize("hits", [1, 2, 3, 4, 50])
def test_a_first_failure_never_lowers_the_bound(hits):
    def with_found(*found):
        return bound([3000, 400, 400, 400], [[], found, [], []], [0, 50, 200, 300])

    assert with_found(hits) >= with_found()


def test_an_outage_does_not_make_changes_look_well_tested():
    campaign = simulated(PLANS["nightly"], SIZES["Weibull(0.6)"], np.random.default_rng(2))
    without = fit(campaign.evidence).risk_bound()
    campaign.columns["hits"][3] += [3, 4] * 50
    assert fit(campaign.evidence).risk_bound() > 0.95 * without


def test_taking_old_changes_in_bands_changes_little(monkeypatch):
    plan = PLANS["nightly"]
    evidence = simulated(plan, SIZES["Weibull(0.6)"], np.random.default_rng(4)).evidence
    banded = fit(evidence).risk_bound()
    monkeypatch.setattr(cohorts, "_lags", lambda changes: np.arange(changes + 1))
    assert banded == pytest.approx(fit(evidence).risk_bound(), rel=0.01)


def test_a_passing_test_never_raises_the_bound():
    inputs, hits, changes, repeated, regressions = commits(12, tests=130, regressions=[1])
    inputs[5], inputs[11], bounds = 2800, 300, []
    for added in range(9):
        bounds.append(bound(inputs, hits, changes, repeated, regressions))
        for column, entry in zip(
            (inputs, hits, changes, repeated, regressions), (1, [], 0, 130 + added, []), strict=True
        ):
            column.append(entry)
    assert bounds == sorted(bounds, reverse=True)


def test_changes_of_any_size_can_stand_together():
    assert 0 < bound([400] * 6, [[1]] * 6, [0, 10**15, 10**15, 1e-9, 1, 30]) < 1


def test_updating_equals_fitting_all_at_once():
    first = fit(Evidence.from_phases([900, 400], [[1, 2], [1]], [0, 300]))
    whole = Evidence.from_phases([900, 400, 500], [[1, 2], [1], [3]], [0, 300, 0])
    assert first.update(500, [3]).evidence == whole


def test_the_needed_inputs_meet_the_target_if_they_are_clean():
    posterior = fit(Evidence.from_phases(*CASES["clean"]))
    needed = posterior.inputs_needed(max_risk=0.001, if_clean=True)
    assert (
        posterior.update(needed).risk_bound() <= 0.001 < posterior.update(needed - 9).risk_bound()
    )


def test_the_risk_is_put_down_to_the_changes_that_brought_it():
    def shares(changes):
        hits = [[1, 1] if lines > 100 else [] for lines in changes]
        return fit(Evidence.from_phases([400] * 21, hits, changes))._shares_of_risk()

    early, late = shares([0, 3000] + [5] * 19), shares([0] + [5] * 19 + [3000])
    assert fit(Evidence.from_phases(*commits(5)))._shares_of_risk() == (0, 0)
    assert early[1] < 0.3 < 0.6 < early[0]
    assert 0.9 < late[1] < late[0] < 1


def test_a_forecast_allows_for_the_next_change():
    evidence = Evidence.from_phases(*commits(11, regressions=[1, 1, 2, 9] * 10))

    def forecast(lines):
        phase = PhaseEvidence(0, repeated=4000, lines=lines)
        return fit(evidence)._new_defects_in(phase, evidence._phases).mean

    assert forecast(0) == pytest.approx(0, abs=1e-3)
    assert forecast(100) == pytest.approx(4, rel=0.3)
    assert forecast(1000) == pytest.approx(10 * forecast(100), rel=0.01)
