"""Whether the last run tested the whole product."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..defects.catalogue import totals_of
from ..history.header import RunHeader
from ..history.snapshot import StoredPhase
from ..wording import counted, listed
from .campaign import Campaign

_PHASES_TO_COMPARE = 20


def gaps(campaign: Campaign) -> list[str]:
    """Each reason why it did not."""
    phase, runs = campaign.snapshot.latest_phase, campaign.snapshot.standing_runs()
    if phase is None:
        return ["there is no run yet"]
    reasons = [problem.sentence for run in runs for problem in run.problems]
    reasons += missing_shards(runs)
    if totals_of(phase) is None:
        reasons += _thin_coverage(campaign, phase, runs)
    return list(dict.fromkeys(reasons))


def missing_shards(runs: Sequence[RunHeader]) -> Iterator[str]:
    present: dict[tuple[str, int], set[int]] = defaultdict(set)
    for run in runs:
        if run.shard:
            number, total = map(int, run.shard.split("/"))
            present[run.environment, total].add(number)
    for (environment, total), numbers in sorted(present.items()):
        if missing := [f"{n}/{total}" for n in range(1, total + 1) if n not in numbers]:
            where = f" on {environment}" if environment else ""
            yield f"no results from shard {listed(missing)}{where}"


def _thin_coverage(
    campaign: Campaign, phase: StoredPhase, runs: Sequence[RunHeader]
) -> Iterator[str]:
    executed = phase.tally.executed
    if not executed:
        yield "no test was executed"
        return
    standing = {run.id for run in runs}
    known = campaign.catalogue
    excused = [*known.ignored, *(dossier for dossier in known.defects if dossier.rule.accepted)]
    lost = {o.stored.key for each in excused for o in each.occurrences if o.run.id in standing}
    if 2 * len(lost) > executed:
        yield f"{len(lost):,} of its {executed:,} tests ended in an ignored or accepted failure"
    usual = max(each.tally.executed for each in campaign.phases[-_PHASES_TO_COMPARE:])
    is_mostly_old = 2 * phase.tally.new_tests <= executed
    if runs[-1].narrowed and is_mostly_old and 2 * executed < usual:
        yield f"pytest selected {counted(executed, 'test')}, and a recent phase ran {usual:,}"
