"""The evidence of one phase of code that changes, and which phases tell anything."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

RECENT_CHANGES = 10


class PhaseEvidence(NamedTuple):
    """What changed before a phase, what ran in it, and the defects that were new in it."""

    inputs: float
    """The new ones."""
    hits: tuple[int, ...] = ()
    """Of each defect that only new inputs found."""
    repeated: float = 0
    regressions: tuple[int, ...] = ()
    """The hits of each defect that a repeated input found."""
    lines: float = 0
    is_sized: bool = True
    """If not, more changed than `lines`, and nobody knows how much."""
    unnamed: int | None = None
    """A counts table's new defects, whose hits are unknown."""

    @property
    def has_finds(self) -> bool:
        """Whether it found any new defect."""
        return bool(self.hits or self.regressions or self.unnamed)

    @property
    def is_changed(self) -> bool:
        """Whether a change came before it."""
        return self.lines > 0 or not self.is_sized


def telling_phases(phases: Iterable[PhaseEvidence]) -> Iterator[tuple[int, PhaseEvidence]]:
    """The phases that add to the evidence, each with its index. A mere re-run does not.

    Whatever changed before the first input is part of the code at the start. And a regression in
    code that its test had passed on shows that something changed unseen.
    """
    total: float = 0
    on_latest_code = math.inf
    for index, phase in enumerate(phases):
        if not total:
            hits = (*phase.hits, *phase.regressions)
            phase = PhaseEvidence(phase.inputs, hits, unnamed=phase.unnamed)
        elif phase.regressions and not phase.is_changed and phase.repeated <= on_latest_code:
            phase = phase._replace(is_sized=False)
        if phase.is_changed:
            on_latest_code = 0
        if phase.inputs or phase.is_changed or phase.repeated > on_latest_code:
            yield index, phase
        total += phase.inputs
        on_latest_code = max(on_latest_code, phase.repeated) + phase.inputs


def phases_of_frozen_code(
    inputs: float, hits: Sequence[int], exposures: Sequence[float]
) -> list[PhaseEvidence]:
    """Phases that end at each defect's exposure, which is all that frozen code needs of them."""
    found = defaultdict(list)
    for each, exposure in zip(hits, exposures, strict=True):
        found[exposure].append(each)
    ends = pairwise(sorted({0, *exposures, inputs}))
    return [PhaseEvidence(end - start, tuple(found[end])) for start, end in ends]
