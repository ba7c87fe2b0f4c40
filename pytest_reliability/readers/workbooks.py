"""The sheets of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, time
from functools import partial
from typing import IO, Any
from xml.parsers import expat

from ..errors import InputError, ReliabilityError
from ..progress import progress
from . import limits
from .numbers import StoredNumber
from .sheets import Row, Sheet, tidy
from .source import NotAReportError, Source
from .wording import quoted, some_of

_ROWS_IN_EXCEL = 1 << 20


@contextmanager
def workbook_sheets(source: Source) -> Iterator[list[Sheet]]:
    """The sheet that the options name, or else all that are visible."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles and other decoration.
        with _as_input_error(source.name):
            book = _load(source)
            chosen = _chosen(book.worksheets, source)
        yield [Sheet(sheet.title, partial(_rows, source.name, sheet)) for sheet in chosen]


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
    _check_parts(source, zipfile.ZipFile(content))
    return openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)


def _check_parts(source: Source, archive: zipfile.ZipFile) -> None:
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise NotAReportError(source.name, "is not an xlsx workbook. Save it as xlsx or CSV.")
    allowance = limits.unpacking_allowance(source.size)
    if sum(part.file_size for part in archive.infolist()) > allowance:
        cause = f"unpacks to more than the limit of {limits.in_megabytes(allowance)}"
        raise InputError(source.name, f"{cause}. Save it as CSV.")
    for part in archive.infolist():
        with archive.open(part) as stream:
            if _declares_entities(stream):
                cause = "declares an XML entity, which we never expand. Save it again from Excel."
                raise InputError(source.name, cause)


def _declares_entities(part: IO[bytes]) -> bool:
    """openpyxl would expand them. They can only come before the first element."""

    def stop(answer: bool, *_: object) -> None:
        raise StopIteration(answer)

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = partial(stop, True)
    parser.StartElementHandler = partial(stop, False)
    try:
        with suppress(expat.ExpatError):  # Pictures and the like.
            parser.ParseFile(part)
    except StopIteration as stopped:
        return bool(stopped.value)
    return False


def _chosen(sheets: list[Any], source: Source) -> list[Any]:
    if not (wanted := source.options.sheet):
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]:
        return named
    titles = some_of([quoted(sheet.title) for sheet in sheets], most=10)
    raise InputError(source.name, f"has no sheet {quoted(wanted)}. Give --sheet one of {titles}.")


def _rows(file: str, sheet: Any) -> Generator[Row, None, None]:
    with _as_input_error(file), progress("Reading results", None, " rows") as advance:
        sheet.reset_dimensions()  # Some writers state too few rows, and openpyxl would stop there.
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            if line > _ROWS_IN_EXCEL:
                raise InputError(file, "has more rows than a sheet can. Save it again from Excel.")
            if any(cells := [_text_of(value) for value in values]):
                yield line, cells
            advance(1)


def _text_of(value: object) -> str:
    if isinstance(value, float):
        return StoredNumber(f"{value:.15g}")
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else tidy(str(value))
