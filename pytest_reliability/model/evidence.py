"""All that either model sees of a test campaign."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from numbers import Real
from typing import Self

from ..errors import UsageError
from .phases import PhaseEvidence, telling_phases

FEW_DEFECTS = 5
"""Fewer than this say too little about the rest to count them, or to fail a release."""


@dataclass(frozen=True)
class Evidence:
    """The number of inputs, and for each defect found its hits and its exposure."""

    inputs: float = 0
    hits: tuple[int, ...] = ()
    exposures: tuple[float, ...] = ()
    counts: tuple[tuple[float, float, int], ...] = ()
    """Where hits are unknown: inputs before a phase, inputs after it, and its new defects."""
    inspected: int = 0
    """Defects found without running any input. They add to totals and inform nothing."""
    _phases: tuple[PhaseEvidence, ...] = field(default=(), repr=False)
    """If the code changed, the `telling_phases` of the same testing. Empty for frozen code."""

    def __post_init__(self) -> None:
        check_inputs(self.inputs)
        if len(self.hits) != len(self.exposures):
            raise UsageError("hits and exposures must have one entry per defect")
        for hits, exposure in set(zip(self.hits, self.exposures, strict=True)):
            check_whole("a defect's hits", hits, least=1)
            if not hits <= exposure <= self.inputs:
                raise UsageError(
                    f"a defect has {hits} hits in an exposure of {exposure:g} inputs, out of "
                    f"{self.inputs:g} in all; each of the three must be at most the next"
                )
        for before, after, found in self.counts:
            check_whole("a phase's new defects", found, least=0)
            if not 0 <= before <= after <= self.inputs or (found and before == after):
                raise UsageError(f"{found} defects cannot come from inputs {before} to {after}")
        check_whole("inspected", self.inspected, least=0)

    @classmethod
    def from_phases(
        cls,
        inputs: Sequence[float],
        hits: Sequence[Sequence[int]],
        changes: Sequence[float | None] | None = None,
        repeated: Sequence[float] | None = None,
        regressions: Sequence[Sequence[int]] | None = None,
    ) -> Self:
        """The new `inputs` of each phase, and the `hits` of each new defect that they found.

        Without the other three, the code is frozen. `changes` are the lines changed before each
        phase, or None where the size is not known. `repeated` are the earlier inputs that ran
        again in it, and `regressions` the hits of each new defect that one of those found.
        """
        columns = {"hits": hits, "changes": changes, "repeated": repeated}
        for name, column in (columns | {"regressions": regressions}).items():
            if column is not None and len(column) != len(inputs):
                raise UsageError(f"{len(inputs)} phases have inputs but {len(column)} have {name}")
        total: float = 0
        phases, exposures = [], []
        for at, new in enumerate(inputs):
            again = 0 if repeated is None else repeated[at]
            # Tests are run again because something has changed.
            change = (None if again else 0) if changes is None else changes[at]
            broken = () if regressions is None else regressions[at]
            phases.append(phase := _checked_phase(new, hits[at], change, again, broken, total))
            total += new
            exposures += [total] * (len(phase.hits) + len(phase.regressions))
        all_hits = tuple(y for phase in phases for y in (*phase.hits, *phase.regressions))
        telling = tuple(phase for _, phase in telling_phases(phases))
        is_frozen = not any(phase.is_changed for phase in telling)
        return cls(total, all_hits, tuple(exposures), _phases=() if is_frozen else telling)

    @classmethod
    def from_counts(cls, inputs: Sequence[float], new_defects: Sequence[int]) -> Self:
        """`inputs` of each phase (or its hours), and how many defects were new in it."""
        if len(inputs) != len(new_defects):
            raise UsageError(f"{len(inputs)} phases have inputs but {len(new_defects)} have counts")
        total: float = 0
        counts = []
        for phase_inputs, found in zip(inputs, new_defects, strict=True):
            check_inputs(phase_inputs)
            counts.append((total, total + phase_inputs, found))
            total += phase_inputs
        return cls(total, counts=tuple(counts))

    @property
    def found(self) -> int:
        """How many defects the inputs found."""
        return len(self.hits) + sum(found for _, _, found in self.counts)

    def with_phase(self, inputs: float, hits: Iterable[int] = ()) -> Self:
        """This evidence and one more phase, on the same code."""
        phase = _checked_phase(inputs, tuple(hits))
        total = self.inputs + inputs
        return replace(
            self,
            inputs=total,
            hits=(*self.hits, *phase.hits),
            exposures=(*self.exposures, *[total] * len(phase.hits)),
            _phases=(*self._phases, phase) if self._phases and inputs else self._phases,
        )

    def _as_frozen(self) -> Self:
        """Changing code as if it had not changed, and so without its regressions."""
        if not any(phase.regressions for phase in self._phases):
            return replace(self, _phases=())
        ends = (min(end, self.inputs) for end in accumulate(p.inputs for p in self._phases))
        phases = zip(self._phases, ends, strict=True)
        found = [(y, max(y, end)) for phase, end in phases for y in phase.hits if y <= self.inputs]
        hits, exposures = tuple(y for y, _ in found), tuple(end for _, end in found)
        return replace(self, hits=hits, exposures=exposures, _phases=())


def _checked_phase(
    inputs: float,
    hits: Sequence[int],
    change: float | None = 0,
    repeated: float = 0,
    regressions: Sequence[int] = (),
    earlier: float = 0,
) -> PhaseEvidence:
    check_inputs(inputs)
    check_inputs(repeated, "repeated")
    check_inputs(0 if change is None else change, "a change")
    if repeated > earlier:
        raise UsageError(f"{repeated:g} inputs cannot be repeated after only {earlier:g}")
    found, broken = _checked_hits(hits, inputs), _checked_hits(regressions, inputs + repeated)
    if broken and not repeated:
        raise UsageError("a phase with regressions needs repeated inputs, which found them")
    return PhaseEvidence(inputs, found, repeated, broken, change or 0, is_sized=change is not None)


def _checked_hits(hits: Sequence[int], inputs: float) -> tuple[int, ...]:
    if not isinstance(hits, Iterable):
        raise UsageError(f"each phase needs a list of its new defects' hits, not {hits!r}")
    for each in hits:
        check_whole("a defect's hits", each, least=1)
        if each > inputs:
            raise UsageError(f"a defect cannot have {each} hits in a phase of {inputs:g} inputs")
    return tuple(map(int, hits))


def check_inputs(inputs: object, what: str = "inputs") -> None:
    """Refuse an amount of inputs that is negative, infinite or no number."""
    if not (isinstance(inputs, Real) and 0 <= float(inputs) < math.inf):
        raise UsageError(f"{what} must be a number, zero or more, not {inputs!r}")


def check_whole(what: str, value: object, *, least: int) -> None:
    """Refuse a value that is not a whole number of at least `least`."""
    if not (isinstance(value, Real) and float(value) >= least and float(value).is_integer()):
        raise UsageError(f"{what} must be a whole number, {least} or more, not {value!r}")
