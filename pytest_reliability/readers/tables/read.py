"""One CSV, TSV or xlsx file to a run for each of its phases."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice

from ...errors import InputError, Notice
from ...runs.run import Run
from ...text.wording import listed, quoted
from .. import limits
from ..archives import ZIP_MAGIC
from ..source import NotAReportError, Source, head_of, stem_of
from .changed_lines import stated_changes
from .csv import BrokenRowError, text_sheets
from .headings import Header, TableKind
from .phase_order import in_order
from .records import Records
from .results import read_results
from .sheet import Sheet
from .totals import read_counts, read_hits
from .xlsx import workbook_sheets

ROWS_SEARCHED_FOR_HEADER = 50

_READERS = {
    TableKind.RESULTS: read_results,
    TableKind.HITS: read_hits,
    TableKind.COUNTS: read_counts,
}
_OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"


def read_table(source: Source) -> list[Run]:
    """One run for each phase of a table, in order."""
    magic = head_of(source, 4)
    _refuse_unreadable(source, magic)
    if not magic.startswith(ZIP_MAGIC):
        sheets = text_sheets(source)
        tables = _tables(source, sheets)
        return _runs(max(tables, key=lambda table: table.header.likeness))
    with workbook_sheets(source) as sheets:
        tables = _tables(source, sheets)
        if len(tables) > 1:
            names = listed([quoted(table.sheet.name) for table in tables], most=10)
            raise InputError(source.name, f"the sheets {names} hold results. Choose with --sheet.")
        _note_skipped_sheets(tables[0], sheets)
        return _runs(tables[0])


def _note_skipped_sheets(table: Records, sheets: Sequence[Sheet]) -> None:
    if names := [
        quoted(each.name) for each in sheets if each is not table.sheet and _has_rows(each)
    ]:
        message = (
            f"In {table.source.name}, only the sheet {quoted(table.sheet.name)} was read: there is "
            f"no header that we know in {listed(names)}. If results are there, move them to the "
            "sheet that was read; if not, name that one with --sheet."
        )
        table.note(Notice("sheet-skipped", message))


def _has_rows(sheet: Sheet) -> bool:
    with closing(sheet.rows()) as rows:
        return any(rows)


def _refuse_unreadable(source: Source, magic: bytes) -> None:
    if not magic:
        raise InputError(source.name, "no data: the file is empty. Check what wrote it.")
    if magic == _OLD_EXCEL_MAGIC:
        cause = "is an old or password-protected workbook. Save it as plain xlsx or CSV."
        raise InputError(source.name, cause)
    if source.size > limits.MAX_TABLE_BYTES:
        cause = f"is over the limit of {limits.in_megabytes(limits.MAX_TABLE_BYTES)} for a table"
        raise InputError(source.name, f"{cause}. Split it by phase.")


def _tables(source: Source, sheets: Sequence[Sheet]) -> list[Records]:
    """Those of the sheets that have a header; at least one."""
    tables, misses, faults = [], [], []
    for sheet in sheets:
        try:
            for line, header in _first_rows(source, sheet):
                if header.kind:
                    tables.append(Records(source, sheet, line, header, header.kind))
                    break
                misses.append((line, header))
        except BrokenRowError as fault:  # It may only be the wrong separator.
            faults.append(fault)
    if not tables:
        raise faults[0] if faults and not misses else _no_header(source, misses)
    return tables


def _first_rows(source: Source, sheet: Sheet) -> Iterator[tuple[int, Header]]:
    with closing(sheet.rows()) as rows:
        for line, cells in islice(rows, ROWS_SEARCHED_FOR_HEADER):
            yield line, Header(cells, source.options)


def _no_header(source: Source, rows: Sequence[tuple[int, Header]]) -> InputError:
    if not rows:
        return InputError(source.name, "no data: the table is empty. Check what wrote it.")
    line, header = max(rows, key=lambda row: (row[1].likeness, len(row[1].headings), -row[0]))
    cause = (header.likeness and header.unmatched_option()) or (
        f"no header that we know among the columns {header.listed()}. A results table needs "
        "test, and outcome or defects; a hits table inputs, defect and hits; a counts table inputs "
        "and new_defects. Rename them, or use --test-column, --outcome-column and --defect-column."
    )
    return NotAReportError(source.name, cause, line=line)


def _runs(table: Records) -> list[Run]:
    runs = _READERS[table.kind](table)
    if not runs:
        raise table.error(table.line, "no data: no row follows the header. Check the export.")
    names = in_order(table, list(runs))
    changes = stated_changes(table, names)
    label = stem_of(table.source.name)
    ordered = [
        replace(
            runs[name],
            phase=table.tidiest(name),
            label="" if name else label,
            stated_change=changes.get(name),
        )
        for name in names
    ]
    ordered[-1] = replace(ordered[-1], notices=table.notices)
    return [run.with_source(_token(run)) for run in ordered]


def _token(run: Run) -> str:
    """The same for a phase however it is saved or sorted, and whatever phases stand beside it."""
    defects = sorted((result.test, sorted(result.defects)) for result in run.failures)
    totals = run.totals and (
        run.totals.inputs,
        run.totals.new_defects,
        sorted((row.defect, row.hits, row.exposure) for row in run.totals.hits),
    )
    digest = hashlib.sha256(ascii((run.phase, defects, totals)).encode())
    digest.update(run.results.keys.astype("<i8").tobytes() + run.results.outcomes.tobytes())
    return digest.hexdigest()[:32]
