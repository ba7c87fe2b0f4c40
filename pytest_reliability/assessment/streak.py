"""The *streak*: the draws since one failed or the code changed, and how many it must have.

Whoever draws until the gate passes, fixes what fails and draws again has many attempts at a lucky
pass. The model is also blind to a bug that shares its signature with a fixed one. So once a run has
drawn until the target, the attempts share the chance of a wrong pass that the confidence allows.
Such a run must also make its own draws of new code, tests or packages. All this needs no model and
no grouping. docs/model.md has the argument and the measurements.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..defects.catalogue import Catalogue
from ..failures.records import Occurrence, occurrences_of
from ..rules.completeness import current_runs
from ..rules.draws import Share, counted_draws
from ..runs.changes import NO_CHANGE
from ..runs.drawing import Drawing
from ..runs.header import RunHeader
from .campaign import Campaign

MARGIN = 0.08
"""The first attempt draws this much more than a single one would, to leave room for the others."""


@dataclass(frozen=True)
class Streak:
    """The clean draws so far, and what decides how many are enough."""

    draws: int
    setbacks: int
    """The runs in which a draw failed, from the first that drew until the target."""
    other_inputs: float
    """Those that may stand in for draws. There are none once a draw has failed."""
    confidence: float

    def required(self, max_risk: float) -> int:
        """So many that code at `max_risk` passes them all only with this attempt's chance."""
        if max_risk >= 1:  # Only the rate of a counts table can be.
            return 0
        doubt, per_draw = 1 - self.confidence, math.log1p(-max_risk)
        if not self.setbacks:
            return max(
                0, math.ceil((1 + MARGIN) * (math.log(doubt) / per_draw - self.other_inputs))
            )
        # The first attempt spent doubt ** (1 + MARGIN), and the sum of 1 / (r (r + 1)) is 1.
        left = doubt - doubt ** (1 + MARGIN)
        return math.ceil(math.log(left / (self.setbacks * (self.setbacks + 1))) / per_draw)

    def to_go(self, max_risk: float) -> int:
        """The further clean draws that it needs."""
        return max(0, self.required(max_risk) - self.draws)


def streak_of(campaign: Campaign, *, counts_written_tests: bool) -> Streak | None:
    """None until a run has drawn until the target. Runs of later commits are left out."""
    snapshot, settings = campaign.snapshot, campaign.settings
    end = snapshot.last_run.position if snapshot.last_run else 0
    runs = [run for phase in campaign.phases for run in phase.runs if run.position <= end]
    start = min((run.position for run in runs if run.drawing), default=None)
    if start is None or settings.max_risk is None:
        return None
    excused = _excused(campaign.catalogue)
    # The catalogue may lack a test's further failures, such as those behind a repeated draw.
    real = {*snapshot.occurrences, *snapshot.further_occurrences} - excused
    failed = {each.run.position for each in real if _failed_draws(campaign, each)}
    failed &= {run.position for run in runs}
    others = sum(campaign.inputs.values()) - sum(campaign.drawn.values())
    latest = max((run for run in runs if run.drawing), key=lambda run: run.position)
    broken = max({*failed, _last_unlike_run(runs, latest)})
    # An ordinary run keeps no equal shares, so it must not spare a later drawing its draws.
    since = [run for run in runs if run.position > broken]
    counted = [run for run in since if run.drawing or run.position > latest.position]
    draws = _clean_draws(campaign, {run.position for run in counted}, excused)
    return Streak(
        draws=max(0, draws - _beyond_equal_shares(counted)),
        setbacks=sum(position >= start for position in failed),
        other_inputs=others if counts_written_tests and not failed else 0,
        confidence=settings.confidence,
    )


def _last_unlike_run(runs: Sequence[RunHeader], latest: RunHeader) -> int:
    """The position of the last run before the latest drawing that may have tried something else.

    An ordinary run cannot make up a streak, so the model alone judges what has changed since.
    """
    earlier = sorted((r for r in runs if r.position <= latest.position), key=lambda r: r.position)
    beside = {run.id: _mix(run) for run in current_runs(earlier)}
    # Every job of a phase may state the same change, which came before the first.
    is_changed = any(
        run.stated_change not in (None, NO_CHANGE) and run.phase_key == latest.phase_key
        for run in earlier
    )

    def is_alike(run: RunHeader) -> bool:
        is_same_code = run.has_revision_of(latest) or run.id in beside
        is_before_change = is_changed and run.phase_key != latest.phase_key
        is_same_place = run.environment == latest.environment
        is_same_mix = not run.drawing or (is_same_place and _mix(run) in beside.values())
        return is_same_code and is_same_mix and not is_before_change

    return max((run.position for run in earlier if not is_alike(run)), default=0)


def _mix(run: RunHeader) -> object:
    """The tests and cases that it drew from, and the packages that they ran with."""
    return run.drawing and ({each.test for each in run.drawing.tests}, run.drawing.conditions)


def _excused(known: Catalogue) -> set[Occurrence]:
    """The failures that stand for no defect but those that are accepted or ignored."""
    waived = {*known.flaky, *occurrences_of([*known.ignored, *known.defects])}
    return waived.difference(occurrences_of(d for d in known.defects if not d.rule.accepted))


def _failed_draws(campaign: Campaign, failure: Occurrence) -> int:
    """The new draws behind a failure. A sampled case is new only when it first runs."""
    if (hits := failure.stored.failure.hits) is not None:
        return hits
    is_new = failure.stored.result.fresh_input or not failure.is_old_test
    return int(is_new and campaign.is_draw(failure))


def _clean_draws(campaign: Campaign, positions: set[int], excused: Iterable[Occurrence]) -> int:
    """The draws that passed in these runs, in which every failure is excused."""
    passed = Counter({number: each.drawn for number, each in campaign.counter.by_phase.items()})
    for each in excused:
        passed[each.phase] -= _failed_draws(campaign, each)
    return sum(_within(phase.runs, positions, passed[phase.number]) for phase in campaign.phases)


def _beyond_equal_shares(runs: Iterable[RunHeader]) -> int:
    """Each run keeps its own tests level, but one shard's may be far ahead of another's."""
    drawing = Drawing.union([run.drawing for run in runs if run.drawing])
    shares = [Share(t.draws, t.failures, t.exhausted) for t in drawing.tests] if drawing else []
    return sum(each.draws for each in shares) - sum(counted_draws(shares))


def _within(runs: Sequence[RunHeader], positions: set[int], draws: int) -> int:
    """The part of a phase's draws that these runs made. Only a drawing says what one run drew."""
    inside = [run for run in runs if run.position in positions]
    return max(0, draws if len(inside) == len(runs) else min(draws, _passed_in(inside)))


def _passed_in(runs: Iterable[RunHeader]) -> int:
    """An exhausted test may only have repeated an earlier run's draws."""
    tests = (test for run in runs if run.drawing for test in run.drawing.tests)
    return sum(test.draws - test.failures for test in tests if not test.exhausted)
