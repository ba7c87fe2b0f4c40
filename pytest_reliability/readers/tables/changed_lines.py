"""A table's column `changed_lines`: the size of the change before each phase."""

from collections.abc import Sequence

from ...runs.changes import UNKNOWN_SIZE, Change
from ...text.wording import quoted
from ..properties import split_ids
from .numbers import NumberReader
from .records import Records


def stated_changes(table: Records, phases: Sequence[str]) -> dict[str, Change]:
    """The change of each phase of a table that has been read. None has one without the column."""
    if "changed_lines" not in table.columns:
        return {}
    cells = (cell for phase in phases for cell in table.sizes[phase])
    numbers = NumberReader(table.source.options.decimal, cells, are_counts=True)
    return {phase: _change(table, phase, numbers) for phase in phases}


def _change(table: Records, phase: str, numbers: NumberReader) -> Change:
    """One row of the phase may give it, or all of them."""
    change, heading = UNKNOWN_SIZE, table.heading("changed_lines")
    for cell, line in table.sizes[phase].items():
        if not split_ids(cell):  # A dash or the like.
            continue
        try:
            stated = Change(int(numbers.read(cell, whole=True)))
        except ValueError as error:
            raise table.error(line, f"{quoted(cell)} in {heading} {error}") from error
        if change not in (UNKNOWN_SIZE, stated):
            cause = f"{heading} is {stated.lines:,}, but {change.lines:,} in an earlier row"
            raise table.error(line, f"{cause} of this phase. Give one figure for each phase.")
        change = stated
    return change
