"""The *back-test*: what would have been said after earlier phases, beside what then happened."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from .campaign import Campaign, Finding
from .chart_data import PastPoint
from .fitting import Fitter
from .refutation import MISS, inputs_for_trust
from .types import Backtest, Change, Defect, Phase

MOST_PHASES, _OLDER_FINDS = 20, 5
_LONG_HISTORY = 1000  # Phases. Each forecast then takes several times as long.
_LEVEL_WITHIN = 1.01


def _forecastable(campaign: Campaign) -> Sequence[int]:
    """The recent phases that added to earlier ones. The paper's model sees only their inputs.

    A few older finds are kept too, lest many small phases push a missed forecast out of sight.
    """
    sees_changes = campaign.settings.model == "robust"
    phases = [number for number, each in campaign.telling.items() if each.inputs or sees_changes]
    most = MOST_PHASES if len(phases) < _LONG_HISTORY else MOST_PHASES // 2
    older, recent = phases[1:-most], phases[1:][-most:]
    finds = [n for n in older if campaign.telling[n].hits or campaign.telling[n].unnamed]
    enough = inputs_for_trust(campaign.settings)
    return [*(n for n in finds[-_OLDER_FINDS:] if campaign.inputs_after(n) < enough), *recent]


def backtest(campaign: Campaign, fitter: Fitter) -> tuple[Backtest, ...]:
    """For each recent phase, the new defects that earlier phases forecast, and those found."""
    new: dict[int, list[Finding]] = defaultdict(list)
    for finding in campaign.fitted:
        new[finding.phases[0]].append(finding)
    rows, with_inputs = [], [number for number, inputs in campaign.inputs.items() if inputs]
    for number in _forecastable(campaign):
        phase, earlier = campaign.telling[number], fitter.fit(campaign.evidence(number - 1))
        defects = earlier._new_defects_in(phase, campaign.telling_through(number - 1))
        forecast, found = defects.summary(), len(new[number]) + campaign.unnamed_defects(number)
        rows.append(
            Backtest(
                campaign.name(number),
                forecast,
                found,
                inside=forecast.low <= found <= forecast.high,
                found_by_old_tests=sum(each.came_from_old_tests for each in new[number]),
                inputs_after=campaign.inputs_after(number),
                forecasts_since=len(with_inputs) - bisect_left(with_inputs, number),
                chance=1 - defects.cdf(found - len(phase.regressions) - 1),
            )
        )
    return (*(row for row in rows[:-MOST_PHASES] if row.chance < MISS), *rows[-MOST_PHASES:])


def past_point(campaign: Campaign, fitter: Fitter, phase: int) -> PastPoint:
    """What a report would have said just after that phase."""
    posterior = fitter.fit(campaign.evidence(through=phase))
    number = phase - campaign.first + 1
    return PastPoint(number, fitter.reliability(posterior), fitter.risk_bound(posterior))


def past_points(campaign: Campaign, fitter: Fitter) -> list[PastPoint]:
    """The points of the past reliability curve. The back-test has made most of their fits."""
    phases = {phase - 1 for phase in _forecastable(campaign)} | set(list(campaign.telling)[-1:])
    kept = _without_level_stretches(campaign, sorted(phases - {campaign.last}))
    return [past_point(campaign, fitter, phase) for phase in kept]


def _without_level_stretches(campaign: Campaign, phases: Sequence[int]) -> Iterator[int]:
    """Where next to nothing changed, the curve is level and needs no further point."""
    hits, inputs = None, 0.0
    evidence = pairwise(campaign.evidence(through=phase) for phase in (*phases, campaign.last))
    for phase, (now, then) in zip(phases, evidence, strict=True):
        if not (hits == now.hits == then.hits and then.inputs < _LEVEL_WITHIN * inputs):
            hits, inputs = now.hits, now.inputs
            yield phase


def last_change(
    campaign: Campaign, fitter: Fitter, last: Phase, defects: Sequence[Defect]
) -> Change:
    """What the last phase added, found and fixed, and the figures before it."""
    has_earlier_inputs = sum(campaign.inputs.values()) > last.inputs
    before = past_point(campaign, fitter, campaign.last - 1) if has_earlier_inputs else None
    cleared_now = {
        record.label.id
        for record in campaign.catalogue.defects
        if any(o.clearance and o.clearance.phase == campaign.last for o in record.occurrences)
    }
    return Change(
        inputs=last.inputs,
        new_defects=last.new_defects,
        fixed=tuple(d.id for d in defects if d.id in cleared_now and d.status == "fixed"),
        reliability_before=before.reliability if before else None,
        risk_bound_before=before.risk_bound if before else None,
    )
