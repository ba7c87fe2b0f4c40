import math

import numpy as np
import pytest
from support.paper_enumeration import EVIDENCE, OPTIONS

from benchmarks.paper_data import commercial, isro
from pytest_reliability import Evidence, fit


@pytest.fixture(scope="module", params=["tiny", "tiny grouped", "commercial", "isro"])
def engines(request):
    if request.param.startswith("tiny"):
        evidence, options = EVIDENCE, {**OPTIONS, "grouped": "grouped" in request.param}
    elif request.param == "isro":
        evidence, options = (
            isro(request.getfixturevalue("data")),
            {"max_defects": 200, "grouped": True},
        )
    else:
        evidence, options = commercial(request.getfixturevalue("data")), {"max_defects": 500}
    return fit(evidence, "paper", engine="mcmc", **options), fit(evidence, "paper", **options)


def tiny(seed=0):
    return fit(EVIDENCE, "paper", engine="mcmc", seed=seed, **OPTIONS)


def test_converges(engines):
    sampled, exact = engines
    assert max(each.r_hat for each in sampled.diagnostics.values()) < 1.01
    assert sampled.diagnostics["r"].effective_draws > 1000
    assert sampled.notices == exact.notices


def test_means_agree_within_monte_carlo_error(engines):
    sampled, exact = engines
    for name, diagnostic in sampled.diagnostics.items():
        truth = getattr(exact, name)
        error = truth.sd / math.sqrt(diagnostic.effective_draws)
        assert getattr(sampled, name).mean == pytest.approx(truth.mean, abs=4 * error), name


def test_predictions_agree(engines):
    sampled, exact = engines
    extra = 3 * exact.evidence.inputs
    for threshold in ({"max_size": 0}, {"max_size": 100}, {"max_risk": 0.001}):
        expected = exact.reliability(**threshold, extra_inputs=extra)
        assert sampled.reliability(**threshold, extra_inputs=extra) == pytest.approx(
            expected, abs=0.025
        )
    forecast = exact.new_defects(extra)
    assert sampled.new_defects(extra).mean == pytest.approx(forecast.mean, abs=0.1 * forecast.sd)
    assert sampled.inputs_needed(max_size=1, if_clean=True) == exact.inputs_needed(
        max_size=1, if_clean=True
    )


def test_found_defects_agree(engines):
    sampled, exact = engines
    for ours, truth in zip(sampled.found_defects(), exact.found_defects(), strict=True):
        assert ours.size.mean == pytest.approx(truth.size.mean, abs=0.1 * truth.size.sd)
        assert ours.detection.mean == pytest.approx(
            truth.detection.mean, abs=0.1 * truth.detection.sd
        )


def test_the_seed_decides_the_draws():
    assert np.array_equal(tiny(1).draws["r"], tiny(1).update(0).draws["r"])
    assert not np.array_equal(tiny(1).draws["r"], tiny(2).draws["r"])


def test_arviz_opens_the_draws():
    from arviz_base import from_dict

    sampled = tiny()
    opened = from_dict({"posterior": sampled.draws}).posterior
    assert dict(opened.sizes) == {"chain": 3, "draw": 5000}
    assert float(opened["psi"].mean()) == pytest.approx(sampled.psi.mean)


def test_says_when_it_has_not_converged():
    """Whole sizes with very many hits give r narrow peaks that a chain cannot cross."""
    evidence = Evidence.from_phases([10**7], [[10**6, 2 * 10**6, 3 * 10**5]])
    sampled = fit(evidence, "paper", engine="mcmc", max_defects=10)
    assert sampled.notices[0].code == "not-converged"


@pytest.mark.parametrize("evidence", [Evidence(), Evidence(10**9), Evidence(1, (1,), (1,))])
def test_extremes_give_finite_draws(evidence):
    sampled = fit(evidence, "paper", engine="mcmc", max_defects=1, grouped=True)
    assert all(np.isfinite(values).all() for values in sampled.draws.values())
    assert all(each.effective_draws > 0 for each in sampled.diagnostics.values())
