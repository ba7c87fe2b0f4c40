import numpy as np
import pytest

from benchmarks.calibration.campaigns import SIZES, simulated
from pytest_reliability import Evidence, fit
from pytest_reliability.model.robust.dispersion import dispersion
from pytest_reliability.model.robust.likelihood import LEAST_DISPERSION

STEADY = Evidence.from_counts([1] * 8, [40, 33, 28, 24, 20, 17, 15, 13])
WAVES = Evidence.from_counts([1] * 8, [65, 8, 48, 4, 36, 1, 27, 1])


@pytest.mark.parametrize(
    "evidence",
    [
        STEADY,
        Evidence.from_counts([1, 1], [0, 90]),
        Evidence.from_counts([1] * 8, [0] * 8),
        Evidence.from_phases([100] * 4, [[1] * 30, [], [1] * 30, []]),
    ],
    ids=["steady", "two phases", "no defects", "no counts"],
)
def test_nothing_is_learned_without_scattered_counts(evidence):
    assert dispersion(evidence, None) == LEAST_DISPERSION


def test_waves_widen_the_forecast_and_raise_the_bound():
    steady, waves = (fit(each).new_defects(4).summary() for each in (STEADY, WAVES))
    assert waves.high - waves.low > 3 * (steady.high - steady.low)
    assert fit(WAVES).risk_bound() > 1.5 * fit(STEADY).risk_bound()


def test_short_and_empty_phases_hide_no_wave():
    inputs = [1 / 4, 0, 1 / 4, 1 / 4, 1 / 4] * 8 + [0]
    counts = [n for _, _, found in WAVES.counts for n in (found // 4, 0, *[found // 4] * 3)] + [0]
    split = dispersion(Evidence.from_counts(inputs, counts), None)
    assert split == pytest.approx(dispersion(WAVES, None), rel=0.25)


def test_the_bound_holds_when_effort_comes_in_waves():
    rng, missed = np.random.default_rng(6), []
    for _ in range(100):
        effort = np.ceil(600 * rng.lognormal(-0.25, 0.7, 8)).astype(int)
        campaign = simulated(SIZES["LogNormal(-0.5, 2)"](rng), rng, effort)
        counts = Evidence.from_counts([600] * 8, [len(hits) for hits in campaign.hits])
        missed.append(campaign.risk > fit(counts).risk_bound())
    assert np.mean(missed) <= 0.1
