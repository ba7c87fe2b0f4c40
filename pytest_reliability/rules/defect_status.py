"""When a defect is fixed, flaky or a regression. docs/defects.md says the same for users.

A failure waits for its test to pass. A pass on the same code makes it *flaky*. A pass on code that
may have been fixed *clears* it, and a defect is fixed once all of its failures are cleared. A
*regression* is a defect whose tests had all passed on another revision before they hit it.

A random-input test may pass by luck. Its failure is *proven* fixed once its seeds pass, and without
that `luck.py` says how long its test must stay clean.
"""

import math
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..failures.records import DefectRecord, Occurrence
from ..runs.header import RunHeader
from ..runs.result import Outcome, Result, full_name
from ..runs.retries import can_be_flaky, is_rerun
from ..text.wording import counted
from .luck import Lacking, lacking_after
from .order import Ancestry

Status = Literal["open", "fixed", "assumed fixed", "accepted"]

_SUBTEST_OPENING = re.compile(r" [(\[]")


# What a later run does to one failure


def shows_flaky(passed_in: RunHeader, failed_in: RunHeader, *, is_random: bool) -> bool:
    """The test passed when the same code was run again in the same place."""
    is_retry = passed_in.has_revision_of(failed_in) and is_rerun(passed_in, failed_in)
    return is_retry and can_be_flaky(is_random=is_random)


def is_same_suite(one: RunHeader, other: RunHeader, *, are_nested: bool) -> bool:
    """Whether a name means one test in both runs, as a retry needs. Two suites can share a name.

    `are_nested` says that one of the runs has every test of the other.
    """
    if one.selection and other.selection:
        return one.selection.overlaps(other.selection)
    return are_nested


def clears(outcome: Outcome, run: RunHeader, failed_in: RunHeader) -> bool:
    """The test passed at its first attempt, where it had failed, on code that may be fixed."""
    is_pass_there = outcome is Outcome.PASSED and _may_be_same_place(run, failed_in)
    return is_pass_there and _may_follow_fix(run, failed_in)


def voids_seeds(passed_in: RunHeader, failed_in: RunHeader) -> bool:
    """Seeds that pass where nothing can have been fixed do not repeat their failure."""
    return _may_be_same_place(passed_in, failed_in) and not _may_follow_fix(passed_in, failed_in)


def _may_be_same_place(one: RunHeader, other: RunHeader) -> bool:
    """A pass on Linux says nothing of a failure on Windows."""
    return len({one.environment, other.environment} - {""}) < 2


def _may_follow_fix(run: RunHeader, earlier: RunHeader) -> bool:
    if run.revision and earlier.revision:
        return not run.has_revision_of(earlier)
    return run.phase_key != earlier.phase_key or is_rerun(run, earlier)


def versions_of(run: RunHeader) -> tuple[str, str]:
    """Two names for the code that a run tested: with its uncommitted edits, and without."""
    return run.revision and f"revision {run.revision}", run.commit and f"commit {run.commit}"


def is_older_code(run: RunHeader, than: RunHeader, first_tested: Mapping[str, int]) -> bool:
    """Code is older if it was tested first. `first_tested` gives each version's first position.

    A known ancestor never comes here, since its runs stand before the failure.
    """
    pairs = zip(versions_of(run), versions_of(than), strict=True)
    return any(ours and other and first_tested[ours] < first_tested[other] for ours, other in pairs)


def undoes_clearing(
    run: RunHeader,
    failed_in: RunHeader,
    cleared_in: RunHeader,
    ancestry: Ancestry,
    *,
    was_older_code: bool,
) -> bool:
    """Whether a cleared failure must wait for a pass again.

    It must when the code that failed comes back, as after `git stash pop`, or when a commit has
    that code without the branch that fixed it. And if it was cleared on older code, it must as
    soon as any other code runs.
    """
    has_left_old_code = was_older_code and run.revision != cleared_in.revision
    lacks_fix = (
        ancestry.contains(run.commit, failed_in.commit)
        and cleared_in.commit != ""
        and not ancestry.contains(run.commit, cleared_in.commit)
    )
    return has_left_old_code or lacks_fix or run.has_revision_of(failed_in)


def is_cleared_for(
    last: RunHeader, failed_in: RunHeader, cleared_in: RunHeader, *, has_that_product: bool = False
) -> bool:
    """Whether a clearing holds for the code that `last` tested. A later commit's fix does not.

    `has_that_product` says that `last` tested the product that failed, and not the one that passed.
    A test that came later has then shown a defect in it.
    """
    is_in_this_code = failed_in.position <= last.position or has_that_product
    return not (is_in_this_code and last.position < cleared_in.position)


# Which tests can pass in place of a failed one that a later run lacks


def parent_tests(failed: Result) -> list[str]:
    """The full names that its test may have, if it is a subtest such as `test_sum (i=3)`."""
    if not failed.name.endswith((")", "]")):
        return []
    openings = _SUBTEST_OPENING.finditer(failed.name)
    names = [full_name(failed.suite, failed.name[: each.start()]) for each in openings]
    # nose2 ends the class name at the last dot, even one among the parameters.
    if opening := _SUBTEST_OPENING.search(failed.suite):
        suite, _, name = failed.suite[: opening.start()].rpartition(".")
        names.append(full_name(suite, name))
    return names


def has_moved(
    run: RunHeader, failed_in: RunHeader, *, keeps_file: bool, came_as_it_went: bool
) -> bool:
    """Whether a test of the same name, which is new since the failure, is the failed test.

    The run must have been one to include the old test. Then it is if only its folder differs. In
    another file or class a name proves less: there it must have come just as the old one went.
    """
    ours, theirs = run.selection, failed_in.selection
    would_include = not (ours and theirs) or ours.includes(theirs)
    return would_include and (keeps_file or came_as_it_went)


# What kind of failure or defect it is


def is_flaky(failure: Occurrence) -> bool:
    """The test passed on a retry, within its run or in a later one."""
    return failure.passed_on_retry or failure.stored.result.outcome is Outcome.FLAKY


def is_proven(failure: Occurrence) -> bool:
    """Its seeds passed on code that may be fixed, and never on code that failed with them."""
    clearance = failure.clearance
    return clearance is not None and clearance.is_proof and not failure.has_void_seeds


def awaits_proof(failure: Occurrence) -> bool:
    """Whether it has seeds that could still prove it fixed."""
    return bool(failure.stored.failure.seeds) and not (failure.has_void_seeds or is_proven(failure))


def is_regression(defect: DefectRecord) -> bool:
    """Each of its tests had passed on another revision before it first hit the defect."""
    firsts = {each.stored.key: each for each in reversed(defect.occurrences)}
    return not defect.table_rows and all(each.passed_before for each in firsts.values())


def was_reopened(defect: DefectRecord) -> bool:
    """Whether it failed again after all its tests had passed."""
    cleared_at = 0.0
    for each in defect.occurrences:
        if 0 < cleared_at < each.run.position:
            return True
        may_be_luck = each.stored.result.fresh_input and not is_proven(each)
        proof = None if may_be_luck else each.clearance
        cleared_at = max(cleared_at, proof.position if proof else math.inf)
    return False


# Whether a defect is open


@dataclass(frozen=True)
class HistoryEnd:
    """Where the history stands, against which a defect is judged."""

    last_run: RunHeader | None
    current_runs: Container[str]
    """The IDs of the last run and of the jobs beside it."""
    phase: int
    """The number of the last run's phase."""
    positions: Mapping[str, int]
    """Every run's place in the order, by its ID."""


@dataclass(frozen=True)
class DefectStatus:
    """Whether a defect is open, and why in words."""

    status: Status
    reason: str
    is_by_rule: bool = False
    """Whether only a user's rule says that it is fixed."""
    lacking: Lacking | None = None
    """Set if it is open only because its passes may be luck."""


def status_of(
    defect: DefectRecord, end: HistoryEnd, *, inputs_per_hit: float, assume_fixed: bool
) -> DefectStatus:
    """Its tests speak first. A rule may accept any defect, but cannot fix one that fails now."""
    by_tests = _by_tests(defect, end, inputs_per_hit, assume_fixed)
    if by_tests.status == "fixed":
        return by_tests
    if defect.rule.accepted:
        return DefectStatus("accepted", defect.rule.accepted)
    if _fails_now(defect, end):
        return by_tests
    if _is_closed_by_rule(defect, end):
        return DefectStatus("fixed", "A rule says that it is fixed.", is_by_rule=True)
    if by_tests.status == "open":
        return replace(by_tests, reason=f"{by_tests.reason} {_how_to_close(defect, end)}")
    return by_tests


def _by_tests(
    defect: DefectRecord, end: HistoryEnd, inputs_per_hit: float, assume_fixed: bool
) -> DefectStatus:
    if not defect.occurrences:
        return DefectStatus("assumed fixed", "Its table names no tests that could show a fix.")
    if _fails_now(defect, end):
        despite = ", though a rule says that it is fixed" if defect.rule.fixed else ""
        return DefectStatus("open", f"It failed in the last run{despite}.")
    if waiting := _uncleared(defect):
        if assume_fixed and all(each.phase != end.phase for each in waiting):
            reason = "It is from an earlier phase, and assume_fixed is set."
            return DefectStatus("assumed fixed", reason)
        return DefectStatus("open", _why_waiting(waiting[-1]))
    if random := [each for each in defect.occurrences if each.stored.result.fresh_input]:
        return _after_random_passes(random, inputs_per_hit)
    return DefectStatus("fixed", "Its tests passed in a later run.")


def _fails_now(defect: DefectRecord, end: HistoryEnd) -> bool:
    return any(each.run.id in end.current_runs for each in _uncleared(defect))


def _uncleared(defect: DefectRecord) -> Sequence[Occurrence]:
    return [each for each in defect.occurrences if each.clearance is None]


def _why_waiting(occurrence: Occurrence) -> str:
    where = f" on {occurrence.run.environment}" if occurrence.run.environment else ""
    return f"{occurrence.stored.result.test} has not passed{where} since the code could be fixed."


def _after_random_passes(failures: Sequence[Occurrence], inputs_per_hit: float) -> DefectStatus:
    if all(map(is_proven, failures)):
        return DefectStatus("fixed", "Its failing draws were repeated, and pass now.")
    lacking = lacking_after(failures, inputs_per_hit)
    own_unit = "draw" if any(each.parent_drew for each in failures) else "execution"
    for number, unit in zip(lacking, ("input", own_unit), strict=True):
        if number:
            to_go = f"{counted(number, f'more clean {unit}')} to go"
            reason = f"Its random-input tests pass now, which may be luck: {to_go}."
            return DefectStatus("open", reason, lacking=lacking)
    return DefectStatus(
        "assumed fixed", "Its random-input tests have stayed clean for long enough."
    )


def is_settled_by_rule(defect: DefectRecord, end: HistoryEnd) -> bool:
    """Whether a rule accepts or closes it, so that nobody waits for its tests."""
    is_closed = not _fails_now(defect, end) and _is_closed_by_rule(defect, end)
    return bool(defect.rule.accepted) or is_closed


def _is_closed_by_rule(defect: DefectRecord, end: HistoryEnd) -> bool:
    """A rule left from an earlier fix must not close a defect that came back."""
    if not defect.rule.fixed_after:
        return defect.rule.fixed and not _may_outlive_a_rule(defect, end)
    named = end.positions.get(defect.rule.fixed_after)
    return named is not None and all(each.run.position <= named for each in defect.occurrences)


def _may_outlive_a_rule(defect: DefectRecord, end: HistoryEnd) -> bool:
    """Whether it came back, or failed on the very code that ran last."""
    last = end.last_run
    is_in_this_code = any(last and last.has_revision_of(each.run) for each in _uncleared(defect))
    has_gap = len(defect.phases) <= defect.phases[-1] - defect.phases[0]
    return is_in_this_code or has_gap or was_reopened(defect)


def _how_to_close(defect: DefectRecord, end: HistoryEnd) -> str:
    dated = f'fixed_after = "{defect.occurrences[-1].run.id}"'
    if defect.rule.fixed:
        return f"Its rule does not cover the last failure. If that is fixed too, write {dated}."
    line = dated if _may_outlive_a_rule(defect, end) else "fixed = true"
    return f"If it is fixed and its test is gone for good, a rule can say {line}."
