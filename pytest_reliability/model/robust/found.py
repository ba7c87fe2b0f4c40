"""What the robust model makes of the defects already found."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betainc, gammainc

from ..distribution import Summary
from ..evidence import Evidence
from ..posterior import FoundDefect
from ..tabulated import Array
from .grid import Grid
from .likelihood import (
    BROAD_HITS,
    TINY,
    HitCounts,
    batches,
    by_class,
    chance_found,
    classes,
    log_missed,
)
from .unfound import SIZE_OF_SCALE

_TYPICAL_NODES = 64


def estimates(evidence: Evidence, grid: Grid, *, with_sizes: bool) -> list[FoundDefect]:
    """Each found defect's chance of a hit and, if asked, its size."""
    if not evidence.hits:
        return []
    hits = HitCounts.of(evidence)
    # Hits are binomial, so they leave less doubt than a rate's as they near the exposure.
    doubt = 1 - hits.hits / (hits.exposure * evidence.inputs + 1)

    def summaries(unit: Array | float, most: float) -> list[Summary]:
        parts = batches(len(hits.defects), len(grid.weight))
        moments = np.concatenate([_moments(hits[part], grid, unit) for part in parts], axis=1)
        return _summaries(moments, doubt, most)

    detections = summaries(1 / evidence.inputs, most=1)
    sizes = summaries(SIZE_OF_SCALE / grid.scale, np.inf) if with_sizes else [None] * len(doubt)
    pairs = list(zip(evidence.hits, evidence.exposures, strict=True))
    found = dict(zip(sorted(set(pairs)), map(FoundDefect, sizes, detections), strict=True))
    return [found[pair] for pair in pairs]


def _moments(hits: HitCounts, grid: Grid, unit: Array | float) -> Array:
    """The weight and two moments of `unit` times the rate: by pair, then by class and band."""
    likelihoods = by_class(hits, grid.mix, grid.shape, grid.scale)
    per_likelihood = grid.weight / sum(likelihoods)
    # A broad defect's prior is the limit of a gamma with no shape and no bound on its scale.
    gammas = zip(*classes(grid.mix, grid.shape, grid.scale), strict=True)
    priors = [*gammas, (np.zeros_like(grid.shape), 1 / TINY)]
    moments = []
    for likelihood, (shape, scale) in zip(likelihoods, priors, strict=True):
        bands = _bands(1 + shape, scale, unit)
        shape, scale = hits.hits[:, None] + shape, unit / (hits.exposure[:, None] + 1 / scale)
        weight = likelihood * per_likelihood
        first = weight * (shape * scale)
        moments.append([each @ bands for each in (weight, first, first * ((shape + 1) * scale))])
    return np.concatenate(moments, axis=2)


def _bands(*values: Array | float) -> Array:
    """A column for each group of nodes whose values are all within the same doubling."""
    band = sum(np.floor(np.log2(each)) * 100**place for place, each in enumerate(values))
    return np.equal.outer(band, np.unique(band)).astype(float)


def _summaries(moments: Array, doubt: Array, most: float) -> list[Summary]:
    """Each row is a mixture of gammas, given by their weights and weighted moments."""
    weight, first, second = moments
    row, column = np.nonzero(weight > 1e-5)
    mean = first.sum(1)
    sd = np.sqrt(np.maximum(second.sum(1) - mean**2, 0) * doubt)
    weight, first, second = moments[:, row, column]
    scale = np.maximum((second / first - first / weight) * doubt[row], 1e-12 * first / weight)
    shape = first / weight / scale

    def quantile(probability: float) -> Array:
        low, high = np.maximum(mean - 7 * sd, mean * 1e-4), mean + 7 * sd
        for _ in range(14):
            middle = np.sqrt(low * high)
            short = np.bincount(row, weight * gammainc(shape, middle[row] / scale)) < probability
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.asarray(np.sqrt(low * high))

    table = np.minimum([mean, sd, quantile(0.5), quantile(0.025), quantile(0.975)], most)
    return [Summary(*each) for each in table.T.tolist()]


def defects_with_hits_up_to(limits: Sequence[int], evidence: Evidence, grid: Grid) -> list[float]:
    """Supposes that a defect's hits all fall after the last exposure before its own."""
    if not evidence.hits:
        return [0.0] * len(limits)
    shares = np.divide(evidence.exposures, evidence.inputs)
    ends, phase, defects = np.unique(shares, return_inverse=True, return_counts=True)
    length = np.diff(ends, prepend=0)
    # More hits than the phase had fresh inputs came from old tests, and so from anywhere.
    is_overfull = np.bincount(phase, evidence.hits) > length * evidence.inputs
    length = np.where(is_overfull, ends, length)[:, None]
    start = ends[:, None] - length
    steps = (np.arange(_TYPICAL_NODES) + 0.5) / _TYPICAL_NODES
    typical = np.searchsorted(np.cumsum(grid.weight), steps)
    shape, scale = (each[:, None, typical] for each in classes(grid.mix, grid.shape, grid.scale))
    lasted = np.exp(log_missed(shape, scale, start)) / chance_found(shape, scale, 0, 1)
    lasted *= grid.members[:, None, typical] + TINY
    chance = scale * length / (1 + scale * ends[:, None])
    broad = max(evidence.found - float(grid.members.sum(0) @ grid.weight), 0)

    def with_more_hits(limit: int) -> Array:
        return np.asarray((lasted * betainc(limit + 1, shape, chance)).sum(0))

    with_any = with_more_hits(0) + TINY
    in_classes = defects * max(1 - broad / len(evidence.hits), 0)
    return [
        float(in_classes @ (1 - with_more_hits(limit) / with_any).mean(1))
        + broad * _broad_share_up_to(limit, evidence.inputs)
        for limit in limits
    ]


def _broad_share_up_to(limit: int, inputs: float) -> float:
    """A broad defect's hits are uniform in their logarithm."""
    reach = np.log([BROAD_HITS - 0.5, max(inputs, BROAD_HITS) + 0.5])
    return float(np.interp(np.log(limit + 0.5), reach, [0, 1]))
