"""A workbook's cells that are merged over several rows. Only the top one stores the value."""

import re
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from ...errors import InputError
from .. import limits
from .sheet import MergedCell, Row

_RANGE = re.compile(
    rb"<(?:\w+:)?mergeCell\s+ref\s*=\s*[\"']\$?([A-Z]{1,3})\$?(\d{1,7}):\$?[A-Z]{1,3}\$?(\d{1,7})"
    rb"[\"']"
)
_LONGEST_TAG = 200


class Merge(NamedTuple):
    """The rows that one merged cell spans."""

    top: int
    bottom: int
    column: int
    """From 0. Of a range that is also wide, the leftmost, as for any wide cell."""


def merges_in(file: str, sheet_xml: IO[bytes]) -> list[Merge]:
    """A sheet's merged cells, from the top. openpyxl would need the whole sheet in memory."""
    from openpyxl.utils import column_index_from_string

    merges = []
    for letters, top, bottom in _ranges(sheet_xml):
        if int(bottom) > int(top):
            column = column_index_from_string(letters.decode()) - 1
            merges.append(Merge(int(top), int(bottom), column))
        if len(merges) > limits.MAX_MERGED_RANGES:
            cause = f"a sheet has more than the limit of {limits.MAX_MERGED_RANGES:,} merged ranges"
            raise InputError(file, f"{cause}. Split it by phase.")
    return sorted(merges)


def _ranges(sheet_xml: IO[bytes]) -> Iterator[tuple[bytes, ...]]:
    held = b""
    while chunk := sheet_xml.read(limits.MB):
        text, end = held + chunk, 0
        for match in _RANGE.finditer(text) if b"mergeCell" in text else ():
            yield match.groups()
            end = match.end()
        held = text[max(end, len(text) - _LONGEST_TAG) :]


def with_merges(rows: Iterable[Row], merges: list[Merge]) -> Iterator[Row]:
    """The rows, with a `MergedCell` wherever a value from above shows."""
    waiting = merges[::-1]
    showing: dict[int, tuple[int, MergedCell]] = {}
    for line, cells in rows:
        for column, (bottom, cell) in list(showing.items()):
            if line > bottom:
                del showing[column]
            else:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cell
        while waiting and waiting[-1].top <= line:
            top, bottom, column = waiting.pop()
            if top == line and column < len(cells) and cells[column]:
                showing[column] = bottom, MergedCell.showing(cells[column])
        if any(cells):
            yield line, cells
