import numpy as np
import pytest

from benchmarks.calibration.campaigns import SIZES, Campaign, simulated
from benchmarks.calibration.outages import OUTAGES, bound_ratios, with_outage
from pytest_reliability import Evidence, fit
from pytest_reliability.model.robust.guards import after_bursts, without_outages
from pytest_reliability.model.robust.likelihood import Finds

_rng = np.random.default_rng(2)
HISTORIES = {
    "clean": Campaign([1000, 1000], [[], []], 0),
    "three defects": Campaign([1000] * 3, [[1, 2], [1], []], 0),
    "twelve in one phase": Campaign([400], [[1] * 7 + [2, 2, 3, 4, 6]], 0),
    "dozens, twenty phases": simulated(_rng.lognormal(-0.5, 2, 60), _rng, (400,) * 20),
    "two sizes, few large": Campaign(
        [1000] * 5,
        [
            [1] * 17 + [2, 3] * 9 + [4] * 3 + [5] * 4 + [6, 7],
            [1] * 13 + [2, 4] * 3,
            [1] * 7,
            [1] * 6,
            [1] * 5,
        ],
        0,
    ),
    **{name: simulated(SIZES[name](_rng), _rng) for name in list(SIZES)[1::2]},
}
HUNDREDS = [name for name, groups in OUTAGES.items() if len(groups) >= 100]


@pytest.mark.parametrize("history", HISTORIES)
@pytest.mark.parametrize("outage", ["one defect of 350 hits", *HUNDREDS])
def test_an_outage_lowers_the_bound_by_less_than_a_twentieth(history, outage):
    assert min(bound_ratios(HISTORIES[history], OUTAGES[outage])) > 0.95


@pytest.mark.parametrize("groups", [[350], [5] * 70, [3, 4] * 50])
def test_an_outage_does_not_shrink_the_remaining_size(groups):
    evidence = HISTORIES["twelve in one phase"].evidence
    without, with_it = fit(evidence), fit(with_outage(evidence, groups, 400))
    assert with_it.remaining_size.quantile(0.95) > 0.95 * without.remaining_size.quantile(0.95)
    assert with_it.reliability(max_size=100) < without.reliability(max_size=100) + 0.02


def test_a_broad_outage_that_buries_real_broad_defects_lowers_the_bound_little():
    first = [1] * 18 + [2] * 14 + [3] * 7 + [4, 5] * 3 + [6, 6, 7, 8, 10]
    hits = [first, [1] * 16 + [2, 2, 2, 4, 5, 6], [1] * 7, [1] * 7 + [2], [1] * 7]
    evidence = Evidence.from_phases([1000] * 5, hits)
    with_it = with_outage(evidence, OUTAGES["100 groups of 5 to 30"], 1000)
    assert fit(with_it).risk_bound() > 0.95 * fit(evidence).risk_bound()


def test_clean_histories_share_a_fit_but_not_a_bound():
    short, long = (fit(Evidence.from_phases([inputs], [[]])) for inputs in (300, 30_000))
    assert short.risk_bound() == pytest.approx(100 * long.risk_bound(), rel=0.01)


def test_an_ordinary_history_needs_no_other_scenario():
    finds = Finds.of(Evidence.from_phases([500, 500], [[1] * 9 + [2] * 4 + [3], [1] * 6]))
    assert without_outages(finds) == after_bursts([finds]) == []


@pytest.mark.parametrize("hits", [[], [400], [40] * 30, [4, 3, 4, 4, 3]])
@pytest.mark.parametrize("extra", [0, 1000])
def test_a_clean_record_caps_reliability(hits, extra):
    posterior = fit(Evidence.from_phases([400, 1600], [hits, []]))
    assert posterior.reliability(max_risk=0.001, extra_inputs=extra) <= (
        1 - 0.999 ** (2000 + extra) + 1e-12
    )
    assert posterior.risk_bound() >= 1 - 0.05 ** (1 / 2000)


@pytest.mark.parametrize(("found", "estimated"), [(0, False), (4, False), (5, True)])
def test_number_and_size_need_five_defects(found, estimated):
    posterior = fit(Evidence(10**6, (2,) * found, (100,) * found, inspected=9))
    names = "remaining_defects", "total_defects", "remaining_size", "r"
    assert [getattr(posterior, name) is not None for name in names] == [estimated] * 4
    assert (posterior.reliability(max_size=1e9, extra_inputs=10**7) > 0) == estimated
    assert posterior.risk_bound() < 1e-5
