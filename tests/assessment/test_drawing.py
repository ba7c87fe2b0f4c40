from dataclasses import replace

import pytest
from support.drawings import drawn
from support.replayed import fix, judged, sha, survey
from support.scenarios import assessed, gaps, passes, run

from pytest_reliability.runs.drawing import Drawing, DrawnTest


def test_only_a_current_run_has_a_drawing_to_show():
    assert assessed(drawn(10, revision="a"), run(passes(1), revision="b")).drawing is None


def test_jobs_that_drew_side_by_side_are_shown_together():
    drawing = assessed(*(drawn(1000, revision="a", shard=f"{n}/2") for n in "12")).drawing
    assert (drawing.draws, drawing.seconds, drawing.draws_needed) == (2000, 1, 1234)


def test_before_the_first_draw_the_need_is_known_and_the_pace_is_not():
    drawing = assessed(drawn(0)).drawing
    assert (drawing.draws_needed, drawing.seconds_needed, drawing.slowest) == (3234, None, None)


def test_a_gate_that_written_tests_pass_needs_no_draw():
    assessment = assessed(drawn(0, others=passes(2995)))
    assert assessment.verdict.status == "pass"
    assert (assessment.drawing.draws_needed, assessment.drawing.seconds_needed) == (0, 0)


def test_the_draws_needed_after_a_fix_are_just_enough():
    found = drawn(4000, ("A", 1), revision="a")

    def after(draws):
        return assessed(found, drawn(draws, revision="b"))

    early = after(100)
    assert sum("more draws" in step for step in early.verdict.advice) == 1
    enough = 100 + early.drawing.draws_needed
    assert (after(enough).verdict.status, after(enough - 1).drawing.draws_needed) == ("pass", 1)


@pytest.mark.parametrize(
    ("replays", "unread"), [([], range(1, 11)), ([fix(n) for n in range(1, 7)], ())]
)
def test_written_tests_stand_in_for_no_draw_while_the_past_holds_them_in_doubt(replays, unread):
    def after(draws):
        until = drawn(draws, others=passes(400), revision=sha(100), by_pytest=True)
        return judged([until], replays, survey(100, unread), max_risk=0.01)

    assert after(0).drawing.draws_needed == 322
    assert after(321).drawing.draws_needed == 1
    assert after(322).verdict.status == "pass"


def test_the_time_needed_is_for_equal_shares_among_the_tests_that_can_still_draw():
    tests = (
        DrawnTest("quick", 120, 0, 1.2, exhausted=False),
        DrawnTest("slow", 110, 0, 9.9, exhausted=False),
        DrawnTest("spent", 4, 0, 9.0, exhausted=True),
    )
    drawing = assessed(replace(drawn(234), drawing=Drawing("time", 7, 2, tests))).drawing
    assert (drawing.draws, drawing.draws_needed, drawing.slowest) == (234, 3000, "slow")
    assert drawing.seconds_needed == pytest.approx(1500 * (0.01 + 0.09) / 2)


@pytest.mark.parametrize(("hits", "is_complete"), [(10, True), (90, False)])
def test_a_test_is_lost_to_an_accepted_defect_only_if_that_took_most_draws(hits, is_complete):
    assessment = assessed(drawn(100, ("A", hits)), rules=[{"id": "A", "accepted": "known"}])
    assert (not gaps(assessment)) == is_complete
