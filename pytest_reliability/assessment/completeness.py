"""Whether the last run tested the whole product."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..runs.header import RunHeader
from ..runs.phase import StoredPhase
from ..runs.revisions import short_revision
from ..text.wording import counted, listed
from .campaign import Campaign

_PHASES_TO_COMPARE = 20


def gaps(campaign: Campaign, *, is_outdated: bool) -> list[str]:
    """Each reason why it did not."""
    phase, runs = campaign.snapshot.latest_phase, campaign.snapshot.standing_runs()
    if phase is None:
        return ["there is no run yet"]
    reasons = [
        problem.sentence + ("" if run is runs[-1] else f" (forget run {run.id} if it was redone)")
        for run in runs
        for problem in run.problems
    ]
    reasons += missing_shards(runs)
    if is_outdated:
        reasons.append(f"it tested {short_revision(runs[-1].revision)}, and the code has moved on")
    if phase.totals is None:
        reasons += _thin_coverage(campaign, phase, runs)
    return list(dict.fromkeys(reasons))


def missing_shards(runs: Sequence[RunHeader]) -> Iterator[str]:
    present: dict[tuple[str, int], set[int]] = defaultdict(set)
    for run in runs:
        for shard in run.shard.split():
            number, total = map(int, shard.split("/"))
            present[run.environment, total].add(number)
    for (environment, total), numbers in sorted(present.items()):
        if missing := [f"{n}/{total}" for n in range(1, total + 1) if n not in numbers]:
            where = f" on {environment}" if environment else ""
            hint = (
                "" if runs[-1].phase or runs[-1].revision else " (give all shards one phase name)"
            )
            yield f"no results from shard {listed(missing)}{where}{hint}"


def _thin_coverage(
    campaign: Campaign, phase: StoredPhase, runs: Sequence[RunHeader]
) -> Iterator[str]:
    executed = min(phase.counts.executed, sum(run.executed for run in runs))
    if not executed:
        yield "no test was executed"
        return
    standing = {run.id for run in runs}
    known = campaign.catalogue
    excused = [*known.ignored, *(record for record in known.defects if record.rule.accepted)]
    lost = {o.stored.key for each in excused for o in each.occurrences if o.run.id in standing}
    if 2 * len(lost) > executed:
        yield f"{len(lost):,} of its {executed:,} tests ended in an ignored or accepted failure"
    if runs[-1].narrowed:
        yield from _small_selection(campaign, phase, runs[-1])


def _small_selection(campaign: Campaign, phase: StoredPhase, last: RunHeader) -> Iterator[str]:
    """Paths or marks may pick the whole suite, or a new batch of tests, or only a corner."""
    selected, is_new_batch = (
        phase.counts.executed,
        2 * phase.counts.new_tests > phase.counts.executed,
    )
    if any(run.revision != last.revision for run in phase.runs):
        selected = max(run.executed for run in phase.runs if run.revision == last.revision)
        is_new_batch = False
    usual = max(each.counts.executed for each in campaign.phases[-_PHASES_TO_COMPARE:])
    if 2 * selected < usual and not is_new_batch:
        yield f"pytest selected {counted(selected, 'test')}, and a recent phase ran {usual:,}"
