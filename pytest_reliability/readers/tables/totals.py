"""Tables that name no tests: the hits of each defect, or the count of new ones, by phase."""

from collections import defaultdict

from ...errors import Notice
from ...runs.header import HitsRow, Totals
from ...runs.run import Run
from ...text.wording import quoted
from ..properties import split_ids
from .headings import NUMERIC_ROLES, TableKind
from .mistyped_phases import mistyped_pair
from .numbers import NumberReader
from .records import Record, Records
from .sum_rows import named_sums, possible_sum


def read_hits(table: Records) -> dict[str, Run]:
    """A hits table's runs, by phase."""
    figures = _Figures(table)
    phases: dict[str, list[Record]] = defaultdict(list)
    for record in figures.records:
        phases[record.phase].append(record)
    totals = {name: _phase_of_hits(figures, rows) for name, rows in phases.items()}
    if pair := mistyped_pair(totals):
        message = (
            f"In {table.source.name}, {quoted(pair[0])} and {quoted(pair[1])} were read as two "
            "phases. If they are one, spell them alike, or its inputs may count twice."
        )
        table.note(Notice("phase-maybe-mistyped", message))
    return _runs(figures, totals)


def read_counts(table: Records) -> dict[str, Run]:
    """A counts table's runs, by phase."""
    figures = _Figures(table)
    phases: dict[str, Totals] = {}
    for number, record in enumerate(figures.records, start=1):
        if (name := record.phase or str(number)) in phases:
            cause = f"phase {quoted(name)} has a row already. Keep one row for each phase."
            raise table.error(record.line, cause)
        inputs, found = figures.amount(record, "inputs"), figures.count(record, "new_defects")
        if inputs is None or (found and not inputs):
            cause = f"{table.heading('inputs')} does not say how much was tested. Fill it in."
            raise table.error(record.line, cause)
        phases[name] = Totals(inputs, new_defects=found)
        if not record.phase and (cell := table.cell(record, "changed_lines")):
            table.sizes[name] = {cell: record.line}
    return _runs(figures, phases)


class _Figures:
    def __init__(self, table: Records) -> None:
        self.table = table
        self.records = list(table)
        cells = (table.cell(record, role) for record in self.records for role in NUMERIC_ROLES)
        self._numbers = NumberReader(
            table.source.options.decimal,
            filter(None, cells),
            are_counts=table.kind is TableKind.HITS,
        )

    def amount(self, record: Record, role: str, *, whole: bool = False) -> float | None:
        if not split_ids(cell := self.table.cell(record, role)):  # Empty, or a dash or the like.
            return None
        try:
            return self._numbers.read(cell, whole=whole)
        except ValueError as error:
            cause = f"{quoted(cell)} in {self.table.heading(role)} {error}"
            raise self.table.error(record.line, cause) from error

    def count(self, record: Record, role: str) -> int:
        if (value := self.amount(record, role, whole=True)) is None:
            cause = f"{self.table.heading(role)} has no number. Fill it in, with 0 for none."
            raise self.table.error(record.line, cause)
        return int(value)


def _runs(figures: _Figures, phases: dict[str, Totals]) -> dict[str, Run]:
    """Without the rows of sums, which would double the inputs."""
    table, sums = figures.table, set(named_sums(phases))
    for record in figures.records:
        if record.phase in sums:
            table.remark("rows-ignored", record.line)
    phases = {name: totals for name, totals in phases.items() if name not in sums}
    if name := possible_sum(phases, are_named="phase" in table.columns):
        message = (
            f"In {table.source.name}, {quoted(name)} was read as a phase, but its figures are the "
            "sums of the others. If it is their total, delete it."
        )
        table.note(Notice("phase-like-total", message))
    return {name: Run(totals=totals) for name, totals in phases.items()}


def _phase_of_hits(figures: _Figures, records: list[Record]) -> Totals:
    inputs = _inputs(figures, records)
    rows: dict[str, HitsRow] = {}
    for record in records:
        if row := _hits(figures, record, inputs):
            if row.defect in rows:
                cause = f"{quoted(row.defect)} has a row in this phase already. Keep one."
                raise figures.table.error(record.line, cause)
            rows[row.defect] = row
    return Totals(inputs, tuple(rows.values()))


def _inputs(figures: _Figures, records: list[Record]) -> float | None:
    inputs = None
    for record in records:
        stated = figures.amount(record, "inputs")
        if inputs is None:
            inputs = stated
        elif stated not in (None, inputs):
            cause = f"gives the phase {stated:.15g} inputs, but an earlier row {inputs:.15g}"
            raise figures.table.error(record.line, f"{cause}. Put its total on each of its rows.")
    return inputs


def _hits(figures: _Figures, record: Record, inputs: float | None) -> HitsRow | None:
    table = figures.table
    if not split_ids(defect := table.cell(record, "defect")):
        if figures.amount(record, "hits"):
            raise table.error(record.line, "has hits but no defect. Name the defect.")
        return None
    hits, exposure = figures.count(record, "hits"), figures.amount(record, "exposure")
    most = inputs if exposure is None else exposure
    if most is not None and hits > most:
        cause = f"{quoted(defect)} has {hits} hits from only {most:.15g} inputs. Correct either."
        raise table.error(record.line, cause)
    return HitsRow(defect, hits, exposure) if hits else None
