"""Whether the history has *refuted* the model: its forecasts were too hopeful, beyond chance.

Only defects that new inputs found are held against it, since the risk is a claim about those. A
burst of regressions already raises the bound.
"""

import math
from collections.abc import Sequence

from scipy.special import bdtrc

from ..settings.values import DEFAULT_RISK, Settings
from .types import Backtest, Refutation

MISS = 0.025
"""A forecast that gave less chance than this to what was found was too hopeful."""
_BEYOND_CHANCE = 0.001


def refutation(rows: Sequence[Backtest], settings: Settings) -> Refutation | None:
    """None if the misses may be chance, or if enough has been tested since to be trusted alone."""
    misses = [row for row in rows if row.chance < MISS]
    if not any(_is_beyond_chance(misses[start:], len(rows)) for start in range(len(misses))):
        return None
    wanted = math.ceil(inputs_for_trust(settings) - misses[-1].inputs_after)
    return Refutation(len(misses), len(rows), misses[-1].phase, wanted) if wanted > 0 else None


def inputs_for_trust(settings: Settings) -> float:
    """As many as a clean record needs to meet the target."""
    return -math.log1p(-settings.confidence) / (settings.max_risk or DEFAULT_RISK)


def _is_beyond_chance(misses: Sequence[Backtest], forecasts: int) -> bool:
    """Whether, for any of them, so many that are as bad are too unlikely."""
    forecasts = max(forecasts, misses[0].forecasts_since)
    worst_first = enumerate(sorted(row.chance for row in misses))
    return any(bdtrc(worse, forecasts, chance) < _BEYOND_CHANCE for worse, chance in worst_first)
