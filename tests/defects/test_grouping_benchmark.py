"""A quick version of `python -m benchmarks.grouping`."""

import pytest

from benchmarks.grouping.rules import OURS, RULES, SIMPLE_RULES
from benchmarks.grouping.scoring import b_cubed, load_projects, mean, score


def test_b_cubed_on_a_small_case():
    assert b_cubed("aaab", "xxyy") == pytest.approx((2 / 3, 3 / 4, 12 / 17, 1))


@pytest.mark.parametrize("pool_size", [10, 30])
@pytest.mark.parametrize("language", ["java", "python"])
def test_ours_beats_the_best_simple_rule(data, language, pool_size):
    projects = [found for name, found in load_projects(data).items() if name.startswith(language)]
    scores = {
        name: mean([score(RULES[name], project, pool_size, pools=40) for project in projects])
        for name in (OURS, *SIMPLE_RULES)
    }
    ours = scores.pop(OURS)
    best = max(scores.values(), key=lambda found: found.f1)
    assert ours.f1 > best.f1
    assert ours.precision >= best.precision
