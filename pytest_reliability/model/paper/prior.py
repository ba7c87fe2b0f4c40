"""The settings of the paper's model, which both of its engines take."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from ...errors import UsageError
from ..evidence import Evidence

LOGIT_LIMIT = 20.0
"""The logit of r is uniform between minus this and this."""

_USUAL_MAX_DEFECTS = 500
_MOST_UNFOUND = 100_000


@dataclass(frozen=True)
class Prior:
    """A size is Poisson, with a mean that is Gamma(`size_shape`, rate `size_rate`)."""

    max_defects: int | None = None
    size_shape: float = 0.5
    size_rate: float = 0.01

    def __post_init__(self) -> None:
        _check_between("size_shape", self.size_shape, 0.01, 100)
        _check_between("size_rate", self.size_rate, 1e-6, 100)
        most = self.max_defects
        if most is not None and not (isinstance(most, Integral) and most >= 1):
            raise UsageError(f"max_defects must be a whole number, 1 or more, not {most!r}")

    def max_defects_for(self, evidence: Evidence) -> int:
        """The paper's M."""
        found = evidence.found
        automatic = max(_USUAL_MAX_DEFECTS, 4 * found)
        most = automatic if self.max_defects is None else int(self.max_defects)
        if most < found:
            raise UsageError(
                f"max_defects is {most}, but {found} defects have been found: "
                "raise it, or leave it unset"
            )
        if most > (limit := max(automatic, found + _MOST_UNFOUND)):
            raise UsageError(f"max_defects can be at most {limit} here, not {most}")
        return most

    @property
    def size_decay(self) -> float:
        """The prior's tail falls as exp(-size_decay * size)."""
        return math.log1p(self.size_rate)


def _check_between(name: str, value: object, low: float, high: float) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise UsageError(f"{name} must be between {low:g} and {high:g}, not {value!r}")
