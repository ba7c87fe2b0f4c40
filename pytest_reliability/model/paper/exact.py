"""The size-biased model of Dey and Chakraborty, computed without sampling.

Sizes and the inclusion probability sum out, which leaves r, on a grid, and the number of
unfound defects. docs/paper-model.md derives the formulas.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import betainc

from ..distribution import Distribution
from ..evidence import Evidence, check_inputs
from ..posterior import FoundDefect, Threshold
from ..tabulated import Array, Inverted, Tabulated
from .base import PaperModel
from .grid import Grid, find_grid
from .sizes import FoundSizes
from .unfound import Arrangements, Outlook, Unfound, log_missed

_GRID_BUDGET = 150_000  # Cells times the cost of one.


class PaperPosterior(PaperModel):
    """Each part is computed when first asked for."""

    @cached_property
    def _found(self) -> FoundSizes:
        return FoundSizes(self.evidence, self._prior)

    @cached_property
    def _arrangements(self) -> Arrangements:
        return Arrangements(self.evidence.found, self._room)

    @cached_property
    def _grid(self) -> Grid:
        def log_density(logits: Array) -> Array:
            hazards = np.logaddexp(0, logits)
            missed = log_missed(self._prior, hazards, self.evidence.inputs)
            return self._found.log_likelihood(hazards) + self._arrangements.log_total(missed)

        cost = self._found.cost + self._room // 100 + 1
        most_cells = min(max(_GRID_BUDGET // cost, 40), 5000)
        return find_grid(log_density, sum(self.evidence.hits) + 16, most_cells)

    @cached_property
    def _unfound(self) -> Unfound:
        logits, weights = self._grid.nodes()
        hazards, inputs = np.logaddexp(0, logits), self.evidence.inputs
        log_counts = self._arrangements.log_weights(log_missed(self._prior, hazards, inputs))
        return Unfound.of(self._prior, hazards, inputs, weights, log_counts)

    @cached_property
    def _outlook(self) -> Outlook:
        return Outlook(self._unfound, self.evidence.found)

    @cached_property
    def _unfound_count(self) -> Distribution:
        return Tabulated.of_counts(self._unfound.joint.sum(0))

    @cached_property
    def r(self) -> Distribution:
        """Read off the grid."""
        return self._grid.r()

    @cached_property
    def psi(self) -> Distribution:
        """A mixture of beta distributions, one for each number of unfound defects."""
        weights = self._unfound.joint.sum(0)
        present = self.evidence.found + np.arange(len(weights)) + 1.0
        whole = self._max_defects + 2
        return Inverted(
            lambda value: float(weights @ betainc(present, whole - present, min(value, 1))),
            weights @ present / whole,
            weights @ (present * (present + 1)) / (whole * (whole + 1)),
        )

    @property
    def remaining_defects(self) -> Distribution:
        """The number of unfound defects, over all of the grid."""
        return self._unfound_count

    @cached_property
    def total_defects(self) -> Distribution:
        """The known defects and the unfound ones."""
        return self._found_and_unfound()

    def _found_and_unfound(self) -> Distribution:
        known = self.evidence.found + self.evidence.inspected
        return Tabulated.of_counts(self._unfound.joint.sum(0), first=known)

    @cached_property
    def remaining_size(self) -> Distribution:
        """The sum of the unfound defects' sizes."""
        return Inverted(
            lambda value: self._size_within(self._unfound, value),
            *self._unfound.size_moments(),
            whole=True,
        )

    @cached_property
    def risk(self) -> Distribution:
        """The chance of a hit that follows from r and the remaining size."""
        unfound = self._unfound
        return _Chance(lambda value: self._risk_within(unfound, value), *unfound.risk_moments())

    def new_defects(self, inputs: float) -> Distribution:
        """How many of the unfound defects those inputs will hit."""
        check_inputs(inputs)
        return _Forecast(self._outlook, inputs)

    def found_defects(self) -> Sequence[FoundDefect]:
        """Each found defect's size and chance of a hit, over all of the grid."""
        return self._found.estimates(self._unfound.hazards, self._unfound.joint.sum(1))

    def _reliability(self, threshold: Threshold, extra_inputs: float) -> float:
        within = self._size_within if threshold.kind == "size" else self._risk_within
        return within(self._outlook.survivors(extra_inputs), threshold.value)

    def _size_within(self, unfound: Unfound, limit: float) -> float:
        return unfound.size_within(float(math.floor(limit)))

    def _risk_within(self, unfound: Unfound, limit: float) -> float:
        if limit >= 1:
            return 1.0
        sizes = -math.log1p(-limit) / unfound.hazards
        return unfound.size_within(_mean_floor(sizes, self._grid.width))

    def _refit(self, evidence: Evidence) -> Self:
        return type(self)(evidence, self._prior)


def _mean_floor(values: Array, width: float) -> Array:
    """The mean of floor(value) across a cell of the grid, since it jumps within one."""

    def area(upto: Array) -> Array:
        whole = np.floor(upto)
        return np.asarray(whole * (upto - (whole + 1) / 2))

    reach = values * min(max(width, 1e-6), 1) / 2
    return (area(values + reach) - area(values - reach)) / np.maximum(2 * reach, 1e-300)


class _Chance(Inverted):
    def _quantile(self, probability: float) -> float:
        return min(super()._quantile(probability), 1.0)


class _Forecast(Inverted):
    """The mean costs little, for callers that try many numbers of inputs."""

    def __init__(self, outlook: Outlook, inputs: float) -> None:
        moments = outlook.discovery_moments(inputs)
        super().__init__(lambda count: self._table.cdf(count), *moments, whole=True)
        self._outlook, self._inputs = outlook, inputs

    @cached_property
    def _table(self) -> Tabulated:
        return Tabulated.of_counts(self._outlook.discoveries(self._inputs))
