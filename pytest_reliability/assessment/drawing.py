"""What `--reliability-until` drew, and how much more it would have to."""

from statistics import mean

from ..runs.drawing import Drawing, DrawnTest
from .gate import Facts
from .outlook import Outlook
from .types import DrawingSummary


def summarise_drawing(facts: Facts, outlook: Outlook) -> DrawingSummary | None:
    """That of the last run and the jobs beside it, if any of them drew."""
    runs = facts.campaign.snapshot.current_runs
    drawing = Drawing.union([run.drawing for run in runs if run.drawing])
    if drawing is None:
        return None
    paces = {t.test: seconds_per_draw(t) for t in drawing.tests if t.seconds and not t.exhausted}
    draws, needed = sum(test.draws for test in drawing.tests), _draws_needed(facts, outlook)
    seconds_needed = 0.0 if needed == 0 else None
    if needed and draws and paces:
        # Every test gets an equal share of the draws, whatever it has had so far.
        seconds_needed = needed * mean(paces.values()) / max(1, drawing.workers)
    return DrawingSummary(
        stopped_by=drawing.stopped_by,
        seconds=drawing.seconds,
        draws=draws,
        failures=sum(test.failures for test in drawing.tests),
        tests=drawing.tests,
        slowest=max(paces, key=paces.__getitem__, default=None),
        draws_needed=needed,
        seconds_needed=seconds_needed,
    )


def seconds_per_draw(test: DrawnTest) -> float:
    """A test that has yet to give a draw needs at least all of its time for one."""
    return test.seconds / max(1, test.draws)


def _draws_needed(facts: Facts, outlook: Outlook) -> int | None:
    """The most that any row asks for, of those that clean draws can mend."""
    for_target = outlook.clean_draws_needed()
    if for_target is None:
        return None
    return max(
        for_target,
        # The sampler may fall just short where the exact engine, which plans, does not.
        int(not facts.meets_target),
        facts.refutation.inputs if facts.refutation else 0,
        *(defect.draws_to_go for defect in facts.with_status("open")),
    )
