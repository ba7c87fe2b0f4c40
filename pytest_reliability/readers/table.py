"""A sheet whose header has been found: its records, by role."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

from ..errors import InputError
from ..notice import Notice
from .columns import Header, Kind
from .sheets import Sheet
from .source import Source
from .wording import quoted

_SUM_LABEL = re.compile(r"(?:grand |sub-?)?(?:totals?|sum|average)\W*", re.IGNORECASE)
_FORMULA_ERROR = re.compile(r"#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|#+)")

_REMARKS = {
    "rows-ignored": "rows of totals or notes were left out",
    "phase-carried-down": "rows without a phase were given that of the row above",
    "outcome-empty": "rows without an outcome were counted as skipped",
    "defect-without-failure": "rows that name a defect but did not fail were not counted as hits",
    "rows-repeated": "rows that repeat a test within a phase were counted once, by the worst",
}


@dataclass(slots=True)
class Record:
    line: int
    phase: str
    cells: list[str]


class Table:
    def __init__(self, source: Source, sheet: Sheet, line: int, header: Header, kind: Kind) -> None:
        self.source = source
        self.sheet = sheet
        self.line = line
        self.header = header
        self.kind = kind
        try:
            self.columns = header.columns(kind)
        except ValueError as error:
            raise self.error(line, str(error)) from error
        self._used = sorted({at for columns in self.columns.values() for at in columns})
        self._remarks: dict[str, list[int]] = {}
        self._spellings: dict[str, str] = {}

    def __iter__(self) -> Iterator[Record]:
        phase = ""
        headings = self._folded(list(self.header.headings))
        with closing(self.sheet.rows()) as rows:
            for line, cells in rows:
                if line <= self.line or self._folded(cells) == headings:
                    continue
                if self._is_aside(cells):
                    self.remark("rows-ignored", line)
                    continue
                record = Record(line, phase, self._checked(line, cells))
                phase = record.phase = self._phase_of(record)
                yield record

    def cell(self, record: Record, role: str) -> str:
        return record.cells[self.columns[role][0]] if role in self.columns else ""

    def heading(self, role: str) -> str:
        return quoted(self.header.headings[self.columns[role][0]])

    def unused_columns(self) -> list[int]:
        return [at for at, name in enumerate(self.header.headings) if name and at not in self._used]

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(self.source.name, cause, line=line)

    def remark(self, code: str, line: int) -> None:
        self._remarks.setdefault(code, []).append(line)

    @property
    def notices(self) -> tuple[Notice, ...]:
        remarks = (
            Notice(code, f"In {self.source.name}, {_REMARKS[code]} ({_tally(lines)}).")
            for code, lines in self._remarks.items()
        )
        return (*self.sheet.notices, *remarks)

    def _folded(self, cells: list[str]) -> list[str]:
        return [cells[at].casefold() for at in self._used[:2] if at < len(cells)]

    def _is_aside(self, cells: list[str]) -> bool:
        """A row of totals, or a note, which would otherwise pass for a phase or a test."""
        filled = [at for at, cell in enumerate(cells) if cell]
        first = cells[filled[0]]
        if filled[0] in self.columns.get("test", ()):
            others = [at for at in filled[1:] if not cells[at].replace("%", "").isdigit()]
            return not others and (bool(_SUM_LABEL.fullmatch(first)) or first.startswith("# "))
        is_note = len(filled) == 1 and filled[0] in (0, *self.columns.get("phase", ()))
        has_test = any(at in filled for at in self.columns.get("test", ()))
        is_sum = bool(_SUM_LABEL.fullmatch(first)) and not (has_test and self._has_words(cells))
        is_unused = not any(at in filled for at in self._used)
        return is_sum or is_unused or (is_note and not first[0].isdigit())

    def _has_words(self, cells: list[str]) -> bool:
        return sum(any(map(str.isalpha, cell)) for cell in cells) > 1

    def _checked(self, line: int, cells: list[str]) -> list[str]:
        width = len(self.header.headings)
        if any(cells[width:]):
            cause = f"has more cells than the header's {width}"
            raise self.error(line, f"{cause}. Quote any cell that holds the separator.")
        cells += [""] * (width - len(cells))
        for at in self._used:
            if cells[at].startswith("#") and _FORMULA_ERROR.fullmatch(cells[at]):
                raise self.error(line, f"{quoted(cells[at])} is a spreadsheet's error. Correct it.")
        return cells

    def _phase_of(self, record: Record) -> str:
        """A phase keeps its first spelling. Merged cells leave it out of all rows but the first."""
        if name := self.cell(record, "phase"):
            return self._spellings.setdefault("".join(name.casefold().split()), name)
        if "phase" in self.columns:
            if not record.phase:
                raise self.error(record.line, f"{self.heading('phase')} is empty. Fill it in.")
            self.remark("phase-carried-down", record.line)
        return record.phase


def _tally(lines: list[int]) -> str:
    return f"line {lines[0]}" if len(lines) == 1 else f"{len(lines):,} rows, from line {lines[0]}"
