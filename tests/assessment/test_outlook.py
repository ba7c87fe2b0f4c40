"""Stopping, cost, forecast, back-test, sensitivity and where to test next."""

import math

import pytest
from support.scenarios import assessed, campaign, failure, frozen, passes, run

from pytest_reliability import Evidence, Failure, Outcome, Result, fit

HITS = [[3, 1, 1, 2, 5, 1, 1], [1, 2, 1], [1, 1]]
EVIDENCE = Evidence.from_phases([500] * 3, HITS, repeated=[0, 500, 1000])


@pytest.fixture(scope="module")
def assessment():
    return assessed(*campaign(HITS, 500), input_cost=1, defect_cost=2000)


def test_the_figures_are_those_of_the_python_api(assessment):
    posterior = fit(EVIDENCE)
    assert assessment.reliability == pytest.approx(posterior.reliability(max_risk=0.001))
    assert assessment.stopping.inputs == posterior.inputs_needed(max_risk=0.001)
    assert assessment.forecast.new_defects.mean == pytest.approx(posterior.new_defects(500).mean)


def test_the_stopping_phase_is_the_first_to_reach_the_confidence(assessment):
    stopping, posterior = assessment.stopping, fit(EVIDENCE)
    before, after = (
        posterior.reliability(max_risk=0.001, extra_inputs=500 * phases)
        for phases in (stopping.phases - 1, stopping.phases)
    )
    assert before < 0.95 <= after
    assert stopping.phase == 3 + stopping.phases
    assert stopping.inputs_if_clean < stopping.inputs


def test_plans_cover_several_thresholds_and_phase_sizes(assessment):
    plans = assessment.plans
    assert {plan.phase_inputs for plan in plans} == {250, 500, 1000}
    assert {plan.threshold.value for plan in plans} == {0.1, 0.01, 0.001, 0.0001}
    assert all(plan.phases == math.ceil(plan.inputs / plan.phase_inputs) for plan in plans)
    assert [plan.inputs for plan in plans] == sorted(plan.inputs for plan in plans)


def test_no_other_stop_is_cheaper(assessment):
    posterior = fit(EVIDENCE)
    savings = {x: 2000 * posterior.new_defects(x).mean - x for x in range(0, 20_000, 100)}
    assert assessment.cost.saving >= max(savings.values()) > 0
    assert assessed(*campaign(HITS, 500), input_cost=1, defect_cost=1).cost.inputs == 0


def test_the_backtest_forecasts_from_earlier_phases_only(assessment):
    assert [row.found for row in assessment.backtest] == [3, 2]
    assessment = assessed(*frozen(campaign(HITS, 500)))
    first = fit(Evidence.from_phases([500], HITS[:1])).new_defects(500)
    assert assessment.backtest[0].forecast.mean == pytest.approx(first.mean)


def test_the_backtest_keeps_to_twenty_phases():
    assert len(assessed(*campaign([[1]] * 25, 20)).backtest) == 20


def test_sensitivity_always_has_both_models(assessment):
    assert assessment.sensitivity[0].reliability == assessment.reliability
    [paper] = [row for row in assessment.sensitivity if row.model == "paper"]
    assert paper.risk_bound == pytest.approx(fit(EVIDENCE, "paper").risk_bound())
    assert {row.model for row in assessed(run(passes(3))).sensitivity} == {"paper", "robust"}


def test_the_change_compares_with_the_phase_before(assessment):
    change = assessment.change
    assert (change.inputs, change.new_defects, len(change.fixed)) == (500, 2, 3)
    assert change.risk_bound_before == assessed(*campaign(HITS[:2], 500)).risk_bound


def test_a_set_phase_size_gives_a_stopping_phase_to_a_fixed_suite():
    runs = [run(passes(300))] * 3
    assert assessed(*runs).stopping.phase_if_clean is None
    assert assessed(*runs, phase_inputs=1000).stopping.phase_if_clean == 3 + 3


def test_hotspots_rank_modules_by_their_yield_of_rare_defects():
    def module(name, tests, defects):
        fine = [Result(f"{name}.TestIt", f"test_{n}", Outcome.PASSED) for n in range(tests)]
        broken = [
            Result(f"{name}.TestIt", f"test_{n}", Outcome.FAILED, Failure("x"), (defect,))
            for n, defect in enumerate(defects)
        ]
        return fine + broken

    results = module("test_big", 1000, "ABC"), module("test_small", 100, "DE")
    hotspots = assessed(run(*results, module("test_common", 50, "FFFFF"))).hotspots
    assert [(h.area, h.inputs, h.rare_defects) for h in hotspots] == [
        ("test_small", 100, 2),
        ("test_big", 1000, 3),
    ]


@pytest.mark.parametrize("model", ["robust", "paper"])
def test_the_charts_agree_with_the_figures(model):
    assessment = assessed(*campaign(HITS, 500), model=model)
    charts = assessment.charts
    assert charts.past[-1].reliability == charts.projection[0][1] == assessment.reliability
    assert dict(charts.projection)[assessment.stopping.inputs] == pytest.approx(0.95, abs=0.001)
    assert sum(each.probability for each in charts.remaining) == pytest.approx(1, abs=0.01)
    assert sum(each.seen for each in charts.hits) == 12
    assert sum(each.fitted for each in charts.hits) == pytest.approx(12)


def test_a_size_threshold_is_out_of_reach_with_too_few_defects():
    assessment = assessed(run(passes(5000), failure(0)), run(passes(5000)), max_size=100)
    assert (assessment.verdict.status, assessment.stopping.inputs) == ("insufficient", None)


def test_the_past_skips_only_phases_that_changed_next_to_nothing():
    runs = [run(passes(2_000 + phase)) for phase in range(10)]
    runs[5] = run(passes(2_005), failure(2_004, "A"))
    assert [point.phase for point in assessed(*runs).charts.past] == [1, 5, 6, 10]
    growing = assessed(*(run(passes(100 * phase)) for phase in range(1, 6)))
    assert [point.phase for point in growing.charts.past] == [1, 2, 3, 4, 5]
