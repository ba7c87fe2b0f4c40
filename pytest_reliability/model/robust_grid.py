"""The robust model's posterior, as weights on a grid of its parameters."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from .evidence import Evidence

Array = NDArray[np.float64]

BROAD_HITS = 5
_MIXES = [(0.0, 3.0)] + [(p, s) for p in (0.15, 0.35, 0.6, 0.8) for s in (3.0, 10.0, 30.0)]


@dataclass(frozen=True)
class Grid:
    """Rows are the two classes, columns the nodes. The unit of inputs is the whole campaign."""

    weight: Array
    shape: Array
    scale: Array
    members: Array


def _log_class(evidence: Evidence, a: Array, u: Array) -> tuple[Array, Array, Array]:
    total = evidence.inputs or 1
    pairs = Counter(zip(evidence.hits, evidence.exposures, strict=True))
    y, e, n = np.array([(*k, v) for k, v in pairs.items()], float).reshape(-1, 3).T[..., None]
    b, f, c = np.array([k for k in evidence.counts if k[2]], float).reshape(-1, 3).T[..., None]
    e, b, f = e / total, b / total, f / total
    hit = gammaln(y + a) - gammaln(a) - gammaln(y + 1) + y * np.log(u * e)
    hit -= (y + a) * np.log1p(u * e)
    cnt = -a * np.log1p(u * b) + np.log(-np.expm1(-a * np.log1p(u * (f - b) / (1 + u * b))))
    broad = np.where(y >= BROAD_HITS, 0.3 / math.log(max(total, 10)) / y, 0)
    log = np.vstack([hit, cnt]) - np.log(-np.expm1(-a * np.log1p(u)))
    return np.exp(log) + 1e-300, np.vstack([broad, 0 * c]), np.vstack([n, c])[:, 0]


def fit_grid(evidence: Evidence, shape: float | None) -> Grid:
    box = np.log([[0.01, 20], [0.01, 1000]])
    for _ in range(3):
        edges = [np.linspace(*side, 25) for side in box]
        rows, columns = ((e[1:] + e[:-1]) / 2 for e in edges)
        if shape:
            rows = np.log([shape])
        a, u = (np.exp(v).ravel() for v in np.meshgrid(rows, columns, indexing="ij"))
        rare, broad, n = _log_class(evidence, a, u)
        nodes = []
        for share, s in _MIXES:
            common = share * _log_class(evidence, np.array([2.0]), np.array([s]))[0]
            total = (1 - share) * rare + common + broad
            log = n @ np.log(total) - np.log(a / 0.5) ** 2 / 4.5 + (0 if share else math.log(3))
            members = 1 + (1 - share) * n @ (rare / total), n @ (common / total)
            nodes.append([log, a, 2 + 0 * a, u, s + 0 * a, *members])
        table = np.hstack(nodes)
        table = table[:, table[0] > table[0].max() - 12]
        kept = np.log(table[[1, 3]])
        step = (box[:, 1] - box[:, 0]) / 12
        box[:, 0] = np.maximum(box[:, 0], kept.min(1) - step)
        box[:, 1] = np.minimum(box[:, 1], kept.max(1) + step)
    weight = np.exp(table[0] - table[0].max())
    return Grid(weight / weight.sum(), table[1:3], table[3:5], table[5:7])
