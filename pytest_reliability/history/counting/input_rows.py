"""Boiling a phase's tests down to `InputRows`, from which any way of counting can be answered."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...rules.input_counts import GAINED, InputRows, begins_a_batch, starts_of
from ...runs.case_names import Role
from ...runs.columns import Mask, Numbers, positions_in
from ..storage.packing import pack, pieces, unpack
from .draws import Drawn
from .known_tests import NO_PHASE, KnownTests

_PHASE_BEFORE = -1
"""Stored for the phase just before, so that phases with the same tests store the same bytes."""


class Members(NamedTuple):
    """The distinct tests that a phase has executed, in the order of their numbers."""

    tests: Numbers
    parents: Numbers
    turns: Numbers
    roles: Numbers
    previous: Numbers
    """The phase that had last executed it when this one first did."""
    tried: Numbers
    draws: Numbers


class Moved(NamedTuple):
    """The tests of fixed input that are new in a phase only by name."""

    tests: Numbers
    formers: Numbers
    former_phases: Numbers
    are_copies: Mask
    """Whether it took the place of a case that ran in this same phase."""


def input_rows(
    members: Members,
    drawn: Drawn,
    moved: Moved,
    known: KnownTests,
    phase: int,
    shares_revision: Callable[[int], bool],
) -> InputRows:
    """A phase's rows. It also notes in `known` the batch of each test that is new in the phase.

    `shares_revision` says whether another phase tested a revision that this one did.
    """
    members = _after_moves(members, moved)
    is_case = (members.roles == Role.CASE) & (members.tried > 0)
    is_new = members.previous == NO_PHASE
    last_ran = _greatest(
        members.parents[is_case & ~is_new], members.previous[is_case & ~is_new], known
    )
    known.batches[members.tests[is_new]] = phase
    _inherit_batches(moved, known)
    # In the first phase no function has earlier cases, and a large suite is spared the search.
    if phase > 1 and (is_new_case := is_new & is_case).any():
        last_ran, batches = _batches(members, moved, known, phase, last_ran, shares_revision)
        known.batches[members.tests[is_new_case]] = batches[members.parents[is_new_case]]
        _inherit_batches(moved, known)
    roles, parents, batches, previous, tried, draws = _grouped(members, drawn, known, phase)
    function_previous = last_ran[parents] * (roles == Role.CASE)
    rows = roles, parents, batches, previous, function_previous, tried, draws
    return InputRows(*(column[tried + draws > 0] for column in rows))


def _after_moves(members: Members, moved: Moved) -> Members:
    if not len(moved.tests):
        return members
    at = positions_in(members.tests, moved.tests)
    previous, tried = members.previous.copy(), members.tried.copy()
    previous[at] = moved.former_phases
    tried[at[moved.are_copies]] = 0
    return members._replace(previous=previous, tried=tried)


def _inherit_batches(moved: Moved, known: KnownTests) -> None:
    """It takes several rounds where a test moved twice in the phase."""
    while (known.batches[moved.tests] != known.batches[moved.formers]).any():
        known.batches[moved.tests] = known.batches[moved.formers]


def _batches(
    members: Members,
    moved: Moved,
    known: KnownTests,
    phase: int,
    last_ran: Numbers,
    shares_revision: Callable[[int], bool],
) -> tuple[Numbers, Numbers]:
    """For each parent, the phase in which it last ran, and the batch that its new cases join."""
    is_new, size = members.previous == NO_PHASE, len(last_ran)
    new_cases = np.bincount(members.parents[is_new & (members.tried > 0)], minlength=size)
    is_earlier = (known.first_phase != NO_PHASE) & (known.first_phase < phase)
    is_earlier[members.tests] = is_earlier[moved.formers] = False
    absent = np.flatnonzero(is_earlier)
    parents, phases = known.parents[absent], known.last_phase[absent]
    # When an old phase is counted again, a case that has since come back was not lost.
    last_ran = np.maximum(last_ran, _greatest(parents, np.minimum(phases, phase - 1), known))
    lost_cases = np.bincount(parents[phases == last_ran[parents]], minlength=size)
    latest = np.maximum(
        _greatest(parents, known.batches[absent], known),
        _greatest(members.parents[~is_new], known.batches[members.tests[~is_new]], known),
    )
    candidates = np.unique(latest[(new_cases > 0) & (latest != NO_PHASE)]).tolist()
    is_gain = begins_a_batch(
        new_cases=new_cases,
        lost_cases=lost_cases,
        is_same_revision=np.isin(latest, list(filter(shares_revision, candidates))),
    )
    return last_ran, np.where(is_gain, phase, latest)


def _greatest(parents: Numbers, values: Numbers, known: KnownTests) -> Numbers:
    """For each parent, the greatest of its values, or 0."""
    greatest = np.zeros(len(known.parent_draws), dtype=values.dtype)
    np.maximum.at(greatest, parents, values)
    return greatest


def _grouped(members: Members, drawn: Drawn, known: KnownTests, phase: int) -> list[Numbers]:
    """Each distinct role, parent, batch and previous phase in order, with its tries and draws."""
    parts = []
    for piece in pieces(max(1, len(members.tests))):
        some = Members(*(column[piece] for column in members))
        batches = known.batches[some.tests] * (some.roles == Role.CASE)
        batches[(some.previous == NO_PHASE) & (batches == phase)] = GAINED
        previous = some.previous * (some.roles != Role.RANDOM)
        # Neighbours are mostly alike, so merging them first leaves little to sort.
        parts.append(_merged([some.roles, some.parents, batches, previous, some.tried, some.draws]))
    none = np.zeros_like(drawn.tests)
    parts.append([none + Role.RANDOM, drawn.parents, none, none, drawn.inputs, drawn.inputs])
    table = np.concatenate(parts, axis=1)
    return _merged(list(table[:, np.lexsort(table[3::-1])]))


def _merged(columns: list[Numbers]) -> list[Numbers]:
    """Add up the last two columns over the neighbours that are alike in the others."""
    starts = np.flatnonzero(starts_of(*columns[:-2]))
    totals = (np.add.reduceat(each, starts, dtype=np.int64) for each in columns[-2:])
    return [*(key[starts].astype(np.int64) for key in columns[:-2]), *totals]


def pack_rows(rows: InputRows, phase: int) -> bytes:
    """The rows as a blob of one column, which is quicker to unpack than many."""
    table = np.array(rows, dtype=np.int64)
    if phase > 1:
        table[3:5][table[3:5] == phase - 1] = _PHASE_BEFORE
    return pack([table.ravel()])


def unpack_rows(blob: bytes, phase: int) -> InputRows:
    """The reverse of `pack_rows`."""
    table = unpack(blob)[0].reshape(len(InputRows._fields), -1)
    table[3:5][table[3:5] == _PHASE_BEFORE] = phase - 1
    return InputRows(*table)
