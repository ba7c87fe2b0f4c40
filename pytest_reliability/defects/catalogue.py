"""Every failure of a history, gathered by defect."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..history.snapshot import Occurrence, Snapshot, StoredPhase
from ..runs.result import Outcome
from ..runs.run import HitsRow, Totals
from ..settings.defect_rules import Rule
from ..settings.values import Settings
from .mapping import Label, Mapper


@dataclass(eq=False)
class DefectRecord:
    """All that is known of one defect. Occurrences are in the order of their runs."""

    label: Label
    rule: Rule
    occurrences: list[Occurrence] = field(default_factory=list)
    table_rows: list[tuple[int, HitsRow]] = field(default_factory=list)
    """With the number of each row's phase."""

    @cached_property
    def phases(self) -> Sequence[int]:
        in_tables = (phase for phase, _ in self.table_rows)
        return sorted({*(each.phase for each in self.occurrences), *in_tables})

    @cached_property
    def is_regression(self) -> bool:
        """Whether each of its tests had passed on another revision before it first hit it."""
        firsts = {each.stored.key: each for each in reversed(self.occurrences)}
        return not self.table_rows and all(each.passed_before for each in firsts.values())


@dataclass(frozen=True)
class Catalogue:
    defects: Sequence[DefectRecord]
    ignored: Sequence[DefectRecord]
    flaky: Sequence[Occurrence]


def is_flaky(occurrence: Occurrence) -> bool:
    return occurrence.passed_on_retry or occurrence.stored.result.outcome is Outcome.FLAKY


def totals_of(phase: StoredPhase) -> Totals | None:
    """Totals cannot be united as tests can, so those of a corrected table replace the earlier."""
    return next((run.totals for run in reversed(phase.runs) if run.totals), None)


def catalogue(snapshot: Snapshot, settings: Settings, *, fine: bool = False) -> Catalogue:
    mapper = Mapper(settings.rules)
    verdicts = {r.id: r for r in reversed(settings.rules) if r.fixed or r.accepted or r.ignore}
    records: dict[str, DefectRecord] = {}

    def record(label: Label) -> DefectRecord:
        if label.id not in records:
            records[label.id] = DefectRecord(label, verdicts.get(label.id) or Rule(label.id))
        return records[label.id]

    excused = {rule.id for rule in verdicts.values() if rule.accepted or rule.ignore}
    for occurrence, its_labels in _labelled(snapshot, mapper, excused, fine=fine):
        if settings.flaky == "defect" or not is_flaky(occurrence):
            for label in its_labels:
                record(label).occurrences.append(occurrence)
    for phase, row in _table_rows(snapshot):
        record(mapper.of_table_row(row.defect)).table_rows.append((phase, row))
    ordered = sorted(records.values(), key=lambda each: (each.phases[0], each.label.id))
    return Catalogue(
        defects=[each for each in ordered if not each.rule.ignore],
        ignored=[each for each in ordered if each.rule.ignore],
        flaky=[each for each in snapshot.occurrences if is_flaky(each)],
    )


def _labelled(
    snapshot: Snapshot, mapper: Mapper, excused: set[str], *, fine: bool
) -> list[tuple[Occurrence, Sequence[Label]]]:
    """Each test's first failure in a run. One that a rule excuses must not hide the further."""
    first = snapshot.occurrences
    labelled = list(zip(first, mapper.labels(first, fine=fine), strict=True))
    hiding = {(o.run.id, o.stored.key) for o, its in labelled if any(x.id in excused for x in its)}
    further = [o for o in snapshot.further_occurrences if (o.run.id, o.stored.key) in hiding]
    if not further:
        return labelled
    # Grouped among the first failures, so that one of a known kind gets the known ID.
    together = sorted([*first, *further], key=lambda each: each.run.position)
    regrouped = zip(together, mapper.labels(together, fine=fine), strict=True)
    labelled += [(each, its) for each, its in regrouped if each.stored.is_further]
    return sorted(labelled, key=lambda pair: pair[0].run.position)


def _table_rows(snapshot: Snapshot) -> Iterator[tuple[int, HitsRow]]:
    for phase in snapshot.phases:
        if totals := totals_of(phase):
            yield from ((phase.number, row) for row in totals.hits)
