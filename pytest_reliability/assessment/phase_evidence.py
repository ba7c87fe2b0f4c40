"""Each phase as the model of changing code sees it: its change, its inputs and its new defects."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.phases import PhaseEvidence
from ..runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change


class FirstHits(NamedTuple):
    """How a defect showed in the phase that found it."""

    hits: int
    by_old_test: bool


def phase_evidence(
    inputs: float,
    repeated: float,
    change: Change | None,
    found: Sequence[FirstHits],
    unnamed: int | None,
) -> PhaseEvidence:
    """`change` is None where no revision was recorded, and `unnamed` is a counts table's."""
    if change is None:
        # Tests are run again because something changed. If nothing came of it, it may be a re-run.
        change = UNKNOWN_SIZE if repeated and (inputs or found) else NO_CHANGE
    new, regressions = [], []
    for hits, by_old_test in found:
        if repeated and (by_old_test or hits > inputs):
            regressions.append(hits)
        elif inputs:
            new.append(hits)
    is_sized = not change.has_unknown_part
    return PhaseEvidence(
        inputs, tuple(new), repeated, tuple(regressions), change.lines, is_sized, unnamed
    )
