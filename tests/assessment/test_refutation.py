"""A model whose forecasts were too hopeful does not pass."""

import pytest
from pytest_reliability.reporters import terminal
from support.scenarios import assessed

from pytest_reliability import Run
from pytest_reliability.runs.header import HitsRow, Totals

FALLING = [(20_000, [40, 30, 30, 25, 20, 20, 12, 9]), (20_000, [])]


def table(*phases):
    return [
        Run(
            phase=f"p{number}",
            totals=Totals(inputs, tuple(HitsRow(f"{number}-{n}", y) for n, y in enumerate(hits))),
        )
        for number, (inputs, hits) in enumerate(phases, 1)
    ]


def test_a_burst_that_was_not_forecast_holds_up_the_gate_until_the_advice_is_followed():
    phases = [*FALLING, (500, [1] * 4), (1000, [])]
    refuted = assessed(*table(*phases))
    assert refuted.reliability > 0.95
    assert (refuted.verdict.status, refuted.refutation.last_phase) == ("insufficient", "p3")
    assert "1,996 fresh inputs" in refuted.verdict.advice[0]
    assert "At least 1,996 more fresh inputs" in terminal.render(refuted)
    assert assessed(*table(*phases, (1995, []))).verdict.status == "insufficient"
    assert assessed(*table(*phases, (1996, []))).verdict.status == "pass"


def test_many_small_phases_do_not_push_a_miss_out_of_sight():
    assessment = assessed(*table(*FALLING, (500, [1] * 4), *[(1, [])] * 30))
    assert assessment.refutation.inputs == 2996 - 30


def test_one_miss_that_chance_explains_does_not():
    assessment = assessed(*table(*FALLING, (20_000, [1])))
    assert not assessment.backtest[-1].inside
    assert assessment.verdict.status == "pass"


@pytest.mark.parametrize("model", ["robust", "paper"])
def test_the_papers_space_mission_is_not_ready(cli, data, model):
    result = cli("gate", data / "paper" / "isro.csv", "--model", model)
    assert result.status == 3
    assert "past forecasts were too hopeful" in result.out
