"""Each phase as the model of changing code sees it: its change, its inputs and its new defects.

A named phase may have tested several revisions. The model is then given a *part* for each, since
what ran before a change says nothing of it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.phases import PhaseEvidence
from ..rules.change_sizes import Steps, total_of
from ..runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change
from ..runs.header import RunHeader


class FirstHits(NamedTuple):
    """How a defect showed in the phase that found it."""

    hits: int
    by_old_test: bool
    by_draws: bool
    code: str
    """On which it first failed."""


class Tested(NamedTuple):
    """What ran in a phase, and the defects that were new in it."""

    inputs: float
    random: float
    """The part of `inputs` that never runs again."""
    repeated: float
    found: Sequence[FirstHits]
    unnamed: int | None
    """A counts table's new defects."""


def parts_of(tested: Tested, steps: Steps, runs: Sequence[RunHeader]) -> Iterator[PhaseEvidence]:
    """The phase as one, or else a part for each code. Those share its draws by the tests run."""
    _, *later = steps.values() or [None]
    if all(step == NO_CHANGE for step in later):
        yield _evidence(tested, total_of(steps))
        return
    first, fixed = next(iter(steps)), tested.inputs - tested.random
    executed: Counter[str] = Counter()
    for run in runs:
        executed[run.code or first] += run.executed
    for code, step in steps.items():
        drawn = tested.random * executed[code] / max(executed.total(), 1)
        found = [each for each in tested.found if (each.code or first) == code]
        if code == first:
            yield _evidence(tested._replace(inputs=fixed + drawn, found=found), step)
        else:
            found = [each._replace(by_old_test=not each.by_draws) for each in found]
            repeated = min(tested.repeated + fixed, executed[code])
            yield _evidence(Tested(drawn, drawn, repeated, found, None), step)


def as_one(parts: Sequence[PhaseEvidence]) -> PhaseEvidence:
    """A phase's parts together, as reports show it and forecasts take it."""
    if len(parts) == 1:
        return parts[0]
    return parts[0]._replace(
        inputs=sum(each.inputs for each in parts),
        hits=tuple(hits for each in parts for hits in each.hits),
        regressions=tuple(hits for each in parts for hits in each.regressions),
        lines=sum(each.lines for each in parts),
        is_sized=all(each.is_sized for each in parts),
    )


def _evidence(tested: Tested, change: Change | None) -> PhaseEvidence:
    inputs, _, repeated, found, unnamed = tested
    if change is None:
        # Tests are run again because something changed. If nothing came of it, it may be a re-run.
        change = UNKNOWN_SIZE if repeated and (inputs or found) else NO_CHANGE
    new, regressions = [], []
    for each in found:
        if repeated and (each.by_old_test or each.hits > inputs):
            regressions.append(each.hits)
        elif inputs:
            new.append(each.hits)
    is_sized = not change.has_unknown_part
    return PhaseEvidence(
        inputs, tuple(new), repeated, tuple(regressions), change.lines, is_sized, unnamed
    )
