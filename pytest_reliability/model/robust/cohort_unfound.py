"""The defects not yet found in any cohort: their number and their total rate.

At each node, a group's number of defects is gamma, and so its unfound ones are negative binomial.
"""

from functools import cached_property

import numpy as np

from ..distribution import Distribution
from ..phases import PhaseEvidence
from ..tabulated import Array
from .cohort_likelihood import CHANGE_SHAPE, CohortFinds
from .grid import Resolution, fit_grid
from .likelihood import chance_found, log_missed
from .pools import Pools, Total
from .remaining import remaining
from .unfound import SIZE_OF_SCALE


class UnfoundInCohorts:
    """One fit to the cells, and what it says of the rest. Inputs are counted in campaigns."""

    def __init__(self, finds: CohortFinds, shape: float | None, resolution: Resolution) -> None:
        self.grid = grid = fit_grid(finds, shape, resolution)
        self._finds, self._cohorts = finds, finds.cohorts
        self._pools = Pools(grid, min(finds.defects, 400), finds.dispersion)
        # Nodes that differ only in density share a law of rates, which is most of the work.
        laws, self._law = np.unique(grid.shape + 1j * grid.scale, return_inverse=True)
        used = self._cohorts.exposed.any(0)
        self._exposures, self._used = self._cohorts.exposures[used], used
        self._shape, self._scale = laws.real[:, None], laws.imag[:, None]
        # As in frozen code, these are in defects, and the dispersion then makes clumps of them.
        self._successes = (finds.shapes + grid.members.T) * finds.dispersion
        self._odds = 1 / (finds.pressure(grid.mix, grid.shape, grid.scale) * finds.dispersion)

    def count(self, offset: int = 0) -> Distribution:
        """How many there are, plus `offset`."""
        missed = self._rate_moments(0)[0]
        # Good and Turing: the unfound rate, over a campaign, is what the single hits come to.
        singles = self._rate_terms(0)[1]
        return remaining(self._pools, *self._count_terms(missed), singles, offset)

    def found_by(self, extra_inputs: float) -> Distribution:
        """How many of them so many more inputs will find."""
        found = chance_found(self._shape, self._scale, self._exposures, extra_inputs)
        return self._pools.count(*self._count_terms(found))

    def found_in(self, phase: PhaseEvidence) -> Distribution:
        """How many new defects a further phase will find, those of its own change among them."""
        grid, campaign = self.grid, self._cohorts.campaign
        new, again = phase.inputs / campaign, phase.repeated / campaign
        extra = np.maximum(again - self._exposures, 0) + new
        found = chance_found(self._shape, self._scale, self._exposures, extra)
        mean, excess = self._count_terms(found)
        brought = self._finds.density(grid.mix, grid.shape, grid.scale)
        brought *= self._cohorts.lines_before(phase) * self._cohorts.with_broad
        brought *= chance_found(grid.shape, grid.scale, 0, new + again)
        return self._pools.count(mean + brought, excess + brought**2 / CHANGE_SHAPE)

    @cached_property
    def rate_now(self) -> Total:
        """Their total rate."""
        return self.rate(0)

    def rate(self, extra_inputs: float) -> Total:
        """The total rate of those that outlast so many more inputs."""
        return self._pools.total(self._rate_terms(extra_inputs), 1)

    def size(self, extra_inputs: float) -> Total:
        """The total size of those that outlast so many more inputs."""
        return self._pools.total(self._rate_terms(extra_inputs), SIZE_OF_SCALE / self.grid.scale)

    def shares_of_rate(self) -> tuple[float, float]:
        """How much of the expected rate all changes brought, and how much the recent ones."""
        rates, numbers = self._rate_moments(0)[1], self._successes * self._odds
        every, recent = (
            self.grid.weight @ (numbers * self._by_group(rates, exposed))
            for exposed in (self._cohorts.exposed, self._cohorts.exposed_recent)
        )
        return float(every[1:].sum() / every.sum()), float(recent.sum() / every.sum())

    def _by_group(self, values: Array, exposed: Array) -> Array:
        """Values by law and exposure, as their means by node and group."""
        return np.asarray((values @ exposed[:, self._used].T)[self._law])

    def _count_terms(self, chances: Array) -> tuple[Array, Array]:
        odds = self._odds * self._by_group(chances, self._cohorts.exposed)
        return (self._successes * odds).sum(1), (self._successes * odds**2).sum(1)

    def _rate_moments(self, extra_inputs: float) -> list[Array]:
        """The chance that a defect is unfound, and that times each of its rate's first moments."""
        exposures = self._exposures + extra_inputs
        scale = self._scale / (1 + self._scale * exposures)
        moments = [np.exp(np.maximum(log_missed(self._shape, self._scale, exposures), -100))]
        for power in range(3):
            moments.append(moments[-1] * (self._shape + power) * scale)
        return moments

    def _rate_terms(self, extra_inputs: float) -> Array:
        odds, mean, square, cube = (
            self._odds * self._by_group(each, self._cohorts.exposed)
            for each in self._rate_moments(extra_inputs)
        )
        third = cube + mean * (3 * square + 2 * mean * mean)
        terms = (np.log1p(odds), mean, square + mean * mean, third)
        return np.array([np.einsum("ng,ng->n", self._successes, each) for each in terms])
