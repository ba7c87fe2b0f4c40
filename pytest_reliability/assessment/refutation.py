"""Whether the history has *refuted* the model: its forecasts were too hopeful, beyond chance.

Only defects that new inputs found are held against it, since the risk is a claim about those. A
burst of regressions already raises the bound.
"""

import math
from collections.abc import Sequence

from scipy.special import bdtrc

from ..model.posterior import Threshold
from ..settings.values import DEFAULT_RISK
from .types import Backtest, Refutation

MISS = 0.025
"""A forecast that gave less chance than this to what was found was too hopeful."""
_BEYOND_CHANCE = 0.001


def refutation(
    trials: Sequence[Backtest], threshold: Threshold, confidence: float
) -> Refutation | None:
    """None if the misses may be chance, or if enough has been tested since to be trusted alone."""
    misses = [at for at, each in enumerate(trials) if each.chance < MISS]
    worst_first = sorted(trials[at].chance for at in misses)
    # For each miss, the chance of at least so many that are as bad.
    chances = (bdtrc(worse, len(trials), chance) for worse, chance in enumerate(worst_first))
    if min(chances, default=1) >= _BEYOND_CHANCE:
        return None
    risk = threshold.value if threshold.kind == "risk" else DEFAULT_RISK
    since = sum(each.inputs for each in trials[misses[-1] + 1 :])
    wanted = math.ceil(-math.log1p(-confidence) / risk - since)
    if wanted <= 0:
        return None
    return Refutation(len(misses), len(trials), trials[misses[-1]].phase, wanted)
