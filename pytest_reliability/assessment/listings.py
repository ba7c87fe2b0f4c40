"""The phases, defects and flaky tests of a campaign, as the reports list them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..defects.fixes import Fix
from ..defects.issues import page_of
from ..defects.mapping import FIX_PREFIX
from ..defects.waiting import seeds_to_show
from ..failures.records import DefectRecord, Occurrence
from ..failures.stored import StoredFailure
from ..model.phases import PhaseEvidence
from ..model.posterior import FoundDefect, Posterior
from ..rules.defect_status import is_flaky, is_regression, status_of, was_reopened
from ..rules.luck import draws_to_go
from ..runs.header import RunHeader
from ..runs.phase import StoredPhase
from ..runs.replays import OnParent
from ..runs.result import Outcome
from ..runs.revisions import short_revision
from ..settings.values import Settings
from .campaign import Campaign
from .types import Defect, FailureExample, FlakyTest, Ignored, Phase, RunRow


def list_phases(campaign: Campaign) -> tuple[Phase, ...]:
    """The included phases, with their outcomes and new defects."""
    worst: dict[int, dict[int, Outcome]] = defaultdict(dict)
    for each in campaign.snapshot.occurrences:
        outcome = Outcome.FLAKY if is_flaky(each) else each.stored.result.outcome
        tests = worst[each.phase]
        tests[each.test] = max(outcome, tests.get(each.test, outcome))
    new: dict[int, list[DefectRecord]] = defaultdict(list)
    for record in campaign.catalogue.defects:
        new[next((p for p in record.phases if p >= campaign.first), 0)].append(record)
    return tuple(_phase(campaign, p, worst[p.number], new[p.number]) for p in campaign.phases)


def _phase(
    campaign: Campaign,
    phase: StoredPhase,
    worst: Mapping[int, Outcome],
    new: Sequence[DefectRecord],
) -> Phase:
    outcomes = Counter(worst.values())
    problems = {(p.name, p.counted_as) for run in phase.runs for p in run.problems}
    others = Counter(counted_as for _, counted_as in problems)
    evidence = campaign.telling.get(phase.number, PhaseEvidence(0))
    return Phase(
        name=phase.name,
        passed=phase.counts.executed - outcomes[Outcome.FAILED] - outcomes[Outcome.ERRORED],
        failed=outcomes[Outcome.FAILED] + others[Outcome.FAILED],
        errored=outcomes[Outcome.ERRORED] + others[Outcome.ERRORED],
        skipped=phase.counts.skipped + others[Outcome.SKIPPED],
        flaky=outcomes[Outcome.FLAKY],
        inputs=campaign.inputs[phase.number],
        repeated=campaign.repeated[phase.number],
        new_defects=len(new) + campaign.unnamed_defects(phase.number),
        regressions=sum(is_regression(record) for record in new),
        changed_lines=evidence.lines if evidence.is_sized else None,
        runs=tuple(map(_run_row, phase.runs)),
    )


def _run_row(run: RunHeader) -> RunRow:
    problems = tuple(problem.sentence for problem in run.problems)
    return RunRow(run.id, run.recorded, run.environment, run.shard, problems)


def list_defects(campaign: Campaign, posterior: Posterior) -> tuple[Defect, ...]:
    """The defects of the included phases, and any earlier one that is still open."""
    records = (finding.record for finding in campaign.fitted)
    estimates = dict(zip(records, posterior.found_defects(), strict=True))
    defects = ((d, _defect(campaign, d, estimates.get(d))) for d in campaign.catalogue.defects)
    return tuple(
        defect
        for record, defect in defects
        if record.phases[-1] >= campaign.first or defect.status == "open"
    )


def _defect(campaign: Campaign, record: DefectRecord, estimate: FoundDefect | None) -> Defect:
    finding = campaign.findings.get(record)
    inspected = sum(row.hits for _, row in record.table_rows)
    hits, exposure = (finding.hits[-1], finding.exposures[-1]) if finding else (inspected, 0)
    assume_fixed, wait = campaign.settings.assume_fixed, exposure / max(hits, 1)
    snapshot = campaign.snapshot
    state = status_of(record, snapshot.end, inputs_per_hit=wait, assume_fixed=assume_fixed)
    label, failures = record.label, record.occurrences
    functions = {snapshot.parent_names[f.parent] for f in failures if f.stored.result.fresh_input}
    to_go = draws_to_go(state.lacking, functions, snapshot.last_drawing) if state.lacking else 0
    return Defect(
        id=label.id,
        title=label.title or (failures[0].stored.signature.title if failures else ""),
        source=label.source,
        status=state.status,
        regression=is_regression(record),
        reopened=was_reopened(record),
        hits=hits,
        exposure=exposure,
        first_phase=campaign.name(record.phases[0]),
        last_phase=campaign.name(record.phases[-1]),
        tests=_tests(failures),
        url=None if label.source == "automatic" else _url(campaign.settings, label.id),
        size=estimate.size if estimate else None,
        detection=estimate.detection if estimate else None,
        fixed_in=None,
        status_reason=state.reason,
        is_fixed_by_rule=state.is_by_rule,
        grouping_reason=label.reason,
        example=_example(failures[-1].stored) if failures else None,
        seeds=seeds_to_show(failures),
        draws_to_go=to_go,
    )


def _tests(failures: Iterable[Occurrence]) -> tuple[str, ...]:
    return tuple(sorted({each.stored.result.test for each in failures}))


def _url(settings: Settings, defect: str) -> str | None:
    return page_of(defect, settings.issue_url) if settings.issue_url else None


def _example(stored: StoredFailure) -> FailureExample:
    failure = stored.failure
    file, line = stored.signature.file, stored.signature.line
    if not file:
        file, line = failure.file, failure.line or 0
    return FailureExample(stored.result.test, failure.message, stored.text, file, line)


def with_fixes(
    defects: Sequence[Defect], fixes: Sequence[Fix], settings: Settings
) -> tuple[Defect, ...]:
    """The recorded defects with the commits that fixed them, and then those that only git knew."""
    fix_of = {record.label.id: fix for fix in fixes for record in fix.records}
    listed = {defect.id for defect in defects}
    # `since` may have left the recorded one out.
    others = {f.id: f for f in fixes if listed.isdisjoint(r.label.id for r in f.records)}
    return (
        *(_fixed(each, fix_of[each.id]) if each.id in fix_of else each for each in defects),
        *(_replayed(fix, settings) for fix in others.values()),
    )


def _fixed(defect: Defect, fix: Fix) -> Defect:
    """Its own tests still say whether it is open: it may have come back."""
    if defect.status in ("open", "accepted"):
        return defect
    return replace(defect, title=fix.label.title or defect.title, fixed_in=fix.replay.commit.id)


def _replayed(fix: Fix, settings: Settings) -> Defect:
    commit, failures = fix.replay.commit, fix.replay.failures
    return Defect(
        id=fix.id,
        title=fix.label.title,
        source="replay",
        status="fixed",
        regression=False,
        reopened=False,
        hits=0,
        exposure=0,
        first_phase="",
        last_phase="",
        tests=_proving_tests(fix),
        url=None if fix.id.startswith((FIX_PREFIX, "auto-")) else _url(settings, fix.id),
        size=None,
        detection=None,
        fixed_in=commit.id,
        status_reason=f"Commit {short_revision(commit.id)} fixed it.",
        is_fixed_by_rule=False,
        grouping_reason=fix.label.reason,
        example=_example(StoredFailure.of(failures[0], str)) if failures else None,
    )


def _proving_tests(fix: Fix) -> tuple[str, ...]:
    return tuple(sorted({t.test for each in fix.replays for t in each.tests_that(OnParent.FAILS)}))


def list_flaky(campaign: Campaign) -> tuple[FlakyTest, ...]:
    """The tests that were flaky in an included phase."""
    by_test: dict[str, list[Occurrence]] = defaultdict(list)
    for each in campaign.catalogue.flaky:
        if each.phase >= campaign.first:
            by_test[each.stored.result.test].append(each)
    return tuple(
        FlakyTest(test, len({each.run.id for each in seen}), campaign.name(seen[-1].phase))
        for test, seen in sorted(by_test.items())
    )


def list_ignored(campaign: Campaign, fixes: Sequence[Fix] = ()) -> tuple[Ignored, ...]:
    """The defects that a rule ignores, if an included phase saw them, and these ignored fixes."""
    rules = campaign.settings.closing_rules
    ignored = {fix.id: Ignored(fix.id, rules[fix.id].ignore, _proving_tests(fix)) for fix in fixes}
    ignored |= {
        record.label.id: Ignored(record.label.id, record.rule.ignore, _tests(record.occurrences))
        for record in campaign.catalogue.ignored
        if record.phases[-1] >= campaign.first
    }
    return tuple(ignored.values())
