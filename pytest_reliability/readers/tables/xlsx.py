"""The sheets of an xlsx workbook."""

import io
import re
import warnings
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime, time
from functools import partial
from typing import Any
from xml.parsers import expat

from ...errors import InputError, Notice, ReliabilityError
from ...text.progress import progress
from ...text.wording import listed, quoted
from ..archives import Unpacker
from ..source import NotAReportError, Source, head_of
from .merged_cells import Merge, merges_in, with_merges
from .numbers import StoredNumber
from .sheet import Row, Sheet, tidy

_ROWS_IN_EXCEL = 1 << 20
_DECIMAL_PLACES = re.compile(r"\.(0+)")
# A formula without a stored value. One that gave empty text is marked `t="str"`.
_BARE_FORMULA = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


@contextmanager
def workbook_sheets(source: Source) -> Iterator[list[Sheet]]:
    """The sheet that the options name, or else all that are visible."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and other decoration.
        with _as_input_error(source.name):
            notices = _inspect(source)
            chosen = _chosen(_load(source).worksheets, source)
            sheets = [_sheet(source.name, sheet, notices) for sheet in chosen]
        yield sheets


@contextmanager
def _as_input_error(file: str) -> Iterator[None]:
    try:
        yield
    except ReliabilityError:
        raise
    except Exception as error:  # On a damaged file, openpyxl raises errors of every kind.
        cause = f"is not a readable xlsx workbook ({quoted(str(error))})"
        raise InputError(file, f"{cause}. Save it again as xlsx or CSV.") from error


def _load(source: Source) -> Any:
    try:
        import openpyxl
    except ImportError as error:
        cause = "reading a workbook needs openpyxl. Run `pip install openpyxl`, or save it as CSV."
        raise InputError(source.name, cause) from error
    with source.open() as stream:
        content = io.BytesIO(stream.read())
    return openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)


def _inspect(source: Source) -> tuple[Notice, ...]:
    """Look for what openpyxl would let pass."""
    with ExitStack() as stack:
        parts = Unpacker(source, stack).parts(source)
        if not any("/xl/" in part.name for part in parts):
            raise NotAReportError(source.name, "is not an xlsx workbook. Save it as xlsx or CSV.")
        if any(map(_declares_entities, parts)):
            cause = "declares an XML entity, which we never expand. Save it again from Excel."
            raise InputError(source.name, cause)
        sheets = (head_of(part, part.size) for part in parts if "/xl/worksheets/" in part.name)
        if not any(b"<f" in sheet and _BARE_FORMULA.search(sheet) for sheet in sheets):
            return ()
    message = f"{source.name} has formulas that were never calculated; they were read as empty."
    return (Notice("formulas-uncalculated", f"{message} Open it in a spreadsheet and save it."),)


def _declares_entities(part: Source) -> bool:
    """openpyxl would expand them. They can only come before the first element."""

    def stop(answer: bool, *_: object) -> None:
        raise StopIteration(answer)

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = partial(stop, True)
    parser.StartElementHandler = partial(stop, False)
    try:
        with part.open() as stream, suppress(expat.ExpatError):  # Pictures are not XML.
            parser.ParseFile(stream)
    except StopIteration as stopped:
        return bool(stopped.value)
    return False


def _chosen(sheets: list[Any], source: Source) -> list[Any]:
    if not (wanted := source.options.sheet):
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]:
        return named
    titles = listed([quoted(sheet.title) for sheet in sheets], most=10)
    raise InputError(source.name, f"has no sheet {quoted(wanted)}. Give --sheet one of {titles}.")


def _sheet(file: str, sheet: Any, notices: tuple[Notice, ...]) -> Sheet:
    with sheet._get_source() as xml:  # No public call tells which part holds a sheet.
        merges = merges_in(file, xml)
    return Sheet(sheet.title, partial(_rows, file, sheet, merges), notices, bool(merges))


def _rows(file: str, sheet: Any, merges: list[Merge]) -> Generator[Row, None, None]:
    with closing(_stored_rows(file, sheet)) as rows:
        yield from with_merges(rows, merges)


def _stored_rows(file: str, sheet: Any) -> Generator[Row, None, None]:
    with _as_input_error(file), progress("Reading results", None, " rows") as advance:
        sheet.reset_dimensions()  # Some writers state too few rows, and openpyxl would stop there.
        for line, row in enumerate(sheet.iter_rows(), start=1):
            if line > _ROWS_IN_EXCEL:
                raise InputError(file, "has more rows than a sheet can. Save it again from Excel.")
            if any(cells := [_text_of(cell) for cell in row]):
                yield line, cells
            advance(1)


def _text_of(cell: Any) -> str:
    if isinstance(value := cell.value, float):
        return StoredNumber(_with_zeros_shown(f"{value:.15g}", cell.number_format))
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else tidy(str(value))


def _with_zeros_shown(number: str, number_format: str) -> str:
    """As names, 1.1 and 1.10 differ. No digit is ever rounded away."""
    whole, _, fraction = number.partition(".")
    places = _DECIMAL_PLACES.search(number_format)
    return (
        f"{whole}.{fraction.ljust(len(places[1]), '0')}"
        if places and fraction.isdigit()
        else number
    )
