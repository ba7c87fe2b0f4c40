"""What the past says of a verdict that rests on written tests. docs/replay.md says the same.

A fix is committed with its test, so a suite is green because it was made to pass. Only a replay
can show how often its tests failed at first. Draws need none: each fails or passes in our sight.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import Notice
from ..model.distribution import Distribution
from ..model.evidence import FEW_DEFECTS
from ..model.new_tests import chance_of_finding
from ..runs.replays import TWO_YEARS, Finding, OnParent, Replay
from ..runs.revisions import short_revision
from ..settings.project import REPLAY_COMMAND
from ..settings.values import DEFAULT_RISK, Settings
from ..text.wording import counted, exact_chance, listed, risk_beside
from .advice import WAYS_TO_DRAW
from .past import Past
from .types import Check, NewTests, Replayed, Unrunnable

MANY_UNREAD = 10
RUN_REPLAY, REPLAY_AGAIN = f"Run: {REPLAY_COMMAND}", "replay them again"
UNREAD, NEW_TESTS = "unread commits", "new tests"
"""The names of the gate's rows."""
HOW_TO_GET_DRAWS = (
    "Written tests cannot meet the target while new ones find bugs so often, but draws can: "
    + WAYS_TO_DRAW
)
_SHALLOW = "this clone is shallow. Run git fetch --unshallow"
_NO_CHECKOUT = "this is no git checkout. Go to a full clone"


@dataclass(frozen=True)
class Record:
    """The new tests of recent commits, how many found a bug, and the chance for the next."""

    finds: int
    tests: int
    chance: Distribution


def record_of(past: Past) -> Record | None:
    """That of the two years up to the last commit read, if they brought a test."""
    read = [each for each in past.replays if each.finding is not Finding.UNRUNNABLE]
    start = max((min(each.commit.time, past.time) for each in read), default=0) - TWO_YEARS
    fixes = {fix.replay.commit.id for fix in past.fixes}
    counts = [
        _finds_and_tests(each, is_fix=each.commit.id in fixes)
        for each in read
        if each.commit.time >= start
    ]
    finds, tests = sum(found for found, _ in counts), sum(written for _, written in counts)
    return Record(finds, tests, chance_of_finding(counts)) if tests else None


def _finds_and_tests(replay: Replay, *, is_fix: bool) -> tuple[int, int]:
    """All the tests that were aimed at one known bug are one, like the cases of a test.

    One that asks for what the parent lacked had no chance to find a bug there.
    """
    others = replay.tests_that(OnParent.PASSES)
    if replay.finding is not Finding.FIX:
        others += replay.tests_that(OnParent.FAILS)
    return is_fix, is_fix + sum(test.is_new for test in others)


class WrittenTests:
    """The gate's rows, the notices and the figures that come of a past."""

    def __init__(self, past: Past, settings: Settings, *, are_needed: bool) -> None:
        """`are_needed` is false if draws alone would meet the target."""
        self._past, self._record, self._settings = past, record_of(past), settings
        self._are_needed, self._target = are_needed, settings.max_risk or DEFAULT_RISK
        self._unread, self._unrunnable = len(past.unread), past.unrunnable
        self._must_be_read = are_needed and past.is_tested_by_pytest

    @property
    def chance(self) -> Distribution | None:
        """The chance that a new test finds a bug, if the verdict has to allow for it.

        With no fix, nothing shows that the suite's green record hides failures.
        """
        record = self._record
        return record.chance if record and record.finds and self._are_needed else None

    @property
    def fall_short(self) -> bool:
        """Whether new tests find bugs too often for the target."""
        return self._are_needed and self._find_bugs_too_often

    @property
    def are_in_doubt(self) -> bool:
        """Whether they would hold up the gate, were it not for the draws."""
        is_unread = self._settings.replay and self._past.is_tested_by_pytest and self._is_unread
        return is_unread or self._find_bugs_too_often

    @property
    def _find_bugs_too_often(self) -> bool:
        record, confidence = self._record, self._settings.confidence
        return bool(record and record.finds and record.chance.cdf(self._target) < confidence)

    def checks(self) -> Iterator[Check]:
        """A row for the new tests, and one for commits that are unread, where there are any."""
        if record := self._record:
            bound = risk_beside(record.chance.quantile(self._settings.confidence), self._target)
            observed = f"{record.finds:,} of {record.tests:,} found a bug"
            yield Check(
                NEW_TESTS,
                f"at most {exact_chance(self._target)} find a bug" if self.chance else "shown",
                observed + f", so the bound is {bound}" * bool(self.chance),
                passed=not self.fall_short,
                reason="new tests find bugs too often",
                advice=(HOW_TO_GET_DRAWS,),
                is_disproof=record.finds >= FEW_DEFECTS,
            )
        observed = self._unknown()
        if not self._settings.replay:
            if self._must_be_read and observed:
                yield Check(UNREAD, "shown", f"{observed}; waived by replay = false", passed=True)
        elif self._is_held_up:
            reason = "past commits have not been read for bugs"
            yield Check(UNREAD, f"under {MANY_UNREAD}", observed, False, reason, self._advice())

    @property
    def _is_held_up(self) -> bool:
        return self._must_be_read and self._is_unread

    @property
    def _is_unread(self) -> bool:
        return self._unread + len(self._unrunnable) >= MANY_UNREAD or bool(self._past.refusal)

    def _unknown(self) -> str:
        if self._past.refusal:
            return "unknown: git gave no history"
        parts = ((self._unread, "not replayed"), (len(self._unrunnable), "cannot run"))
        counts = " and ".join(f"{count:,} {what}" for count, what in parts if count)
        return counts or "unknown" * self._past.is_cut_off

    def _advice(self) -> tuple[str, ...]:
        if self._past.refusal:
            return (f"Let git list the past commits: {self._past.refusal.rstrip('.')}.",)
        read = f"Read the {counted(self._unread, 'commit')} that changed both code and tests."
        steps = [f"{read} Run: {self._past.command}"] * bool(self._unread)
        if len(self._unrunnable) >= MANY_UNREAD:
            reason = _by_reason(self._unrunnable)[0].reason
            steps.append(
                f"Mend what keeps {len(self._unrunnable):,} commits from running (most often, "
                f"{reason}), and {REPLAY_AGAIN}. Or waive this with the setting replay = false."
            )
        return tuple(steps)

    def notices(self) -> Iterator[Notice]:
        """What the rows leave unsaid."""
        past, is_wanted = self._past, self._must_be_read and self._settings.replay
        if is_wanted and not self._is_held_up:
            if self._unread:
                some = counted(self._unread, "commit")
                message = (
                    f"{some} that changed both code and tests may hide a fix. Run: {past.command}"
                )
                yield Notice("unread-commits", message)
            if past.is_cut_off:
                yield Notice(
                    "shallow-clone",
                    "Past commits that may hide fixes cannot be counted, since "
                    + (_SHALLOW if past.survey else _NO_CHECKOUT)
                    + f", and then run: {past.command}",
                )
        if self._unrunnable and not self._is_held_up:
            some = counted(len(self._unrunnable), "past commit")
            reasons = listed([each.reason for each in _by_reason(self._unrunnable)], 1)
            yield Notice(
                "unrunnable-commits", f"{some} could not run, and may hide a fix: {reasons}."
            )
        if past.later_fixes:
            some = counted(len(past.later_fixes), "later commit fixes", "later commits fix")
            hashes = listed([short_revision(each.commit.id) for each in past.later_fixes])
            yield Notice("later-fixes", f"{some} bugs that may be in this code: {hashes}.")

    def summary(self, *, sets_risk: bool) -> Replayed | None:
        """The figures for the reports, if there is a commit to speak of."""
        past, record, new_tests = self._past, self._record, None
        if not (past.replays or self._unread):
            return None
        if record:
            bound = record.chance.quantile(self._settings.confidence)
            chance = record.chance.summary()
            new_tests = NewTests(record.tests, record.finds, chance, bound, sets_risk)
        unrunnable = [each for each in past.replays if each.finding is Finding.UNRUNNABLE]
        return Replayed(
            commits=len(past.replays) - len(unrunnable),
            fixes=len(past.fixes),
            unread=self._unread,
            unrunnable=_by_reason(unrunnable),
            new_tests=new_tests,
        )


def _by_reason(replays: list[Replay]) -> tuple[Unrunnable, ...]:
    """The commonest first."""
    reasons = Counter(each.reason for each in replays).most_common()
    return tuple(
        Unrunnable(reason, tuple(each.commit.id for each in replays if each.reason == reason))
        for reason, _ in reasons
    )
