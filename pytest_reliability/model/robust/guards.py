"""Keeping an outage from improving the robust model's answer: several fits, and the worst.

An *outage* is one cause, such as a broken service, that fails many tests and may be taken for many
defects. A *scenario* is the evidence without some defects that an outage could have made. An
*excess* is more defects with like numbers of hits, at one exposure, than real defects would give. A
*burst* is one exposure that holds more defects than all later ones together.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..distribution import Distribution
from ..search import OUT_OF_REACH, least_inputs
from ..tabulated import Array
from .grid import quadrature
from .likelihood import BROAD_HITS, Finds, HitCounts

_EXCESS_SDS = 2
_LEAST_BURST = 20
_LEAST_BROAD_EXCESS = 50
_DISPERSION_AFTER_OUTAGE = 1.5  # Makes up for the real defects that are left out with it.
_DOUBTED, _TOO_MANY_TO_MATTER = 2, 100
_STEPS = 2**22


def without_outages(finds: Finds) -> list[Finds]:
    """The scenarios that differ from the finds as they are."""
    hits = finds.hits
    narrow = hits[hits.hits < BROAD_HITS]
    kept = [hits, narrow]
    if (in_excess := _in_excess(hits)).any():
        kept += [_thinned(hits, in_excess), narrow[(narrow.hits == 1) | ~_in_excess(narrow)]]
    if hits.defects[in_excess & (hits.hits >= BROAD_HITS)].sum() >= _LEAST_BROAD_EXCESS:
        finds = replace(finds, dispersion=max(finds.dispersion, _DISPERSION_AFTER_OUTAGE))
    return _distinct(replace(finds, hits=each) for each in kept)[1:]


def after_bursts(scenarios: list[Finds]) -> list[Finds]:
    """For each of the scenarios that has a burst, the scenario of what followed it."""
    return _distinct(filter(None, map(_after_a_burst, scenarios)))


def _distinct(scenarios: Iterable[Finds]) -> list[Finds]:
    def table(hits: HitCounts) -> bytes:
        return np.array([hits.defects, hits.hits, hits.exposure]).tobytes()

    return list({table(each.hits): each for each in scenarios}.values())


def _after_a_burst(finds: Finds) -> Finds | None:
    """If one exposure holds more defects than all later ones together: only what followed it.

    An early burst makes any later trickle look like the end of a steep fall.
    """
    hits = finds.hits[finds.hits.hits < BROAD_HITS]
    if not len(hits.defects) or len(finds.counts.defects):
        return None
    exposures, phase = np.unique(hits.exposure, return_inverse=True)
    defects = np.bincount(phase, hits.defects)
    burst = exposures[defects.argmax()]
    later = hits[hits.exposure > burst]
    if defects.max() < _LEAST_BURST or not 0 < later.defects.sum() < defects.max():
        return None
    later = replace(later, exposure=(later.exposure - burst) / (1 - burst))
    # A short sequel is stretched to half the campaign, lest its want of inputs decide the answer.
    length = max(1 - float(burst), 0.5)
    return replace(finds, hits=later, length=length, dispersion=_DISPERSION_AFTER_OUTAGE)


def cells_without_outages(found: Array) -> list[Array]:
    """The further scenario, if any, for the cells of changing code: by row, kind and hits.

    Defects of several hits suggest that changes are quickly tested. It leaves them out of rows
    with an excess, and a few more, since a short record would turn on one such defect.
    """
    by_hits, kept = found.sum(1), found.copy()
    bands = np.column_stack([by_hits[:, 1], by_hits[:, 2], by_hits[:, 3:].sum(1)])
    kept[_has_excess(bands), :, 2:] = 0
    several = kept[:, :, 2:].sum()
    if several < _TOO_MANY_TO_MATTER:
        kept[:, :, 2:] *= max(several - _DOUBTED, 0) / max(several, 1)
    return [] if np.array_equal(kept, found) else [kept]


def _in_excess(hits: HitCounts) -> NDArray[np.bool_]:
    """Which pairs share their exposure with an excess of defects that have like numbers of hits."""
    exposures, phase = np.unique(hits.exposure, return_inverse=True)
    band = np.ceil(np.log2(hits.hits)).astype(np.intp)
    defects = np.zeros((len(exposures), band.max(initial=0) + 1))
    np.add.at(defects, (phase, band), hits.defects)
    return _has_excess(defects)[phase]


def _has_excess(defects: Array) -> NDArray[np.bool_]:
    """Which rows have one. The columns are the defects of 1, 2, 3-4, 5-8 ... hits.

    Real defects seldom outnumber those of the band below, nor do those of 2 to 4 hits outnumber
    those of 1.
    """
    below = np.column_stack([defects[:, :-1], defects[:, 0]])
    above = np.column_stack([defects[:, 1:], defects[:, 1:3].sum(1)])
    return np.asarray((above - below > _EXCESS_SDS * np.sqrt(above + below)).any(1))


def _thinned(hits: HitCounts, in_excess: NDArray[np.bool_]) -> HitCounts:
    """Where there is an excess, no more defects of each number of hits than of any lower one."""
    defects = hits.defects.copy()
    for exposure in np.unique(hits.exposure[in_excess]):
        pairs = hits.exposure == exposure
        before_any_gap = hits.hits[pairs] == 1 + np.arange(pairs.sum())
        defects[pairs] = np.minimum.accumulate(defects[pairs] * before_any_gap)
    return replace(hits, defects=defects)[defects > 0]


class Worst(Distribution):
    """A quantity whose CDF is the least of several, and so has no moments in closed form.

    It takes values on a fine lattice, so that `cdf` and `quantile` agree to the last digit.
    """

    def __init__(self, cdf: Callable[[float], float], typical: float) -> None:
        self._cdf = cdf
        self._step = 2.0 ** math.floor(math.log2(typical)) / _STEPS

    @property
    def mean(self) -> float:
        """Found by numerical integration."""
        return self._moments[0]

    @property
    def sd(self) -> float:
        """Found by numerical integration."""
        return self._moments[1]

    def cdf(self, value: float) -> float:
        """The least of the CDFs, at the lattice's value just below."""
        if value > self._step * OUT_OF_REACH:
            return self._cdf(value)
        return self._cdf(value - value % self._step) if value >= 0 else 0.0

    def _quantile(self, probability: float) -> float:
        steps = least_inputs(lambda steps: self._cdf(steps * self._step), probability, scale=_STEPS)
        return self._step * (OUT_OF_REACH if steps is None else steps)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """From the chance of exceeding each value, integrated on a scale that turns logarithmic."""
        least, most = self._quantile(1e-4), self._quantile(1 - 1e-6)
        knee = self._step * _STEPS / 10
        places, weights = quadrature(48)
        reach = math.log1p((most - least) / knee)
        excess: Array = knee * np.expm1(reach * places)
        weights = weights * reach * (excess + knee) * [1 - self._cdf(least + v) for v in excess]
        mean, square = float(weights.sum()), float(2 * weights @ excess)
        return least + mean, math.sqrt(max(square - mean**2, 0))
