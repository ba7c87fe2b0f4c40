"""The runs in files, gathered into phases."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace

from ...errors import InputError, Notice
from ...runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change
from ...runs.header import HitsRow, Totals
from ...runs.run import Run
from ...text.wording import listed, quoted
from ..source import stem_of
from .files import FileRuns

_LOOSE_FILES = object()


@dataclass
class _Phase:
    name: str = ""
    label: str = ""
    parts: list[tuple[str, Run]] = field(default_factory=list)
    """Each run, after the name of its file."""

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(file for file, _ in self.parts))


class Phases:
    """Gathers the runs of files into phases.

    `check` sees each file's name and run, before a union drops what files disagree on.
    """

    def __init__(
        self, *, only: str, per_file: bool, check: Callable[[str, Run], None] | None
    ) -> None:
        self._check = check
        self._only = only
        self._per_file = per_file
        self._phases: dict[Hashable, _Phase] = {}
        self._totals_seen: dict[frozenset[str], tuple[str, Run]] = {}

    def add_file(self, report: FileRuns) -> None:
        """A run that has a label is a phase by itself; the other unnamed ones are one together."""
        for run in report.runs or [Run()]:
            self._add(report.name, run, object() if run.label else _LOOSE_FILES, run.label)

    def add_folder(self, label: str, reports: Sequence[FileRuns]) -> None:
        """The runs of a folder or an archive that name no phase are one phase together."""
        folder = object()
        for report in reports:
            for run in report.runs:
                self._add(report.name, run, folder, label)

    def runs(self) -> list[Run]:
        """One run for each phase, in the order in which the phases appeared."""
        return [_united(phase) for phase in self._phases.values()]

    def _add(self, file: str, run: Run, place: Hashable, label: str) -> None:
        if self._check:
            self._check(file, run)
        if run.totals:  # Sums would count a copy twice; unions of tests do not.
            if (seen := self._totals_seen.get(run.sources)) is not None:
                _refuse_other_size(*seen, file, run)
                return
            self._totals_seen[run.sources] = file, run
        # An inspection has no inputs that its defects could be pooled with.
        is_inspection = run.totals is not None and run.totals.inputs is None
        if self._only and not is_inspection:
            phase = self._phases.setdefault(("only",), _Phase(self._only))
        elif self._per_file and not is_inspection:
            phase = self._phases.setdefault(("file", file), _Phase(label=stem_of(file)))
        elif run.phase:
            phase = self._phases.setdefault(run.phase, _Phase(run.phase))
            _refuse_second_totals(phase, file, run)
        else:
            phase = self._phases.setdefault(place, _Phase(label=label))
        phase.parts.append((file, run))


def _refuse_other_size(first_file: str, first: Run, file: str, copy: Run) -> None:
    if copy.stated_change not in (None, first.stated_change):
        cause = f"repeats a phase of {first_file}, with other changed lines"
        raise InputError(file, f"{cause}. Give only one of the files.")


def _refuse_second_totals(phase: _Phase, file: str, run: Run) -> None:
    """It may be another team's figures or a later copy, and adding a copy would invent inputs."""
    if run.totals and phase.parts:
        cause = f"phase {quoted(phase.name)} is also in {phase.files[0]}, with other figures"
        raise InputError(file, f"{cause}. Give only one of the files, or rename the phase.")


def _united(phase: _Phase) -> Run:
    runs = [run for _, run in phase.parts]
    united = replace(Run.union(runs), stated_change=_stated_change(phase))
    if any(run.totals for run in runs):
        united = replace(united, totals=_summed(phase))
    else:
        united = replace(united, notices=united.notices + _empty_files(phase, united))
    name = phase.name or united.phase
    label = "" if name else phase.label or _label(phase.files)
    return replace(united, phase=name, label=label, notices=_one_for_each_code(united.notices))


def _stated_change(phase: _Phase) -> Change | None:
    """Files must agree on the change before a phase. Phases that are made one add theirs up."""
    stated: dict[str, tuple[str, Change]] = {}
    for file, run in phase.parts:
        first_file, first = stated.get(run.phase, (file, UNKNOWN_SIZE))
        if run.stated_change and first == UNKNOWN_SIZE:
            stated[run.phase] = file, run.stated_change
        elif run.stated_change and run.stated_change not in (first, UNKNOWN_SIZE):
            cause = (
                f"gives its phase {run.stated_change.lines:,} changed lines, but {first_file} "
                f"gives it {first.lines:,}"
            )
            raise InputError(file, f"{cause}. Give one figure for each phase.")
    return sum((change for _, change in stated.values()), NO_CHANGE) if stated else None


def _one_for_each_code(notices: Sequence[Notice]) -> tuple[Notice, ...]:
    """A runner with a quirk has it in each of its hundreds of files."""
    messages: dict[str, list[str]] = {}
    for notice in notices:
        messages.setdefault(notice.code, []).append(notice.message)
    return tuple(
        Notice(code, f"{first} ({len(others):,} more like this.)" if others else first)
        for code, (first, *others) in messages.items()
    )


def _label(files: list[str]) -> str:
    return listed([stem_of(file) for file in files], most=1)


def _has_cases(run: Run) -> bool:
    return len(run.results) > 0 or any(each.counted_as is not None for each in run.problems)


def _empty_files(phase: _Phase, united: Run) -> tuple[Notice, ...]:
    if not _has_cases(united):
        why = "".join(f" ({each.name}: {quoted(each.message)})" for each in united.problems[:1])
        cause = f"no data: there is not one test case{why}. Check that the tests ran."
        raise InputError(listed(phase.files), cause)
    empty = [file for file, run in phase.parts if not _has_cases(run)]
    return (Notice("empty-report", f"No test case is in {listed(empty)}."),) if empty else ()


def _summed(phase: _Phase) -> Totals:
    tables = [run.totals for _, run in phase.parts if run.totals]
    if len(tables) < len(phase.parts) or len({each.new_defects is None for each in tables}) > 1:
        cause = "test results, hits tables and counts tables cannot share a phase"
        raise InputError(listed(phase.files), f"{cause}. Give each kind its own.")
    if len(tables) == 1:
        return tables[0]
    counts = [each.new_defects for each in tables if each.new_defects is not None]
    inputs = [each.inputs for each in tables if each.inputs is not None]
    return Totals(
        sum(inputs) if inputs else None, _summed_hits(tables), sum(counts) if counts else None
    )


def _summed_hits(tables: Sequence[Totals]) -> tuple[HitsRow, ...]:
    rows: dict[str, list[HitsRow]] = {}
    for row in (row for table in tables for row in table.hits):
        rows.setdefault(row.defect, []).append(row)
    # An exposure is a running total already, so the latest stands.
    return tuple(replace(each[-1], hits=sum(row.hits for row in each)) for each in rows.values())
