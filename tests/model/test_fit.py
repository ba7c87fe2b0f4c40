import math
import sys

import pytest

from pytest_reliability import Evidence, fit
from pytest_reliability.errors import UsageError
from pytest_reliability.model.robust.posterior import RobustPosterior

EVIDENCE = Evidence.from_phases([1000, 1000], [[3, 1, 1, 2], [1, 2]])


def test_the_default_is_the_robust_model():
    assert isinstance(fit(EVIDENCE), RobustPosterior)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("engine", "mcmc"),
        ("max_defects", 500),
        ("size_shape", 1),
        ("size_rate", 1),
        ("grouped", True),
        ("seed", 1),
    ],
)
def test_robust_refuses_the_papers_arguments(name, value):
    with pytest.raises(UsageError, match=f"only the paper's model takes {name}:"):
        fit(EVIDENCE, **{name: value})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "best"}, "unknown model 'best'"),
        ({"engine": "nuts"}, "unknown engine 'nuts'"),
        ({"max_defects": 5}, "6 defects have been found"),
        ({"max_defects": 5, "engine": "mcmc"}, "6 defects have been found"),
        ({"max_defects": 7.5}, "whole number"),
        ({"max_defects": 10**9}, "at most 100006"),
        ({"size_shape": 0}, "size_shape must be between"),
        ({"size_rate": math.nan}, "size_rate must be between"),
        ({"seed": -1, "engine": "mcmc"}, "seed must be"),
    ],
)
def test_bad_arguments_are_refused_at_once(options, message):
    with pytest.raises(UsageError, match=message):
        fit(EVIDENCE, **{"model": "paper"} | options)


@pytest.mark.parametrize("engine", ["exact", "mcmc"])
def test_the_papers_model_refuses_counts(engine):
    with pytest.raises(UsageError, match="use the model 'robust'"):
        fit(Evidence.from_counts([10, 10], [3, 1]), "paper", engine=engine)


def test_the_sampler_without_numba_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(UsageError, match="pip install numba"):
        fit(EVIDENCE, "paper", engine="mcmc")


@pytest.mark.parametrize("options", [{}, {"model": "paper"}, {"model": "paper", "grouped": True}])
def test_inspected_defects_add_to_the_total_and_nothing_else(options):
    plain = fit(EVIDENCE, **options)
    inspected = fit(Evidence(**vars(EVIDENCE) | {"inspected": 9}), **options)
    assert inspected.total_defects.mean == pytest.approx(plain.total_defects.mean + 9)
    assert inspected.risk_bound() == plain.risk_bound()
