"""How many inputs a phase's tests are, under each way of counting that the settings can choose.

A *written test* is one input however many cases it has. The cases that it gains in one later
revision are a *batch*, which is one more input, and is known by the number of its phase. Random
input, generated examples and sampled cases are *draws*, which count one by one.

The ledger stores some of these answers, so a change here must raise `VERSION` in
`history/counting/tables.py`.
"""

from typing import NamedTuple

import numpy as np

from ..runs.case_names import Role
from ..runs.columns import Mask, Numbers
from ..runs.phase import Counting, Inputs

GAINED = -1
"""Stands for the batch of the cases that are new in the phase at hand, and begin a batch."""


class InputRows(NamedTuple):
    """A phase's executed tests, with a row for all that are alike in the first five columns.

    The rows are sorted by those columns. A phase's number is 0 where there is none.
    """

    roles: Numbers
    parents: Numbers
    batches: Numbers
    """Of cases only."""
    previous: Numbers
    """The phase that last executed these very tests."""
    function_previous: Numbers
    """The phase that last executed any case of their function."""
    tried: Numbers
    """The inputs that they tried, with each test taken once."""
    draws: Numbers
    """The fresh inputs of all their executions, if they draw random input."""


class RowCounts(NamedTuple):
    """What each row adds."""

    new: Numbers
    drawn: Numbers
    repeated: Numbers
    repeated_draws: Numbers

    def total(self) -> Inputs:
        """What the whole phase adds."""
        return Inputs(*(int(column.sum()) for column in self))


def count_rows(rows: InputRows, counting: Counting, is_sampled: Mask) -> RowCounts:
    """Count a phase. `is_sampled` says of each parent whether its cases are a sample of use."""
    is_draw = (rows.roles >= Role.EXAMPLES) | is_sampled[rows.parents]
    if counting.repeats == "count":
        new, draws = rows.tried, np.zeros_like(rows.draws)
        repeated = draws
    else:
        fixed, draws = rows.tried * (rows.roles != Role.RANDOM), rows.draws
        new = fixed * (rows.previous < counting.first)
        repeated = fixed - new
    if counting.parameter_cases == "together":
        is_case = (rows.roles == Role.CASE) & ~is_draw
        is_new, is_repeated = _written_tests(rows, counting)
        new, repeated = np.where(is_case, is_new, new), np.where(is_case, is_repeated, repeated)
    return RowCounts(new + draws, new * is_draw + draws, repeated, repeated * is_draw)


def _written_tests(rows: InputRows, counting: Counting) -> tuple[Mask, Mask]:
    """The one row of cases that stands for each new input, and for each repeated one."""
    opens_test = starts_of(rows.roles, rows.parents)
    if counting.repeats == "count":
        return opens_test, np.zeros_like(opens_test)
    is_known, is_gained = rows.function_previous >= counting.first, rows.batches == GAINED
    # The batches from before `since` all seem to arrive with its first phase.
    opens_batch = opens_test | starts_of(is_gained, np.maximum(rows.batches, counting.first))
    return opens_test & (is_gained | ~is_known), opens_batch & is_known & ~is_gained


def starts_of(*columns: Numbers | Mask) -> Mask:
    """The rows that differ in any column from the row before."""
    differs = np.zeros(len(columns[0]), dtype=bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def begins_a_batch(*, new_cases: Numbers, lost_cases: Numbers, is_same_revision: Mask) -> Mask:
    """Whether the new cases of a test that ran before are one more input.

    As many new names as vanished ones are the old cases renamed, or numbered anew. And on the
    revision that brought its last batch, they are only another job's share of that.
    """
    return (new_cases > lost_cases) & ~is_same_revision
