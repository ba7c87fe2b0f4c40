"""What `--reliability-until` did, and how to repeat a failing draw, as plain sentences."""

import math

from pytest_reliability.assessment.drawing import seconds_per_draw
from pytest_reliability.assessment.types import Assessment, Defect, DrawingSummary
from pytest_reliability.runs.drawing import DrawnTest, accepted_seeds
from pytest_reliability.text.wording import clipped, counted, listed, significant

_LONGEST_NAME = 120
_WHY = {
    "target": "The target was met",
    "defect": "A defect was found",
    "time": "Time was up",
    "exhausted": "Every test was exhausted",
    "interrupt": "It was interrupted",
}
_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60))


def outcome(assessment: Assessment) -> str:
    """Why it stopped, and what is left to do; nothing if the last run did not draw."""
    drawing = assessment.drawing
    if drawing is None:
        return ""
    what = "failed" if assessment.open_defects else "hit an accepted or ignored defect"
    failed = f", of which {drawing.failures:,} {what}" if drawing.failures else ""
    done = f"{counted(drawing.draws, 'draw')} in {duration(drawing.seconds)}{failed}"
    why = f"{_WHY[drawing.stopped_by]} after {done}."
    if drawing.stopped_by == "defect" and not drawing.failures:
        return f"A test has failed, so it stopped after {done}."
    sentences = why, _to_go(drawing), _limit(drawing), _exhausted(drawing)
    return " ".join(filter(None, sentences))


def _to_go(drawing: DrawingSummary) -> str:
    if drawing.stopped_by in ("defect", "exhausted") or not drawing.draws_needed:
        return ""
    # The report's settings or history may not be those of the run.
    opening = "This report's target needs" if drawing.stopped_by == "target" else "It needs"
    draws = counted(drawing.draws_needed, "more draw")
    if drawing.seconds_needed is None:
        return f"{opening} {draws}, if none fails."
    longer = duration(math.ceil(drawing.seconds_needed), is_rough=True)
    return f"{opening} about {longer} longer, for {draws}, if none fails."


def _limit(drawing: DrawingSummary) -> str:
    active = [test for test in drawing.tests if not test.exhausted]
    slowest = next((test for test in active if test.test == drawing.slowest), None)
    if slowest is None or len(active) < 2:
        return ""
    return f"The pace is limited by {clipped(slowest.test, _LONGEST_NAME)} ({pace(slowest)})."


def _exhausted(drawing: DrawingSummary) -> str:
    spent = [test for test in drawing.tests if test.exhausted]
    idle = [clipped(test.test, _LONGEST_NAME) for test in spent if not test.draws]
    done = [clipped(test.test, _LONGEST_NAME) for test in spent if test.draws]
    sentences = []
    if idle:
        sentences.append(f"No draw came from {listed(idle, 2)}.")
    if done and drawing.stopped_by != "exhausted":
        sentences.append(f"No new input was left in {listed(done, 2)}.")
    return " ".join(sentences)


def pace(test: DrawnTest) -> str:
    """How fast one worker draws from it."""
    if not test.draws:
        return f"no draw in {duration(test.seconds)}" if test.seconds else "no draw yet"
    each = seconds_per_draw(test)
    if each >= 1:
        return f"{duration(each)} a draw"
    return f"{significant(1 / each, 2)} a second" if each else "not timed"


def duration(seconds: float, *, is_rough: bool = False) -> str:
    """In the largest unit of which there are two. A rough one is rounded up to whole units."""
    unit, length = next((each for each in _UNITS if seconds >= 2 * each[1]), ("second", 1))
    number = seconds / length
    return counted(math.ceil(number) if is_rough else round(number, 1 if number < 10 else 0), unit)


def repeat_command(defect: Defect) -> str:
    """The command for its first seed. That comes from a file, and will be pasted into a shell."""
    seeds = accepted_seeds(defect.seeds)
    return f"pytest --reliability-draw={seeds[0]}" if seeds else ""
