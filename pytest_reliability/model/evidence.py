"""All that either model sees of a test campaign."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

from ..errors import UsageError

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
    def from_phases(cls, inputs: Sequence[float], hits: Sequence[Sequence[int]]) -> Self:
        """`inputs` of each phase, and the `hits` of each of that phase's new defects."""
        if len(inputs) != len(hits):
            raise UsageError(f"{len(inputs)} phases have inputs but {len(hits)} have hits")
        total: float = 0
        exposures: list[float] = []
        for phase_inputs, phase_hits in zip(inputs, hits, strict=True):
            _check_phase(phase_inputs, phase_hits)
            total += phase_inputs
            exposures += [total] * len(phase_hits)
        return cls(total, tuple(int(y) for phase in hits for y in phase), tuple(exposures))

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
        """This evidence and one more phase."""
        hits = tuple(hits)
        _check_phase(inputs, hits)
        total = self.inputs + inputs
        return replace(
            self,
            inputs=total,
            hits=(*self.hits, *map(int, hits)),
            exposures=(*self.exposures, *[total] * len(hits)),
        )


def _check_phase(inputs: float, hits: Sequence[int]) -> None:
    check_inputs(inputs)
    if not isinstance(hits, Iterable):
        raise UsageError(f"each phase needs a list of its new defects' hits, not {hits!r}")
    for each in hits:
        check_whole("a defect's hits", each, least=1)
        if each > inputs:
            raise UsageError(f"a defect cannot have {each} hits in a phase of {inputs:g} inputs")


def check_inputs(inputs: object) -> None:
    """Refuse an amount of inputs that is negative, infinite or no number."""
    if not (isinstance(inputs, Real) and 0 <= float(inputs) < math.inf):
        raise UsageError(f"inputs must be a number, zero or more, not {inputs!r}")


def check_whole(what: str, value: object, *, least: int) -> None:
    """Refuse a value that is not a whole number of at least `least`."""
    if not (isinstance(value, Real) and float(value) >= least and float(value).is_integer()):
        raise UsageError(f"{what} must be a whole number, {least} or more, not {value!r}")
