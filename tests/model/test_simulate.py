import numpy as np
import pytest

from pytest_reliability.errors import UsageError
from pytest_reliability.model.simulate import simulate

SETTINGS = {"defects": 200, "phases": 4, "inputs": 500, "r": 3e-5, "seed": 1}


def test_the_seed_decides_the_campaign():
    assert simulate(**SETTINGS) == simulate(**SETTINGS) != simulate(**SETTINGS | {"seed": 2})


def test_the_truth_follows_from_what_each_phase_fixed():
    campaign, unfixed = simulate(**SETTINGS), set(range(200))
    for phase in campaign.phases:
        assert set() < set(phase.hits) <= unfixed
        unfixed -= set(phase.hits)
        assert phase.remaining_defects == len(unfixed)
        assert phase.remaining_size == sum(campaign.sizes[each] for each in unfixed)
        assert 1 - phase.risk == pytest.approx(
            np.prod([1 - campaign.rates[each] for each in unfixed])
        )
        for inputs in phase.hits.values():
            assert list(inputs) == sorted(set(inputs) & set(range(500)))


def test_evidence_exposes_a_defect_until_the_end_of_its_phase():
    campaign = simulate(**SETTINGS)
    evidence = campaign.evidence()
    assert evidence.inputs == 2000
    assert evidence.exposures.count(1000) == len(campaign.phases[1].hits)
    assert evidence.hits[0] == len(next(iter(campaign.phases[0].hits.values())))


def test_sizes_and_hits_follow_the_model():
    campaign = simulate(**SETTINGS | {"defects": 10_000, "phases": 1}, size_shape=2, size_rate=0.1)
    assert np.mean(campaign.sizes) == pytest.approx(20, rel=0.03)
    assert np.var(campaign.sizes) == pytest.approx(220, rel=0.1)
    assert sum(campaign.evidence().hits) == pytest.approx(500 * sum(campaign.rates), rel=0.06)


@pytest.mark.parametrize(
    ("name", "value"),
    [("defects", -1), ("phases", 0), ("inputs", 2.5), ("r", 1), ("seed", -1), ("size_rate", 0)],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(UsageError, match=f"^{name} must"):
        simulate(**SETTINGS | {name: value})
