import numpy as np
import pytest
from scipy import special, stats

from pytest_reliability import Evidence, fit
from pytest_reliability.model.paper.grid import find_grid
from pytest_reliability.model.simulate import simulate


@pytest.mark.parametrize("peak", [-17.3, 0.0, 11.1])
@pytest.mark.parametrize("sd", [1e-4, 0.03, 0.4])
def test_a_peak_is_found_and_resolved_wherever_it_is(peak, sd):
    normal = stats.norm(peak, sd)
    grid = find_grid(normal.logpdf, curvature=sd**-2, most_cells=100)
    logits, weights = grid.nodes()
    assert weights @ (logits - peak) ** 2 == pytest.approx(sd**2, rel=1e-3)
    assert special.logit(grid.r().quantile(0.975)) == pytest.approx(normal.ppf(0.975), abs=sd / 50)


def test_a_needle_beside_a_broad_hill_keeps_its_share():
    def log_density(logits):
        return np.logaddexp(
            stats.norm.logpdf(logits, -10, 1), stats.norm.logpdf(logits, 3.21, 0.01)
        )

    logits, weights = find_grid(log_density, curvature=1e4, most_cells=5000).nodes()
    assert weights[logits > 0].sum() == pytest.approx(0.5, abs=1e-4)


def test_whole_sizes_with_many_hits_pin_r_down():
    evidence = simulate(defects=40, phases=1, inputs=10**5, r=1e-3, seed=1).evidence()
    r = fit(evidence, "paper").r
    assert r.sd < 0.03 * r.mean  # The prior on sizes alone would leave about 0.2.
    assert r.mean == pytest.approx(1e-3, abs=3 * r.sd)


def test_each_possible_size_of_a_common_defect_is_a_peak_of_r():
    """A tenth of inputs hit it, so r is 0.1 if its size is 1, and about half that if it is 2."""
    r = fit(Evidence.from_phases([10**5], [[10**4]]), "paper").r
    size_one, size_two = r.cdf(0.11) - r.cdf(0.09), r.cdf(0.055) - r.cdf(0.047)
    assert r.cdf(0.09) - r.cdf(0.06) < 1e-6
    prior = stats.nbinom(0.5, 0.01 / 1.01).pmf
    width = [size * (1 - 0.9 ** (1 / size)) for size in (1, 2)]  # Of a peak in logit r, inverted.
    assert size_two / size_one == pytest.approx(prior(2) / prior(1) * width[0] / width[1], rel=2e-3)
