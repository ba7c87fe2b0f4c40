"""How likely the finds are, if each change brings a cohort of defects. `cohorts.py` has the terms.

All cohorts share one gamma law of rates. A group's expected number of defects is free for the
first, and otherwise its lines, times a *density* of defects for each line, times its own luck.
The densities are the grid's mixes. Each group's number is integrated out by Laplace's method.
"""

import math

import numpy as np

from ..tabulated import Array
from .cohorts import HITS, Cohorts
from .likelihood import LOG_SCALE_LIMITS, Indices, log_missed

CHANGE_SHAPE = 1.0
"""Of the gamma that gives one change's luck. Lines are a weak guide, so it varies much."""
ERA_SHAPE = 6.0
"""The luck of many changes does not average out beyond this, since a project has its seasons."""
DISPERSION = 1.35
USUAL_DENSITY = 0.01
"""Of defects that a campaign could find, for each line. The prior falls away above it."""

# Each prior rises as this power of its quantity, as if it had seen that many defects. Together they
# stay near one, so that a clean record which all its changes have faced keeps its bound.
_DENSITY_SHAPE, _FIRST_SHAPE = 0.8, 0.25
_DENSITY_STEP = 0.7
_ROUNDS = 5


class CohortFinds:
    """The likelihood of the defects in the cells, which `found` may give in place of the real."""

    def __init__(self, cohorts: Cohorts, found: Array, dispersion: float) -> None:
        self.cohorts, self.dispersion = cohorts, dispersion
        self.defects = float(found.sum())
        self._clumps = found[found > 0] / dispersion
        self._hits = np.nonzero(found)[2]
        self._chances = (
            cohorts.chances[found[cohorts.found > 0] > 0] if self.defects else np.zeros(0)
        )
        least, most = LOG_SCALE_LIMITS
        self.log_scale_limits = least, most - math.log(cohorts.largest_phase)
        luck = 1 / (1 / (CHANGE_SHAPE * cohorts.changes) + 1 / ERA_SHAPE)
        self.shapes = np.append(_FIRST_SHAPE, luck)
        """Of each group's prior."""
        self._densities, self._log_priors = _densities(cohorts, self.defects)
        self.mixes = len(self._densities)

    def density(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """The defects that a line brings, with those that no campaign would find."""
        return np.asarray(self._densities[mix] / -np.expm1(log_missed(shape, scale, 1)))

    def pressure(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """The rate of the gamma posterior of each group's number of defects, on a last axis."""
        found, prior = self._found(shape, scale), self._prior_rates(mix, shape, scale)
        return found + prior

    def log_likelihood(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """At each node, with the log prior of its density."""
        found, prior = self._found(shape, scale), self._prior_rates(mix, shape, scale)
        numbers, _, log, sureness = self._fitted(shape, scale, found + prior)
        log = log - (numbers * (found + prior) + np.log(self.shapes + sureness) / 2).sum(-1)
        # The first group's prior is on its found defects, so that no law of rates gains by it.
        prior[..., 0] = found[..., 0]
        return np.asarray(log + np.log(numbers * prior) @ self.shapes + self._log_priors[mix])

    def members(self, mix: Indices, shape: Array, scale: Array) -> Array:
        """How many of the clumps of defects fall to each group."""
        members = self._fitted(shape, scale, self.pressure(mix, shape, scale))[1]
        return np.moveaxis(members, -1, 0)

    def _found(self, shape: Array, scale: Array) -> Array:
        missed = log_missed(shape[..., None], scale[..., None], self.cohorts.exposures)
        return np.asarray(-np.expm1(missed) @ self.cohorts.exposed.T / self.dispersion)

    def _prior_rates(self, mix: Indices, shape: Array, scale: Array) -> Array:
        per_line = np.append(0, self.shapes[1:] / self.cohorts.lines)
        return np.asarray(per_line / self.density(mix, shape, scale)[..., None])

    def _fitted(self, shape: Array, scale: Array, pressure: Array) -> tuple[Array, ...]:
        """Share the finds among the groups, again and again, to reach their likeliest numbers.

        It gives those, the shares, the finds' log likelihood, and how surely they fix each number.
        """
        if not self.defects:
            nothing = np.zeros_like(pressure)
            return self.shapes / pressure, nothing, nothing[..., 0], nothing
        chances = self._cell_chances(shape, scale[0])  # By row, column, cell and group.
        pressure = np.moveaxis(pressure, 0, 2)
        by_group = chances.swapaxes(2, 3)
        numbers = (self.shapes + self._clumps.sum() / len(self.shapes)) / pressure
        for _ in range(_ROUNDS):
            members = numbers * (self._clumps / (numbers @ by_group) @ chances)
            numbers = (self.shapes + members) / pressure
        expected = numbers @ by_group
        sureness = numbers**2 * (self._clumps / expected**2 @ chances**2)
        log = np.log(expected) @ self._clumps
        return tuple(np.moveaxis(each, 2, 0) for each in (numbers, members, log, sureness))

    def _cell_chances(self, shape: Array, scale: Array) -> Array:
        expected = scale[..., None] * self.cohorts.exposures
        shape = shape[..., None]
        of_hits = np.exp(-shape * np.log1p(expected))
        chances = np.empty((*scale.shape, *self._chances.shape[:2]))
        for hits in HITS:
            cells = self._hits == hits
            chances[..., cells, :] = np.tensordot(of_hits, self._chances[cells], (-1, -1))
            of_hits = of_hits * (expected / (1 + expected)) * ((shape + hits) / (hits + 1))
        return np.maximum(chances, 1e-100)


def _densities(cohorts: Cohorts, defects: float) -> tuple[Array, Array]:
    """The densities to try, and the log prior of each."""
    if not len(cohorts.lines):
        return np.ones(1), np.zeros(1)
    lines = cohorts.lines.sum()
    exposure = cohorts.lines @ cohorts.exposed[1:] @ cohorts.exposures / lines
    least = 0.05 * min(USUAL_DENSITY, 1 / lines)
    most = 10 * (defects + 2) / lines / max(exposure, 1e-3)
    logs = np.arange(math.log(least), math.log(max(most, 100 * least)), _DENSITY_STEP)
    ends = np.append(0, np.exp(logs + _DENSITY_STEP / 2))
    return np.exp(logs), np.log(np.diff((ends / (ends + USUAL_DENSITY)) ** _DENSITY_SHAPE))
