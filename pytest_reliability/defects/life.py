"""Whether a defect is open, and why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..failures.records import DefectRecord, Occurrence
from ..history.snapshot import Snapshot
from ..text.wording import counted

Status = Literal["open", "fixed", "assumed fixed", "accepted"]

# A defect that is still there escapes this many times its usual wait only once in twenty.
_CLEAN_WAITS = 3

FIXED_BY_RULE = "A rule says that it is fixed."


@dataclass(frozen=True)
class DefectStatus:
    status: Status
    reason: str


class Judge:
    def __init__(self, snapshot: Snapshot, *, assume_fixed: bool) -> None:
        self._assume_fixed = assume_fixed
        self._last_run = snapshot.runs[-1] if snapshot.runs else None
        self._runs = {run.id: run.position for run in snapshot.runs}
        self._standing = {run.id for run in snapshot.standing_runs()}
        self._latest_phase = snapshot.latest_phase.number if snapshot.latest_phase else 0

    def life(self, defect: DefectRecord, inputs_per_hit: float) -> DefectStatus:
        life = self._by_tests(defect, inputs_per_hit)
        if life.status == "fixed":
            return life
        if defect.rule.accepted:
            return DefectStatus("accepted", defect.rule.accepted)
        if self._fails_now(defect):
            return life
        if self._is_closed_by_rule(defect):
            return DefectStatus("fixed", FIXED_BY_RULE)
        if life.status == "open":
            return DefectStatus("open", f"{life.reason} {self._how_to_close(defect)}")
        return life

    def _is_closed_by_rule(self, defect: DefectRecord) -> bool:
        """A rule left from an earlier fix must not close a defect that came back."""
        if not defect.rule.fixed_after:
            return defect.rule.fixed and not self._may_outlive_a_rule(defect)
        named = self._runs.get(defect.rule.fixed_after)
        return named is not None and all(o.run.position <= named for o in defect.occurrences)

    def _may_outlive_a_rule(self, defect: DefectRecord) -> bool:
        """Whether it came back, or failed on the very code that ran last."""
        last = self._last_run
        is_in_this_code = any(last and last.has_revision_of(o.run) for o in _uncleared(defect))
        has_gap = len(defect.phases) <= defect.phases[-1] - defect.phases[0]
        return is_in_this_code or has_gap or was_reopened(defect)

    def _how_to_close(self, defect: DefectRecord) -> str:
        dated = f'fixed_after = "{defect.occurrences[-1].run.id}"'
        if defect.rule.fixed:
            return f"Its rule does not cover the last failure. If that is fixed too, write {dated}."
        line = dated if self._may_outlive_a_rule(defect) else "fixed = true"
        return f"If it is fixed and its test is gone for good, a rule can say {line}."

    def _fails_now(self, defect: DefectRecord) -> bool:
        return any(each.run.id in self._standing for each in _uncleared(defect))

    def _by_tests(self, defect: DefectRecord, inputs_per_hit: float) -> DefectStatus:
        if not defect.occurrences:
            return DefectStatus("assumed fixed", "Its table names no tests that could show a fix.")
        if self._fails_now(defect):
            despite = ", though a rule says that it is fixed" if defect.rule.fixed else ""
            return DefectStatus("open", f"It failed in the last run{despite}.")
        if waiting := _uncleared(defect):
            if self._assume_fixed and all(each.phase != self._latest_phase for each in waiting):
                return DefectStatus(
                    "assumed fixed", "It is from an earlier phase, and assume_fixed is set."
                )
            return DefectStatus("open", _why_waiting(waiting[-1]))
        random = [each for each in defect.occurrences if each.stored.result.fresh_input]
        if not random:
            return DefectStatus("fixed", "Its tests passed in a later run.")
        return _after_random_passes(random, inputs_per_hit)


def was_reopened(defect: DefectRecord) -> bool:
    """Whether it failed again after all its tests had passed."""
    cleared_at = 0.0
    for each in defect.occurrences:
        if 0 < cleared_at < each.run.recorded:
            return True
        proof = None if each.stored.result.fresh_input else each.clearance
        cleared_at = max(cleared_at, proof.recorded if proof else math.inf)
    return False


def _uncleared(defect: DefectRecord) -> Sequence[Occurrence]:
    return [each for each in defect.occurrences if each.clearance is None]


def _why_waiting(occurrence: Occurrence) -> str:
    where = f" on {occurrence.run.environment}" if occurrence.run.environment else ""
    return f"{occurrence.stored.result.test} has not passed{where} since the code could be fixed."


def _after_random_passes(failures: Sequence[Occurrence], inputs_per_hit: float) -> DefectStatus:
    """Enough clean inputs in all, and from its own tests: others may never come near it."""
    latest = {each.parent: each for each in failures}.values()
    hits = len({(each.stored.key, each.draw) for each in failures})
    draws_per_hit = sum(each.parent_draws for each in latest) / hits
    clean_draws = sum(each.clearance.clean_draws for each in latest if each.clearance)
    clean_inputs = min(each.clearance.clean_inputs for each in failures if each.clearance)
    for lacking, unit in (
        (_CLEAN_WAITS * inputs_per_hit - clean_inputs, "more clean input"),
        (_CLEAN_WAITS * draws_per_hit - clean_draws, "more clean execution"),
    ):
        if (whole := math.ceil(round(lacking, 6))) > 0:
            to_go = f"{counted(whole, unit)} to go"
            return DefectStatus(
                "open", f"Its random-input tests pass now, which may be luck: {to_go}."
            )
    return DefectStatus(
        "assumed fixed", "Its random-input tests have stayed clean for long enough."
    )
