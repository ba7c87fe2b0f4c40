"""Verdicts on code that changes."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest_reliability.reporters import terminal
from support.scenarios import assessed, failure, passes, run

from pytest_reliability import Evidence, Run, fit
from pytest_reliability.runs.changes import Change
from pytest_reliability.runs.header import HitsRow, Totals


def commits(*steps, tests=3200):
    """A run for each step: the lines changed, the draws, and the hits of each regression."""
    runs = []
    for number, (lines, draws, regressions) in enumerate(steps):
        victims = iter(range(20 * number, tests))
        failures = [
            failure(next(victims), f"D{number}-{at}")
            for at, hits in enumerate(regressions)
            for _ in range(hits)
        ]
        drawn = passes(range(tests, tests + draws), fresh_input=True)
        labels = {"revision": f"r{number}", "stated_change": Change(lines)}
        runs.append(run(passes(tests), drawn, failures, **labels))
    return runs


CLEAN = (100, 0, ())


def test_regressions_that_were_caught_and_fixed_stop_a_release():
    assert assessed(*commits(*[CLEAN] * 6)).verdict.status == "pass"
    broken = assessed(*commits(CLEAN, *[(100, 0, (1, 1, 2))] * 4, CLEAN))
    assert (broken.verdict.status, broken.open_defects) == ("fail", ())
    assert "regressions left out" not in [rule.name for rule in broken.verdict.rules]


def test_the_figures_are_those_of_the_python_api():
    assessment = assessed(*commits((0, 50, ()), (300, 50, (1, 3)), (20, 50, ()), tests=200))
    evidence = Evidence.from_phases(
        [250, 50, 50], [[]] * 3, [0, 300, 20], [0, 200, 200], [[], [1, 3], []]
    )
    assert assessment.risk_bound == fit(evidence).risk_bound()
    assert [phase.changed_lines for phase in assessment.phases] == [0, 300, 20]


def test_the_advice_is_for_the_code_as_it_stands_and_comes_true():
    steps = [(0, 3500, ()), (2000, 300, ())]
    assert assessed(*commits(steps[0], tests=0)).verdict.status == "pass"
    before = assessed(*commits(*steps, tests=0))
    assert before.verdict.status == "insufficient"
    assert "code as it stands" in before.verdict.advice[0]
    assert "of the risk comes from the 1 change since" in terminal.render(before)
    more = before.stopping.inputs_if_clean
    assert assessed(*commits(*steps, (0, more, ()), tests=0)).verdict.status == "pass"


def test_draws_before_a_change_say_nothing_of_it_within_a_named_phase_either():
    runs = commits((0, 400, ()), (5000, 10, ()), (1, 10, ()), tests=0)
    named = assessed(*(replace(each, phase="rc1") for each in runs))
    assert named.risk_bound == pytest.approx(assessed(*runs).risk_bound)
    assert named.risk_bound > 0.03


def test_the_papers_model_takes_no_notice_of_sizes():
    small, large = (commits(CLEAN, (n, 0, (1, 2)), CLEAN, tests=100) for n in (1, 9000))
    assert assessed(*small, model="paper").estimates == assessed(*large, model="paper").estimates


@pytest.mark.parametrize(
    "totals", [Totals(500, (HitsRow("A", 1), HitsRow("B", 2))), Totals(500, new_defects=6)]
)
def test_a_table_is_frozen_code_unless_it_gives_sizes(totals):
    first = Run(totals=Totals(5000, new_defects=totals.new_defects and 20), phase="a")
    last = Run(totals=totals, phase="b")
    frozen, changed = (
        assessed(first, last),
        assessed(first, replace(last, stated_change=Change(900))),
    )
    assert frozen.code_changes is None
    assert changed.code_changes.lines == 900
    assert changed.risk_bound > 1.1 * frozen.risk_bound


_STEPS = st.tuples(
    st.sampled_from([0, 5, 400]), st.sampled_from([0, 30]), st.lists(st.integers(1, 6), max_size=2)
)


@settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(st.lists(_STEPS, min_size=1, max_size=3), st.booleans())
def test_a_rerun_or_a_commit_that_changes_no_code_changes_nothing(steps, has_revisions):
    runs = commits(*steps, CLEAN, (0, 0, ()), tests=150)
    if not has_revisions:
        runs = [replace(each, revision="", stated_change=None) for each in runs]
    before, after = assessed(*runs[:-1]), assessed(*runs, runs[-1])
    assert (after.risk_bound, after.estimates) == (before.risk_bound, before.estimates)
    assert after.stopping.inputs == before.stopping.inputs


@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(st.lists(_STEPS, min_size=1, max_size=3), st.integers(1, 6))
def test_another_failure_never_improves_a_verdict(steps, hits):
    *earlier, (lines, draws, found) = steps
    before = assessed(*commits(CLEAN, *steps, CLEAN, tests=150))
    # The hardest threshold to keep is the one that it just misses.
    limit = 0.97 * before.risk_bound
    worse = commits(CLEAN, *earlier, (lines, draws, [*found, hits]), CLEAN, tests=150)
    assert assessed(*worse, max_risk=limit).verdict.status != "pass"


def test_the_papers_commercial_cycles_are_forecast_from_those_before(cli, data):
    report = cli.json(data / "paper" / "commercial.csv")
    assert [(row["found"], row["inside"]) for row in report["backtest"][1:]] == [
        (92, True),
        (14, True),
    ]
