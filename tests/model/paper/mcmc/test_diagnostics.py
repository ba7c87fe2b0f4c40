import math

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from pytest_reliability.model.paper.mcmc.diagnostics import Diagnostic, diagnose


@pytest.mark.parametrize("memory", [-0.5, 0, 0.9, 0.999])
@pytest.mark.parametrize("length", [400, 1001])
@pytest.mark.parametrize(
    "change",
    [np.asarray, np.round, np.exp, lambda x: x + np.c_[[0, 0, 3]], lambda x: x * np.c_[[1, 1, 4]]],
    ids=["plain", "ties", "skewed", "one chain apart", "one chain wider"],
)
def test_equals_arviz(memory, length, change):
    draws = change(lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=(3, length))))
    ours = diagnose(draws)
    assert ours.r_hat == pytest.approx(array_stats.rhat(draws))
    assert ours.effective_draws == pytest.approx(array_stats.ess(draws))


def test_a_constant_has_converged_but_chains_stuck_apart_have_not():
    assert diagnose(np.ones((3, 100))) == Diagnostic(1, 300)
    assert diagnose(np.ones((3, 100)) * np.c_[[1, 2, 3]]).r_hat == math.inf
