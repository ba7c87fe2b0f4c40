"""A sheet whose header has been found, as *records*: its rows of data.

A column's *role* is what it is for, such as "test" or "outcome", whatever its heading says.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import compress, count

from ...errors import InputError, Notice
from ...text.wording import quoted
from ..source import Source
from .headings import Header, TableKind
from .sheet import MergedCell, Sheet
from .units import is_row_of_units

_SUM_LABEL = re.compile(r"(?:grand |sub-?)?(?:totals?|sum|average)(?::.*|\W*)", re.IGNORECASE)
_FORMULA_ERROR = re.compile(r"#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)")

_DATES_KEPT_PER_PHASE = 1000
_STRAY_MARKS = ".,;:*_ "

_REMARKS = {
    "rows-ignored": "rows of totals, units or notes were left out",
    "phase-carried-down": "rows without a phase were given that of the row above",
    "outcome-empty": "rows without an outcome were counted as skipped",
    "defect-without-failure": "rows that name a defect but did not fail were not counted as hits",
    "rows-repeated": (
        "rows that repeat a test within a phase were counted once, by the worst outcome; "
        "if they belong to other phases, give --phase-column"
    ),
}


@dataclass(slots=True)
class Record:
    """One row of data, with the phase that it belongs to."""

    line: int
    phase: str
    cells: list[str]


class Records:
    """The rows below a header. Iterating leaves out totals and notes, and remarks on them."""

    def __init__(
        self, source: Source, sheet: Sheet, line: int, header: Header, kind: TableKind
    ) -> None:
        self.source = source
        self.sheet = sheet
        self.line = line
        self.header = header
        self.kind = kind
        try:
            self.columns = header.columns(kind)
        except ValueError as error:
            raise self.error(line, str(error)) from error
        self._width = len(header.headings)
        self._used = {at for columns in self.columns.values() for at in columns}
        self._remarks: dict[str, list[int]] = {}
        self._spellings: dict[str, str] = {}
        self._phases: dict[str, str] = {}
        self._notices = list(sheet.notices)
        self._date_column = None if header.date_column in self._used else header.date_column
        self.dates: dict[str, set[str]] = defaultdict(set)
        """For each phase, some of the dates in the rows read so far."""
        self.sizes: dict[str, dict[str, int]] = defaultdict(dict)
        """For each phase, its distinct cells of changed lines so far, each with its first line."""

    def __iter__(self) -> Iterator[Record]:
        phase, is_under_header = "", True
        with closing(self.sheet.rows()) as rows:
            for line, cells in rows:
                if line <= self.line or self._repeats_header(cells):
                    is_under_header = True
                    continue
                record = Record(line, phase, cells + [""] * (self._width - len(cells)))
                if is_under_header and is_row_of_units(record.cells, self.columns):
                    self.remark("rows-ignored", line)
                    continue
                is_under_header = False
                if self._is_aside(cells):
                    self.remark("rows-ignored", line)
                    # It may be a heading for the rows below.
                    phase = self._named_phase(record) or phase
                    continue
                merged = self._fill_merged(record) if self.sheet.has_merges else []
                self._check(record)
                record.phase = self._named_phase(record) or self._phase_above(record)
                if merged:
                    self._refuse_shared_figures(record, merged, is_new_phase=record.phase != phase)
                self._note_date(record)
                self._note_size(record)
                phase = record.phase
                yield record

    def cell(self, record: Record, role: str) -> str:
        """The row's cell for a role, such as "test"; empty if no column has that role."""
        return record.cells[self.columns[role][0]] if role in self.columns else ""

    def heading(self, role: str) -> str:
        """The heading of a role's column, for a message."""
        return quoted(self.header.headings[self.columns[role][0]])

    @property
    def phase_heading(self) -> str:
        """The heading of the column that names the phases, if one does."""
        return self.header.headings[self.columns["phase"][0]] if "phase" in self.columns else ""

    @property
    def has_dates_for_phases(self) -> bool:
        """Whether that heading is one for dates."""
        return self.header.date_column in self.columns.get("phase", ())

    def tidiest(self, phase: str) -> str:
        """A phase's name without stray punctuation, if some row spells it so."""
        bare = phase.strip(_STRAY_MARKS)
        return bare if bare and bare in self._phases else phase

    def unused_columns(self) -> list[int]:
        """The columns that have a heading and no role."""
        return [at for at, name in enumerate(self.header.headings) if name and at not in self._used]

    def error(self, line: int | None, cause: str) -> InputError:
        """An error at a line of this table, for the caller to raise."""
        return InputError(self.source.name, cause, line=line)

    def remark(self, code: str, line: int) -> None:
        """Count a line towards one of the notices about rows."""
        self._remarks.setdefault(code, []).append(line)

    def note(self, notice: Notice) -> None:
        """Keep a notice about the table as a whole."""
        self._notices.append(notice)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """All that was noted, and one notice for each kind of remark."""
        remarks = (
            Notice(code, f"In {self.source.name}, {_REMARKS[code]} ({_tally(lines)}).")
            for code, lines in self._remarks.items()
        )
        return (*self._notices, *remarks)

    def _repeats_header(self, cells: list[str]) -> bool:
        """As where exports were joined."""
        for at in self._used:
            if at >= len(cells) or cells[at].lower() != self.header.headings[at].lower():
                return False
        return True

    def _is_aside(self, cells: list[str]) -> bool:
        """A row of totals or a note, which would otherwise pass for a phase or a test."""
        first = next(filter(None, cells))
        if _SUM_LABEL.fullmatch(first):
            has_words = any(map(str.isalpha, "".join(cells).removeprefix(first)))
            return not (has_words and self.kind is TableKind.RESULTS)
        filled = list(compress(count(), cells))
        if filled == self.columns.get("phase"):
            return not first[0].isdigit() and MergedCell not in map(type, cells)
        return (len(filled) == 1 and first.startswith("# ")) or self._used.isdisjoint(filled)

    def _fill_merged(self, record: Record) -> list[int]:
        """Returns the columns that it filled."""
        merged = []
        for at, cell in enumerate(record.cells):
            if isinstance(cell, MergedCell):
                record.cells[at] = cell.shown
                merged.append(at)
        return merged

    def _refuse_shared_figures(
        self, record: Record, merged: list[int], *, is_new_phase: bool
    ) -> None:
        """A figure merged over rows may be that of each, or their sum."""
        has_own_inputs = is_new_phase or self.kind is TableKind.COUNTS
        for role in ["hits", "new_defects"] + ["inputs", "changed_lines"] * has_own_inputs:
            if role in self.columns and self.columns[role][0] in merged:
                cause = f"{self.heading(role)} is merged with the row above"
                raise self.error(record.line, f"{cause}. Give each row its own figure.")

    def _note_date(self, record: Record) -> None:
        if self._date_column is not None:
            dates = self.dates[record.phase]
            if len(dates) < _DATES_KEPT_PER_PHASE:
                dates.add(record.cells[self._date_column])

    def _note_size(self, record: Record) -> None:
        if cell := self.cell(record, "changed_lines"):
            self.sizes[record.phase].setdefault(cell, record.line)

    def _check(self, record: Record) -> None:
        if any(record.cells[self._width :]):
            cause = f"has more cells than the header's {self._width}"
            raise self.error(record.line, f"{cause}. Quote any cell that holds the separator.")
        for at in self._used:
            if "#" in (cell := record.cells[at]) and _FORMULA_ERROR.fullmatch(cell):
                raise self.error(record.line, f"{quoted(cell)} is a formula's error. Correct it.")

    def _named_phase(self, record: Record) -> str:
        """A phase keeps its first spelling, whatever the case, width and spacing of later ones."""
        name = self.cell(record, "phase")
        if name not in self._phases:
            plain = "".join(unicodedata.normalize("NFKC", name).casefold().split())
            plain = re.sub(r"^(\d+)\.0$", r"\1", plain)  # As a data frame writes a whole number.
            self._phases[name] = self._spellings.setdefault(
                plain.strip(_STRAY_MARKS) or plain, name
            )
        return self._phases[name]

    def _phase_above(self, record: Record) -> str:
        """Saved as CSV, merged cells leave the phase out of all its rows but the first."""
        if "phase" in self.columns:
            if not record.phase:
                raise self.error(record.line, f"{self.heading('phase')} is empty. Fill it in.")
            self.remark("phase-carried-down", record.line)
        return record.phase


def _tally(lines: list[int]) -> str:
    return f"line {lines[0]}" if len(lines) == 1 else f"{len(lines):,} rows, from line {lines[0]}"
