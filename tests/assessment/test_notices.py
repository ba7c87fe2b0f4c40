import pytest
from support.scenarios import assessed, campaign, codes, failure, frozen, passes, run

from pytest_reliability import Outcome, Result, Run
from pytest_reliability.runs.header import HitsRow, Totals

STEADY = campaign([[9, 7, 4, 3, 3, 2, 2, 1, 1, 1], [2, 1], [1]], 400)
OLD_TESTS = [run(passes(400)), run(passes(400), [failure(n, f"D{n}") for n in range(9)])]
PARAMETRISED = [
    Result("app", f"test_one[{n}]", Outcome.PASSED, sampled_inputs=True) for n in range(90)
]


def table(phase, hits):
    return Run(totals=Totals(100, (HitsRow("A", hits),)), phase=phase)


def test_a_sound_history_raises_none():
    assert codes(assessed(*STEADY, max_risk=0.01)) == []


@pytest.mark.parametrize(
    ("code", "runs", "values", "words"),
    [
        ("forecasts-missed", frozen(campaign([[9, 8, 7, 9, 8], [1] * 40], 400)), {}, "40 found"),
        ("old-tests", OLD_TESTS, {"repeats": "count"}, "9 of the 9"),
        ("taken-as-frozen", [run(passes(5, fresh_input=True))] * 2, {}, "no revision"),
        ("tests-vanished", [run(passes(100)), run(passes(60))], {}, "40 of the 100"),
        ("tests-renamed", [run(passes(100)), run(passes(range(50, 150)))], {}, "50 tests"),
        ("one-function", [run(passes(10), PARAMETRISED)], {}, "app::test_one supplies 90"),
        ("far-extrapolation", STEADY, {"max_risk": 1e-5}, "rough"),
        ("max-defects-binds", STEADY, {"model": "paper", "max_defects": 14}, "14"),
        ("no-fresh-inputs", [run(passes(10))] * 2, {}, "never"),
        ("few-defects", [run(passes(10))], {}, "fewer than 5"),
        ("no-history", [run(passes(10))], {}, "only run"),
        ("no-history", [], {}, "no history yet"),
        ("assumed-fixed", [table("a", 1)], {}, "assumed fixed"),
        ("totals-replaced", [table("a", 1), table("a", 2)], {}, "for a"),
        ("counts-only", [Run(totals=Totals(2.5, new_defects=3))], {}, "rate"),
        (
            "paper-optimistic",
            [*OLD_TESTS, *OLD_TESTS[:1] * 60],
            {"model": "paper", "max_risk": 0.01},
            "default",
        ),
        (
            "missing-environment",
            [run(passes(9), phase=p, environment=e) for p, e in ("aL", "aW", "bL")],
            {"assume_fixed": True},
            "from W",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_strained_assumption_is_named(code, runs, values, words):
    [notice] = [each for each in assessed(*runs, **values).notices if each.code == code]
    assert words in notice.message


def test_a_corrected_table_replaces_its_totals():
    assessment = assessed(table("a", 1), table("a", 2))
    assert (assessment.inputs, assessment.defects[0].hits) == (100, 2)
