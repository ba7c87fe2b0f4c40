"""The changed lines that no test ran, and the gate's row for them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from posixpath import splitext

from ..errors import Notice
from ..git.base import Differ, NoBaseError, Question
from ..history.snapshot import Snapshot
from ..rules import untested_change as rule
from ..rules.untested_change import ChangedFile
from ..runs.coverage import Coverage
from ..settings.values import Settings
from ..text.wording import counted, exact_percent, listed, rate_beside
from .types import Check, UntestedChange

NAME, NOT_MEASURED = "untested change", "not measured"

_MOST_PLACES = 3


@dataclass(frozen=True)
class Judged:
    """The figures, unless they could not be had, and what the gate makes of them."""

    change: UntestedChange | None
    check: Check
    notices: tuple[Notice, ...] = ()


def judge_untested(
    snapshot: Snapshot, settings: Settings, differ: Differ | None, *, is_stored: bool
) -> Judged:
    """Judge the coverage of the last run's code. Only if there is any is git asked."""
    limit = settings.max_untested_change
    row = Check(NAME, f"at most {exact_percent(limit)} of changed lines", NOT_MEASURED, True)
    if not snapshot.coverage:
        return Judged(None, row)
    coverage = rule.united(snapshot.coverage)
    if coverage.error:
        advice = f"Give coverage that can be used. The last was refused: {coverage.error}"
        return _unknown(row, limit, "its coverage could not be used", advice)
    try:
        change = _measured(coverage, snapshot, settings, differ, is_stored=is_stored)
    except NoBaseError as error:
        return _unknown(
            row, limit, error.cause, f"Let git find the base of the change. {error.remedy}"
        )
    wanted = rule.lines_to_test(change.changed, change.untested, limit)
    unmeasured = rule.jobs_without_coverage(snapshot.current_runs, snapshot.coverage)
    check = replace(
        row,
        observed=summary(change),
        passed=not wanted,
        reason="too much of the changed code was run by no test",
        advice=tuple(_advice(change, wanted, unmeasured)),
    )
    return Judged(change, check, tuple(_notices(change, coverage)))


def _unknown(row: Check, limit: float, cause: str, advice: str) -> Judged:
    """It blocks, unless no answer could."""
    reason = "it is not known whether the changed code was tested"
    check = replace(
        row, observed=f"unknown: {cause}", passed=limit >= 1, reason=reason, advice=(advice,)
    )
    return Judged(None, check)


def _measured(
    coverage: Coverage,
    snapshot: Snapshot,
    settings: Settings,
    differ: Differ | None,
    *,
    is_stored: bool,
) -> UntestedChange:
    if differ is None:
        raise NoBaseError("there is no git checkout here", "Run this in the project's checkout.")
    recorded = [run.commit for run in snapshot.runs if run.commit]
    suffixes = {splitext(path)[1] for path in coverage.files}
    has_edits = bool(coverage.edits)
    first = [snapshot.first_measured] if snapshot.first_measured else []
    diff = differ(Question(coverage.commit, has_edits, settings.base, recorded or first, suffixes))
    if not is_stored and _is_its_own_base(coverage, diff.base, diff.kind):
        cause = "there is no pull request, earlier tag or history to measure from"
        raise NoBaseError(cause, "Set `base`, as with `--base origin/main`.")
    files, left_out = rule.changed_files(coverage, diff.edits)
    changed, untested = sum(f.changed for f in files), sum(f.untested for f in files)
    return UntestedChange(
        base=diff.base,
        base_kind=diff.kind,
        base_name=diff.name,
        changed=changed,
        untested=untested,
        share=untested / changed if changed else 0.0,
        limit=settings.max_untested_change,
        files=tuple(sorted((f for f in files if f.untested), key=lambda f: -f.untested)),
        left_out=tuple(left_out),
    )


def _is_its_own_base(coverage: Coverage, base: str, kind: str) -> bool:
    return kind == "first revision" and base == coverage.commit and not coverage.edits


def summary(change: UntestedChange) -> str:
    """Such as `3 of 8 (37.5%) since v1.0`."""
    since = f"since {base_in_words(change)}"
    if not change.changed:
        return f"no executable line has changed {since}"
    return f"{change.untested:,} of {change.changed:,} ({_share(change)}) {since}"


def base_in_words(change: UntestedChange) -> str:
    """Such as `v1.0`, or `3f2a9c1 (main)`."""
    if change.base_kind == "tag":
        return change.base_name
    if change.base_name and change.base.startswith(change.base_name):
        return change.base[:7]
    return f"{change.base[:7]} ({change.base_name or 'the first recorded revision'})"


def _share(change: UntestedChange) -> str:
    """Rounded up, with the digits that show on which side of the limit it lies."""
    percent = 100 * change.untested / change.changed
    if change.untested < change.changed and percent > 99:
        return "over 99%"
    return f"{rate_beside(percent, 100 * change.limit)}%"


def lines_in_words(file: ChangedFile) -> list[str]:
    """Each stretch, such as `12-15`."""
    return [str(first) if first == last else f"{first}-{last}" for first, last in file.lines]


def _advice(change: UntestedChange, wanted: int, unmeasured: Sequence[str]) -> Iterator[str]:
    paths = listed([file.path for file in change.files], _MOST_PLACES)
    yield f"Add tests that run at least {wanted:,} more of the changed lines, in {paths}."
    if absent := [file.path for file in change.files if not file.in_coverage]:
        yield (
            f"The coverage does not mention {listed(absent)}, so no line there counts as run. "
            "Check that the coverage tool measures it, or omit it in that tool's configuration."
        )
    if unmeasured:
        yield f"Give the coverage of {listed(unmeasured)} too, which may have run them."


def _notices(change: UntestedChange, coverage: Coverage) -> Iterator[Notice]:
    if _is_its_own_base(coverage, change.base, change.base_kind):
        message = (
            "This is the first recorded revision and no tag comes before it, so no line counts as "
            "changed. Set `base` to measure from an earlier one."
        )
        yield Notice("no-base", message)
    if change.left_out:
        files = counted(len(change.left_out), "changed source file is", "changed source files are")
        message = f"{files} outside what coverage measures: {listed(change.left_out)}."
        yield Notice("change-unmeasured", message)
