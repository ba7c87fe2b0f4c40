"""How the reports show a drawing and the seeds of defects."""

from dataclasses import replace

import pytest
from pytest_reliability.reporters.drawing_answers import duration, outcome, repeat_command
from support.drawings import drawn
from support.scenarios import assessed, passes, run

from pytest_reliability.output.write import render
from pytest_reliability.runs.drawing import DrawnTest


@pytest.fixture(scope="module")
def short():
    return assessed(drawn(3000))


@pytest.fixture(scope="module")
def failed():
    return assessed(drawn(3000, ("A", 2), stopped_by="defect"))


def with_drawing(assessment, **fields):
    return replace(assessment, drawing=replace(assessment.drawing, **fields))


def with_seed(assessment, seed):
    return replace(assessment, defects=(replace(assessment.defects[0], seeds=(seed, "")),))


@pytest.mark.parametrize("kind", ["terminal", "markdown", "html"])
def test_every_report_says_how_much_longer_and_none_that_it_is_enough(short, kind):
    text = render(short, kind)
    assert (
        "Time was up after 3,000 draws in 3 seconds. "
        "It needs about 1 second longer, for 234 more draws, if none fails."
    ) in text
    assert "234 more draws of random or sampled input" in text
    assert "No more is needed" not in text
    assert "find bugs too often" not in text


def test_it_says_why_it_stopped(short, failed):
    done = "after 3,000 draws in 3 seconds"
    assert outcome(failed) == f"A defect was found {done}, of which 2 failed."
    met = with_drawing(short, stopped_by="target", draws_needed=0)
    assert outcome(met) == f"The target was met {done}."
    assert "This report's target needs" in outcome(with_drawing(short, stopped_by="target"))
    assert outcome(with_drawing(short, stopped_by="exhausted")).endswith(f"exhausted {done}.")
    cut = with_drawing(short, stopped_by="interrupt", seconds_needed=None)
    assert outcome(cut) == f"It was interrupted {done}. It needs 234 more draws, if none fails."


def test_a_later_ordinary_run_is_told_how_to_draw_the_rest():
    text = render(assessed(drawn(3000, revision="a"), run(passes(1), revision="b")), "terminal")
    assert "Drawing" not in text
    assert "--reliability-until" in text.partition("Next")[2]


def test_a_test_that_never_drew_is_not_said_to_have_run_out(short):
    tests = tuple(DrawnTest(name, n, 0, 1, exhausted=True) for name, n in [("idle", 0), ("two", 2)])
    ending = "No draw came from idle. No new input was left in two."
    assert outcome(with_drawing(short, tests=tests)).endswith(ending)


def test_among_500_tests_the_slowest_and_the_failing_stay_in_sight(short):
    tests = [DrawnTest(f"t{n}", 6, int(n == 300), n / 10, exhausted=False) for n in range(500)]
    many = with_drawing(short, tests=tuple(tests), slowest="t499")
    assert outcome(many).endswith("The pace is limited by t499 (8.3 seconds a draw).")
    table = render(many, "markdown").partition("Draws by test (500)")[2].partition("</details>")[0]
    assert table.index("t499") < table.index("t300") < table.index("And 485 more")


@pytest.mark.parametrize("kind", ["terminal", "markdown", "html"])
def test_a_long_seed_is_given_whole(failed, kind):
    seed = "xY-" * 666
    assert f"pytest --reliability-draw={seed}" in render(with_seed(failed, seed), kind)


@pytest.mark.parametrize("seed", ["1; echo $(id)", "<b>", "1\n", "1" * 2001])
def test_what_is_no_seed_never_reaches_a_command(failed, seed):
    assert not repeat_command(with_seed(failed, seed).defects[0])


def test_durations_read_plainly_and_a_forecast_is_rounded_up():
    assert [duration(each) for each in (1, 4.26, 90.2, 600.4, 9000)] == [
        "1 second",
        "4.3 seconds",
        "90 seconds",
        "10 minutes",
        "2.5 hours",
    ]
    assert duration(601, is_rough=True) == "11 minutes"
