"""Numbers as people write them, with either decimal mark and any grouping of thousands."""

import re
import unicodedata
from collections.abc import Iterable

from ...errors import UsageError
from ...text.wording import quoted

_LARGEST = 1e15
_LONGEST = 100
_SPACING = re.compile("[\\s'\N{RIGHT SINGLE QUOTATION MARK}]")
_SPELLINGS = {
    decimal: re.compile(
        rf"\+?(?=[{decimal}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{group} ]\d{{2,3}})*[{group} ]\d{{3}})"
        rf"(?:[{decimal}]\d*)?(?:[eE][+-]?\d{{1,3}})?"
    )
    for decimal, group in (".,", ",.")
}


class StoredNumber(str):
    """A workbook's numeric cell, whose decimal mark is a point whatever Excel shows."""


class NumberReader:
    """Reads the numbers of one table, which all have the same decimal mark."""

    def __init__(self, decimal: str, cells: Iterable[str]) -> None:
        """Without a stated decimal mark, those of the cells that allow only one settle it."""
        if decimal not in {"", *_SPELLINGS}:
            raise UsageError(f"decimal is {quoted(decimal)}. Use '.' or ','.")
        readings = (_readings(cell) for cell in cells if not isinstance(cell, StoredNumber))
        proven = {mark for each in readings if len(each) == 1 for mark in each}
        self._marks = {decimal} if decimal else proven if len(proven) == 1 else set(_SPELLINGS)

    def read(self, cell: str, *, whole: bool) -> float:
        """Raises ValueError, with the cause and the cure, unless there is exactly one reading."""
        marks = {"."} if isinstance(cell, StoredNumber) else self._marks
        readings = [value for mark, value in _readings(cell).items() if mark in marks]
        values = sorted({v for v in readings if v <= _LARGEST and (v.is_integer() or not whole)})
        if not values:
            kind = "whole number" if whole else "number"
            raise ValueError(f"is not a {kind} from 0 to 10^15. Correct it.")
        if len(values) > 1:
            raise ValueError(
                f"could be {values[0]:g} or {values[1]:.0f}. "
                "Give the decimal mark with --decimal . or --decimal ,"
            )
        return values[0]


def _readings(cell: str) -> dict[str, float]:
    """Its value under each decimal mark that makes it a number."""
    cell = _SPACING.sub(" ", unicodedata.normalize("NFKC", cell)).strip()
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", cell).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if len(cell) <= _LONGEST and spelling.fullmatch(cell)
    }
