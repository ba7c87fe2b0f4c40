"""How many defects remain: the count that a fit to the low hits gives, with what no fit can tell.

Two things leave no trace in the hits. Some defects are far rarer than any that was found. And
written tests are chosen to cover the code, not drawn, so many defects may have a single hit while
few have none. Chao and Lin (2012) allow for the second by the share of all tests that has been run.
"""

import numpy as np

from ..distribution import Distribution
from ..tabulated import Array
from .grid import Grid
from .pools import Pools

# Values, and their chances.
_TIMES_AS_MANY = np.array([[1, 2, 4], [0.5, 0.35, 0.15]])
_SHARE_RUN = np.array([[0, 0.2, 0.4, 0.6, 0.8], [0.5, 0.15, 0.15, 0.12, 0.08]])

_HARDLY_SEEN, _STILL_POSSIBLE = 0.05, 0.01


def remaining(
    pools: Pools, mean: Array, excess: Array, singles: Array, offset: int
) -> Distribution:
    """`offset` plus the count, from its terms at each node and the single hits expected there."""
    (times, times_chance), (share, share_chance) = _TIMES_AS_MANY, _SHARE_RUN
    most = singles * (1 - share[:, None]) / np.maximum(share[:, None], 1e-12)
    factor = 1 / (1 / times[:, None, None] + mean / most)
    chance = np.outer(times_chance, share_chance).reshape(-1, 1)
    factor = factor.reshape(len(chance), -1)
    return pools.count(mean * factor, excess * factor**2, offset, chance)


def has_no_upper_end(grid: Grid) -> bool:
    """Whether the found defects may be the first of a crowd, each hardly ever hit.

    That is so when nearly all have one hit, and discovery is not slowing.
    """
    further_hits = (1 + grid.shape) * grid.scale
    return bool(grid.weight @ (further_hits < _HARDLY_SEEN) > _STILL_POSSIBLE)
