"""The figures behind the charts, worked out only when a reporter asks."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from ..model.distribution import Summary
from ..model.posterior import Posterior
from .backtest import past_points
from .campaign import Campaign
from .chart_data import Bin, HitsBin, PastPoint, ThresholdTable
from .fitting import Fitter, arguments
from .stopping import leading_inputs, nearby_thresholds
from .types import Stopping

_PROJECTION_POINTS, _BEST_CASE_POINTS = 24, 10
_BEYOND_THE_STOP = (1.6, 2.2, 4.4)
"""Phases four times as large cover this much more in the same width of chart."""
_FORECAST_POINTS = 5
_BINS = 30
_HIT_LIMITS = (1, 2, 3, 4, 9, 19, 49)


class LazyCharts:
    """See `chart_data.Charts`."""

    def __init__(
        self, campaign: Campaign, fitter: Fitter, posterior: Posterior, stopping: Stopping
    ) -> None:
        self._campaign, self._fitter = campaign, fitter
        self._posterior, self._stopping = posterior, stopping
        self._reach = leading_inputs(stopping) or posterior.evidence.inputs or 1

    @cached_property
    def past(self) -> Sequence[PastPoint]:
        """One fit for each point, mostly shared with the back-test."""
        fitter, posterior = self._fitter, self._posterior
        phases = len(self._campaign.phases)
        now = PastPoint(phases, fitter.reliability(posterior), fitter.risk_bound(posterior))
        return [*past_points(self._campaign, fitter.exact()), now] if phases else []

    @cached_property
    def projection(self) -> Sequence[tuple[float, float]]:
        """Reliability at a few dozen amounts of further testing."""
        points = _BEST_CASE_POINTS if self._stopping.best_case_leads else _PROJECTION_POINTS
        # Closer together at first, where the curve bends most.
        steps = {round(1.25 * self._reach * (step / points) ** 1.5) for step in range(points + 1)}
        extras = sorted(
            steps | {round(self._reach * far) for far in _BEYOND_THE_STOP} | {self._reach}
        )
        return [(extra, self._fitter.reliability(*self._after(extra))) for extra in extras]

    def _after(self, extra: float) -> tuple[Posterior, float]:
        """The posterior to ask about further inputs, and how many it has yet to allow for."""
        if self._stopping.best_case_leads and extra:
            return self._fitter.exact().fit(self._posterior.evidence.with_phase(extra)), 0
        return self._posterior, extra

    @cached_property
    def discovery(self) -> Sequence[tuple[int, Summary]]:
        """A forecast for up to half as many phases again as there have been."""
        size = self._stopping.phase_inputs
        horizon = max(3, len(self._campaign.phases) // 2)
        steps = {math.ceil(horizon * (n + 1) / _FORECAST_POINTS) for n in range(_FORECAST_POINTS)}
        phases = sorted(steps) if size else []
        return [(more, self._posterior.new_defects(more * size).summary()) for more in phases]

    @cached_property
    def remaining(self) -> Sequence[Bin]:
        """The bins cover all but the far tails."""
        remaining = self._posterior.remaining_defects
        if remaining is None:
            return []
        low, middle, high = (int(remaining.quantile(each)) for each in (0.002, 0.5, 0.995))
        edges = _edges(low, high + 1, is_skewed=high - middle > 5 * (middle - low) + _BINS)
        below = [float(remaining.cdf(edge - 1)) if edge else 0.0 for edge in edges]
        return [
            Bin(start, end - 1, max(0.0, upto - before))
            for (start, end), (before, upto) in zip(pairwise(edges), pairwise(below), strict=True)
        ]

    @cached_property
    def hits(self) -> Sequence[HitsBin]:
        """The bins widen, since few defects have many hits."""
        hits = sorted(self._posterior.evidence.hits)
        if not hits:
            return []
        limits = [limit for limit in _HIT_LIMITS if limit < hits[-1]]
        fitted = [0, *self._posterior._defects_with_hits_up_to(limits), len(hits)]
        return [
            HitsBin(
                low + 1,
                high,
                bisect_right(hits, high) - bisect_right(hits, low),
                max(0.0, float(upto - before)),
            )
            for (low, high), (before, upto) in zip(
                pairwise([0, *limits, hits[-1]]), pairwise(fitted), strict=True
            )
        ]

    @cached_property
    def thresholds(self) -> ThresholdTable:
        """The amounts of testing run up to twice what the stop needs."""
        shares = (0, 0.1, 0.25, 0.5, 2)
        extras = sorted({self._reach, *(int(float(f"{self._reach * s:.2g}")) for s in shares)})
        futures = [self._after(extra) for extra in extras]
        rows = [
            (each, [float(p.reliability(**arguments(each), extra_inputs=x)) for p, x in futures])
            for each in nearby_thresholds(self._fitter.threshold)
        ]
        return ThresholdTable(extras, rows)


def _edges(start: int, end: int, *, is_skewed: bool) -> list[int]:
    if not is_skewed:
        width = math.ceil((end - start) / _BINS)
        return list(range(start, end + width, width))
    ratio = ((end + 1) / (start + 1)) ** (1 / _BINS)
    return sorted({round((start + 1) * ratio**step) - 1 for step in range(_BINS + 1)})
