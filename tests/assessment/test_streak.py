from dataclasses import replace

import pytest
from support.drawings import drawn
from support.scenarios import assessed, failure, passes, run, settings

from benchmarks.until import Round, draws_needed
from pytest_reliability.assessment.campaign import Campaign
from pytest_reliability.assessment.streak import Streak, streak_of
from pytest_reliability.history.store import History
from pytest_reliability.runs.changes import Change


def streak(*runs, checked_out="", **values):
    with History.in_memory() as history:
        for each in runs:
            history.add([each])
        snapshot = history.snapshot(checked_out)
    found = streak_of(Campaign(snapshot, settings(**values)), counts_written_tests=True)
    return found and (found.draws, found.setbacks, found.other_inputs)


@pytest.mark.parametrize(("max_risk", "confidence"), [(1e-3, 0.95), (0.2, 0.5), (1e-6, 0.999)])
def test_all_attempts_together_spend_no_more_than_the_confidence_allows(max_risk, confidence):
    lengths = (Streak(0, setbacks, 0, confidence).required(max_risk) for setbacks in range(2000))
    spent = sum((1 - max_risk) ** draws for draws in lengths)
    assert 0.8 * (1 - confidence) < spent <= 1 - confidence


@pytest.mark.parametrize("written", [0, 500, 2900, 2995, 10_000])
def test_sound_code_needs_under_a_tenth_more_than_the_target_lacks(written):
    lacking = max(0, 2995 - written)
    assert lacking <= Streak(0, 0, written, 0.95).required(1e-3) <= 1.1 * lacking


def test_it_applies_only_to_a_risk_and_once_a_run_has_drawn_until_the_target():
    assert streak(run(passes(5, fresh_input=True))) is None
    assert streak(drawn(5), max_size=10) is None
    assert streak(drawn(5), run(passes(5)), since="2") is None
    assert streak(drawn(5), run(passes(5, fresh_input=True), passes(range(5, 8)))) == (10, 0, 3)


def test_a_failing_draw_ends_it_and_written_tests_then_count_no_more():
    runs = drawn(100, others=passes(9)), drawn(50, ("A", 3)), drawn(70, ("A", 1)), drawn(20)
    assert streak(*runs) == (20, 2, 0)
    assert streak(*runs, since="3") == (20, 1, 0)


def test_a_draw_that_failed_before_the_first_attempt_is_no_setback():
    ordinary = run(failure(0, fresh_input=True), passes(range(1, 9)))
    assert streak(ordinary, drawn(20)) == (20, 0, 0)
    assert streak(drawn(5), ordinary, drawn(20)) == (20, 1, 0)


def test_a_repeated_draw_and_a_written_test_do_not_end_it():
    runs = drawn(10, ("A", 0), revision="a"), drawn(20, others=[failure(0)], revision="a")
    assert streak(*runs) == (30, 0, 1)


def test_a_new_failure_cannot_hide_behind_a_repeated_draw():
    assert streak(drawn(10, ("A", 0), ("B", 1))) == (0, 1, 0)


@pytest.mark.parametrize("excuse", ["accepted", "ignore"])
def test_draws_that_hit_an_excused_defect_neither_end_it_nor_count(excuse):
    rules = [{"id": "A", excuse: "known"}]
    assert streak(drawn(100, ("A", 60)), rules=rules)[:2] == (40, 0)
    assert streak(drawn(100, ("A", 60), ("B", 1)), rules=rules)[:2] == (0, 1)


def test_only_the_draws_after_a_fix_count_within_a_named_phase():
    runs = [
        drawn(900, phase="rc", revision="a"),
        drawn(500, ("A", 1), phase="rc", revision="a"),
        drawn(30, phase="rc", revision="b"),
    ]
    assert streak(*runs) == (30, 1, 0)


def test_a_change_ends_it_once_a_run_draws_on_the_new_code():
    before = drawn(4000, revision="a"), run(passes(5, fresh_input=True), revision="b")
    assert streak(*before) == (4005, 0, 0)
    assert streak(*before, drawn(20, revision="b")) == (20, 0, 0)
    assert streak(*before, drawn(20, revision="b"), run(failure(9), revision="b")) == (20, 0, 1)


def test_an_ordinary_run_before_a_drawing_neither_ends_it_nor_spares_it_any_draws():
    ordinary = run(passes(400, fresh_input=True), revision="a")
    assert streak(drawn(30, revision="a"), ordinary, drawn(20, revision="a")) == (50, 0, 0)


def test_without_revisions_only_the_draws_of_one_phase_add_up():
    assert streak(drawn(4000), drawn(20)) == (20, 0, 0)
    stated = (drawn(n, phase="rc", stated_change=Change(9)) for n in (20, 30))
    assert streak(drawn(4000), *stated) == (50, 0, 0)


def test_an_older_commit_gains_nothing_from_later_draws():
    old, new = ({"revision": digit * 12, "commit": digit * 12} for digit in "ab")
    runs = drawn(100, **old), drawn(4000, **new)
    assert streak(*runs) == (4000, 0, 0)
    assert streak(*runs, checked_out=old["commit"]) == (100, 0, 0)


def test_the_gate_and_the_plans_wait_for_it_where_the_model_is_content():
    short = assessed(drawn(3233))
    assert [rule.name for rule in short.verdict.rules if not rule.passed] == ["clean draws"]
    assert short.verdict.status == "insufficient"
    assert "--reliability-until" in short.verdict.advice[0]
    assert short.stopping.inputs == short.stopping.inputs_if_clean == 1
    assert {plan.inputs for plan in short.plans if plan.threshold == short.threshold} == {1}
    assert assessed(drawn(3234)).verdict.status == "pass"


def test_it_looks_for_a_twin_behind_a_fixed_defect_where_the_model_would_not():
    rounds = Round(0, 3000, (("D", 150),)), Round(10, 100)
    assert draws_needed(rounds, written_tests=0, has_streak=False) == 0
    assert draws_needed(rounds, written_tests=0, has_streak=True) == 5133


def test_another_environment_draws_for_itself():
    linux, windows = ({"revision": "a", "environment": each} for each in ("linux", "windows"))
    assert streak(drawn(4000, **linux), drawn(20, **windows)) == (20, 0, 0)


def test_a_fast_shard_counts_for_little_more_than_a_slow_one():
    fast, slow = (drawn(n, revision="a", shard=shard) for n, shard in ((4000, "1/2"), (20, "2/2")))
    slow = replace(slow, drawing=slow.drawing.renamed(str.upper))
    assert streak(fast, slow) == (20 + 23, 0, 0)
