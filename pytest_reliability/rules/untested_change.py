"""Which changed lines no test ran. docs/coverage.md says the same for users."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest

from ..runs.coverage import Coverage, Edit, FileCoverage, Hunk, Line, Mention
from ..runs.header import RunHeader

Measured = Sequence[tuple[RunHeader, Coverage]]


def runs_of_same_code(runs: Iterable[RunHeader], last: RunHeader) -> list[RunHeader]:
    """The runs whose coverage counts. A re-run takes none away: those lines did run."""
    return [
        run
        for run in runs
        if run.has_revision_of(last)
        or (run.phase_key == last.phase_key and not (run.revision and last.revision))
    ]


def united(measured: Measured) -> Coverage:
    """All that was measured of the latest code: a line has run if it ran in any job.

    One job's error stands until that job has given coverage that can be used.
    """
    latest = max((each for _, each in measured), key=lambda each: each.taken)
    same = [(run, each) for run, each in measured if _code_of(each) == _code_of(latest)]
    sound = {_job(run) for run, each in same if not each.error}
    errors = [each for run, each in same if each.error and _job(run) not in sound]
    files: dict[str, FileCoverage] = {}
    edits: dict[str, Edit] = {}
    for _, each in same:
        edits |= each.edits
        for path, file in each.files.items():
            files[path] = united_file(files.get(path, file), file)
    error = max(errors, key=lambda each: each.taken).error if errors else ""
    return replace(latest, files=files, edits=edits, error=error)


def united_file(one: FileCoverage, other: FileCoverage) -> FileCoverage:
    """Two accounts of one file as one."""
    if one.mention != other.mention or one == other:
        return max(one, other)
    return one._replace(lines=bytes(map(max, zip_longest(one.lines, other.lines, fillvalue=0))))


def jobs_without_coverage(current: Iterable[RunHeader], measured: Measured) -> list[str]:
    """The names of the jobs that ran tests and did not say which lines."""
    missing = {_job(run) for run in current if run.executed} - {_job(run) for run, _ in measured}
    return sorted(" ".join(job).strip() or "an unnamed job" for job in missing)


def _code_of(coverage: Coverage) -> tuple[str, str]:
    return coverage.commit, coverage.edits_digest


def _job(run: RunHeader) -> tuple[str, str]:
    return run.environment, run.shard


def as_committed(coverage: Coverage) -> Coverage:
    """What it says of its commit's own lines, for a build that stamps or adds files."""
    files = {path: file for path, file in coverage.files.items() if path not in coverage.edits}
    for path, edit in coverage.edits.items():
        if edit.origin and (file := coverage.files.get(path)):
            lines = bytearray(file.lines)
            for hunk in reversed(edit.hunks):
                new = slice(hunk.new_start - 1, hunk.new_start - 1 + hunk.new_count)
                lines[new] = lines[new][: hunk.old_count].ljust(hunk.old_count, b"\0")
            files[edit.origin] = file._replace(lines=bytes(lines))
    return replace(coverage, files=files, edits={}, edits_digest="")


@dataclass(frozen=True)
class ChangedFile:
    """The changed, executable lines of one file. A statement of several lines counts once."""

    path: str
    changed: int
    untested: int
    lines: tuple[tuple[int, int], ...]
    """The first and last line of each stretch that no test ran."""
    in_coverage: bool
    """False for a file that the coverage does not mention, all of whose lines are untested."""


def changed_files(
    coverage: Coverage, committed: Mapping[str, Edit]
) -> tuple[list[ChangedFile], list[str]]:
    """The files with changed, executable lines, and the changed files that are left out.

    `committed` leads from the base to the coverage's commit.
    """
    found, left_out = [], []
    for path, file in sorted(coverage.files.items()):
        if not (changed := _changed_lines(path, coverage.edits.get(path), committed)):
            continue
        if file.mention is Mention.LEFT_OUT:
            left_out.append(path)
        elif (judged := _judged(path, file, changed)).changed:
            found.append(judged)
    return found, left_out


def _changed_lines(path: str, edit: Edit | None, committed: Mapping[str, Edit]) -> set[int]:
    earlier = committed.get(edit.origin if edit else path)
    lines = _new_lines(earlier.hunks) if earlier else []
    return {*_moved(lines, edit.hunks), *_new_lines(edit.hunks)} if edit else set(lines)


def _new_lines(hunks: Iterable[Hunk]) -> list[int]:
    return [h.new_start + offset for h in hunks for offset in range(h.new_count)]


def _moved(lines: Sequence[int], hunks: Sequence[Hunk]) -> Iterator[int]:
    """Where these lines, which are in order, stand after an edit, if they are still there."""
    passed = shift = 0
    for line in lines:
        while passed < len(hunks) and hunks[passed].old_start + hunks[passed].old_count <= line:
            shift += hunks[passed].new_count - hunks[passed].old_count
            passed += 1
        if passed == len(hunks) or line < hunks[passed].old_start:
            yield line + shift


def _judged(path: str, file: FileCoverage, changed: Collection[int]) -> ChangedFile:
    statements: list[tuple[bool, list[int]]] = []
    """Whether each was missed, and which of its lines have changed."""
    for number, line in enumerate(file.lines, 1):
        if line >= Line.MISSED:
            statements.append((line == Line.MISSED, []))
        if line != Line.OTHER and statements and number in changed:
            statements[-1][1].append(number)
    stretches, untested = [], 0
    for is_untested, group in groupby(statements, key=lambda each: each[0] and bool(each[1])):
        if is_untested:
            members = [numbers for _, numbers in group]
            stretches.append((members[0][0], members[-1][-1]))
            untested += len(members)
    total = sum(bool(numbers) for _, numbers in statements)
    return ChangedFile(path, total, untested, tuple(stretches), file.mention is Mention.MEASURED)


def lines_to_test(changed: int, untested: int, limit: float) -> int:
    """How many more of the changed lines must run, for at most `limit` of them to be untested."""
    # 0.29 * 100 is a little under 29.
    return max(0, untested - int(limit * changed + 1e-9))
