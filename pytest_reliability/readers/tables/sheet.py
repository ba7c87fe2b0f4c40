"""A table's rows as text, whatever kind of file they came from."""

import unicodedata
from collections.abc import Callable, Generator
from dataclasses import dataclass

from ...errors import Notice

Row = tuple[int, list[str]]
"""A line number, from 1, and the cells there."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " "}


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or a text file as one separator splits it."""

    name: str
    rows: Callable[[], Generator[Row, None, None]]
    """Each call starts again from the top. Empty rows are left out."""
    notices: tuple[Notice, ...] = ()
    has_merges: bool = False


class MergedCell(str):
    """A cell that the workbook stores as empty, but that is part of one in a row above."""

    shown: str

    @classmethod
    def showing(cls, text: str) -> "MergedCell":
        """An empty cell in which a reader of the workbook sees `text`."""
        cell = cls()
        cell.shown = text
        return cell


def tidy(cell: str) -> str:
    """A cell without the differences that nobody can see."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    return cell.strip()
