"""The *hotspots*: test modules that still find rare defects."""

from collections import Counter

from ..runs.result import suite_in
from .campaign import Campaign
from .stopping import RECENT_PHASES
from .types import Hotspot

RARE_HITS = 2
"""Defects hit once or twice are the sign that more like them are unfound."""

_MOST_AREAS = 10
# As if each area had this many more barren inputs, so that one lucky test does not top the list.
_PRIOR_INPUTS = 20


def hotspots(campaign: Campaign) -> tuple[Hotspot, ...]:
    """The test modules whose recent inputs found the most rare defects, the best first."""
    recent = [phase for phase in campaign.phases if campaign.test_inputs(phase)][-RECENT_PHASES:]
    if not recent:
        return ()
    rare: Counter[str] = Counter()
    for finding in campaign.fitted:
        if finding.phases[0] >= recent[0].number and finding.hits[-1] <= RARE_HITS:
            rare.update(
                {_area(suite_in(each.stored.result.test)) for each in finding.record.occurrences}
            )
    inputs: Counter[str] = Counter()
    for parent, count in campaign.counter.by_parent(recent).items() if rare else ():
        inputs[_area(parent)] += count
    areas = sorted(area for area in rare if area and inputs[area])
    areas.sort(key=lambda area: -rare[area] / (inputs[area] + _PRIOR_INPUTS))
    return tuple(
        Hotspot(area, inputs[area], rare[area], 1000 * rare[area] / inputs[area])
        for area in areas[:_MOST_AREAS]
    )


def _area(suite: str) -> str:
    """A pytest module without its classes; any other suite as it is."""
    suite = suite.partition("::")[0]
    parts = suite.split(".")
    for at, part in enumerate(parts):
        if part.startswith("test_") or part.endswith("_test"):
            is_rest_classes = all(each[:1].isupper() for each in parts[at + 1 :])
            if is_rest_classes:
                return ".".join(parts[: at + 1])
    return suite
