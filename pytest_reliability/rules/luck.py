"""When the passes of random-input tests are no longer luck, for a fix that no seed has proven."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..failures.records import Occurrence
from ..runs.drawing import Drawing

# A defect that is still there escapes this many times its usual wait only once in twenty.
_CLEAN_WAITS = 3


class Lacking(NamedTuple):
    """What must still pass. Inputs in all are not enough: others may never come near a defect."""

    inputs: int
    own_draws: int
    """Of the tests that hit it."""


def lacking_after(failures: Sequence[Occurrence], inputs_per_hit: float) -> Lacking:
    """Given a defect's failures of random input, which must all be cleared."""
    latest = {each.parent: each for each in failures}.values()
    executions = {(each.stored.key, each.draw) for each in failures if each.hits is None}
    hits = max(1, len(executions) + sum(each.hits or 0 for each in failures))
    draws_per_hit = sum(each.parent_draws for each in latest) / hits
    clean_draws = sum(each.clearance.clean_draws for each in latest if each.clearance)
    clean_inputs = min(each.clearance.clean_inputs for each in failures if each.clearance)
    return Lacking(_short_of(inputs_per_hit, clean_inputs), _short_of(draws_per_hit, clean_draws))


def _short_of(usual_wait: float, clean: int) -> int:
    return max(0, math.ceil(round(_CLEAN_WAITS * usual_wait - clean, 6)))


def draws_to_go(lacking: Lacking, functions: set[str], drawing: Drawing | None) -> int:
    """The draws in all that make up for it, if the tests that can still draw get equal shares.

    It is 0 if none of the defect's own `functions` is among them, since drawing cannot close it.
    """
    sharing = {each.test for each in drawing.tests if not each.exhausted} if drawing else set()
    if not (own := len(sharing & functions)):
        return 0
    return max(lacking.inputs, math.ceil(lacking.own_draws / own) * len(sharing))
