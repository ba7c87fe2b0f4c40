"""A *look*: the verdict as it would be if the drawing ended now."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...failures.stored import StoredFailure, mask_for_storing
from ...runs.result import Result
from ...settings.values import Settings

if TYPE_CHECKING:
    from ...assessment.types import Assessment
    from ...history.snapshot import Snapshot


@dataclass(frozen=True)
class Cause:
    """The defect that a failure stands for."""

    defect: str
    is_excused: bool
    """Whether a rule accepts or ignores it."""


@dataclass(frozen=True)
class Look:
    """What the conductor needs of an assessment."""

    risk_bound: float
    draws_needed: int | None
    draws_from_scratch: int
    """As many as the target would need of an empty history."""
    causes: Mapping[object, Cause]
    """Of the failures of this run."""
    is_blocked: bool
    """Whether a test has failed for which there is no excuse."""

    def cause_of(self, result: Result) -> Cause | None:
        """That of one of this run's failed results."""
        return self.causes.get(_identity(StoredFailure.of(result, mask_for_storing())))


def look_at(snapshot: "Snapshot", assessment: "Assessment", settings: Settings) -> Look:
    """The run that is going on must be the one that was recorded last."""
    from ...assessment.refutation import inputs_for_trust
    from ...defects.catalogue import catalogue

    known, run = catalogue(snapshot, settings), max(snapshot.runs, key=lambda run: run.recorded)
    causes: dict[object, Cause] = {}
    is_blocked = False
    for record in (*known.defects, *known.ignored):
        cause = Cause(record.label.id, bool(record.rule.accepted or record.rule.ignore))
        for stored in (each.stored for each in record.occurrences if each.run.id == run.id):
            is_blocked |= stored.result.fails_its_run and not cause.is_excused
            if not cause.is_excused or _identity(stored) not in causes:
                causes[_identity(stored)] = cause
    needed = assessment.drawing.draws_needed if assessment.drawing else None
    from_scratch = round(inputs_for_trust(settings))
    return Look(assessment.risk_bound, needed, from_scratch, causes, is_blocked)


def _identity(stored: StoredFailure) -> object:
    signature, result = stored.signature, stored.result
    first_seed = stored.failure.seeds[:1]
    return stored.key, signature.site, signature.fingerprint, result.defects, first_seed
