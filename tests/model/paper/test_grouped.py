import numpy as np
import pytest
from support.paper_enumeration import EVIDENCE, OPTIONS, Enumeration

from benchmarks.paper_data import commercial, isro
from pytest_reliability import fit
from pytest_reliability.model.paper import grouped


def test_isro_data(data):
    posterior = fit(isro(data), "paper", grouped=True, max_defects=200)
    groups = posterior.total_groups.summary()
    assert (round(groups.mean, 1), groups.low, groups.high) == (84.2, 80, 89)
    assert round(posterior.psi.mean, 3) == 0.258
    assert round(posterior.r.mean, 6) == 1.109e-3
    assert round(posterior.total_defects.mean, 1) == 94.0
    assert posterior.reliability(max_size=25) > 0.997
    assert posterior.notices == ()


def test_equals_enumeration():
    posterior, truth = fit(EVIDENCE, "paper", grouped=True, **OPTIONS), Enumeration()
    defects, size, mean_size = np.zeros(13), np.zeros(5), 0
    for chance, held in truth.group_members():
        defects[sum(held)] += truth.mean(chance)
        total = sum(z * s * max(1, d) for (z, s), d in zip(truth.others, held, strict=True))
        size += [truth.mean(chance * (total <= limit)) for limit in range(5)]
        mean_size += truth.mean(chance * total)
    known = sum(EVIDENCE.hits) + EVIDENCE.inspected
    assert [posterior.total_defects.cdf(known + k) for k in range(13)] == pytest.approx(
        defects.cumsum()
    )
    assert posterior.remaining_defects.mean == pytest.approx(defects @ range(13), rel=1e-5)
    assert [posterior.reliability(max_size=limit) for limit in range(5)] == pytest.approx(size)
    assert posterior.remaining_size.mean == pytest.approx(mean_size, rel=1e-5)
    assert posterior.total_groups.mean == pytest.approx(truth.mean(truth.defects) + 3)


def test_coarse_steps_for_a_large_limit_change_little(data, monkeypatch):
    def reliability():
        return fit(commercial(data), "paper", grouped=True).reliability(max_size=2100)

    coarse = reliability()
    monkeypatch.setattr(grouped, "_MOST_STEPS", 4096)
    assert coarse == pytest.approx(reliability(), abs=1e-4)
