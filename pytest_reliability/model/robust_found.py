"""What the robust model makes of the defects already found."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betainc, exp1, gammainc

from .distribution import Summary
from .evidence import Evidence
from .posterior import FoundDefect
from .robust_grid import Grid
from .robust_likelihood import (
    BROAD_HITS,
    COMMON_SHARE,
    TINY,
    Hits,
    batches,
    by_class,
    chance_found,
    log_missed,
)
from .robust_unfound import SIZE_OF_SCALE
from .tabulated import Array

_BAND = 0.7  # Nodes within this much of each other, in log scale, are pooled.
_TYPICAL_NODES = 64


def estimates(evidence: Evidence, grid: Grid, *, with_sizes: bool) -> list[FoundDefect]:
    hits = Hits.of(evidence)
    if not len(hits.defects):
        return []
    parts = [_moments(hits[part], grid) for part in batches(len(hits.defects), len(grid.weight))]
    weight, rate, rate_square, size, size_square = np.concatenate(parts, axis=1)
    # Hits are binomial, so they leave less doubt than a rate's as they near the exposure.
    doubt = (1 - hits.hits / (hits.exposure * evidence.inputs + 1))[:, None]
    by_kind = [each.reshape(len(each), 3, -1).sum(2) for each in (weight, rate, rate_square)]
    chance, chance_square = by_kind[1] / evidence.inputs, by_kind[2] / evidence.inputs**2
    detections = _summaries(by_kind[0], chance, chance_square, doubt, most=1)
    sizes = _summaries(weight, size, size_square, doubt) if with_sizes else [None] * len(weight)
    pairs = list(zip(evidence.hits, evidence.exposures, strict=True))
    found = dict(zip(sorted(set(pairs)), map(FoundDefect, sizes, detections), strict=True))
    return [found[pair] for pair in pairs]


def _moments(hits: Hits, grid: Grid) -> Array:
    """For each pair, by class and band of nodes: the weight, and two moments of rate and of size."""
    likelihoods = by_class(hits, grid.mix, grid.shape, grid.scale)
    per_likelihood = grid.weight / sum(likelihoods)
    band = np.floor(np.log(grid.scale) / _BAND)
    bands = (band[:, None] == np.unique(band)).astype(float)
    unit = SIZE_OF_SCALE / grid.scale[:, None]
    sized, sized_twice = bands * unit, bands * unit**2
    # A broad defect's prior is the limit of a gamma with no shape and no bound on its scale.
    priors = [*((shape, 1 / scale) for shape, scale in zip(*grid.classes, strict=True)), (0, 0)]
    moments = []
    for likelihood, (shape, inverse_scale) in zip(likelihoods, priors, strict=True):
        shape, scale = hits.hits[:, None] + shape, 1 / (hits.exposure[:, None] + inverse_scale)
        weight = likelihood * per_likelihood
        rate = weight * (shape * scale)
        square = rate * ((shape + 1) * scale)
        moments.append(
            [weight @ bands, rate @ bands, square @ bands, rate @ sized, square @ sized_twice]
        )
    return np.concatenate(moments, axis=2)


def _summaries(
    weight: Array, first: Array, second: Array, doubt: Array, most: float = np.inf
) -> list[Summary]:
    """Each row is a mixture of gammas, given by their weights and weighted moments."""
    row, column = np.nonzero(weight > 1e-5)
    mean = first.sum(1)
    sd = np.sqrt(np.maximum(second.sum(1) - mean**2, 0) * doubt[:, 0])
    weight, first, second = weight[row, column], first[row, column], second[row, column]
    scale = np.maximum((second / first - first / weight) * doubt[row, 0], 1e-12 * first / weight)
    shape = first / weight / scale

    def quantile(probability: float) -> Array:
        low, high = np.maximum(mean - 7 * sd, mean * 1e-4), mean + 7 * sd
        for _ in range(14):
            middle = np.sqrt(low * high)
            short = np.bincount(row, weight * gammainc(shape, middle[row] / scale)) < probability
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.sqrt(low * high)

    table = np.minimum([mean, sd, quantile(0.5), quantile(0.025), quantile(0.975)], most)
    return [Summary(*each) for each in table.T.tolist()]


def defects_with_hits_up_to(limits: Sequence[int], evidence: Evidence, grid: Grid) -> list[float]:
    """Supposes that a defect's hits all fall after the last exposure before its own."""
    hits = Hits.of(evidence)
    ends, phase = np.unique(hits.exposure, return_inverse=True)
    defects = np.bincount(phase, hits.defects)
    length = np.diff(ends, prepend=0)[:, None]
    start = ends[:, None] - length
    typical = np.searchsorted(
        np.cumsum(grid.weight), (np.arange(_TYPICAL_NODES) + 0.5) / _TYPICAL_NODES
    )
    shape, scale = (each[:, None, typical] for each in grid.classes)
    share = COMMON_SHARE[grid.mix[typical]]
    per_found = np.array([1 - share, share])[:, None] / chance_found(shape, scale, 0, 1)
    lasted = per_found * np.exp(log_missed(shape, scale, start))
    chance = scale * length / (1 + scale * ends[:, None])

    def with_more_hits(limit: int) -> Array:
        broad = _broad_beyond(max(limit, BROAD_HITS - 1), length / ends[:, None], evidence.inputs)
        in_classes = (lasted * betainc(limit + 1, shape, chance)).sum(0)
        return np.asarray(in_classes + hits.broad_weight * broad)

    with_any = with_more_hits(0) + TINY
    return [float(defects @ (1 - with_more_hits(each) / with_any).mean(1)) for each in limits]


def _broad_beyond(limit: int, share: Array, inputs: float) -> Array:
    """The sum of share^y / y over the hits y above `limit`, as an integral."""
    decay = -np.log(share) + 1 / max(inputs, 1)
    return np.asarray(exp1(decay * (limit + 0.5)))
