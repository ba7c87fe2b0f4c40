"""How many hits the paper's model expects the found defects to have, to set beside the real."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betainc

from .prior import Prior
from .sizes import largest_size, log_size_weight, size_nodes


def defects_with_hits_up_to(
    limits: Sequence[int], exposures: Sequence[float], prior: Prior, hazard: float, *, phased: bool
) -> list[float]:
    """With `phased`, a defect's hits all fall after the last exposure before its own."""
    ends, defects = np.unique(np.array(exposures, dtype=float), return_counts=True)
    inputs = np.maximum(np.diff(ends, prepend=0) if phased else ends, 1)[:, None]
    sizes, spans = size_nodes(1, largest_size(prior.size_shape, prior.size_decay), 48)
    decay = prior.size_decay + hazard * np.maximum(ends[:, None] - inputs, 0)
    log_weight = log_size_weight(sizes, prior.size_shape, decay)
    weight = spans * np.exp(log_weight - log_weight.max(1, keepdims=True))
    weight /= (weight * -np.expm1(-hazard * sizes * inputs)).sum(1, keepdims=True)

    def with_more_hits(limit: int) -> float:
        able = inputs[:, 0] > limit
        more = betainc(limit + 1, inputs[able] - limit, -np.expm1(-hazard * sizes))
        return float(defects[able] @ (weight[able] * more).sum(1))

    return [max(len(exposures) - with_more_hits(limit), 0.0) for limit in limits]
