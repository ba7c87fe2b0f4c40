"""Plain words for each assumption that the evidence strains."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from scipy.special import bdtrc

from ..errors import Notice
from ..model.evidence import FEW_DEFECTS
from ..rules.completeness import missing_shards
from ..rules.defect_status import is_regression
from ..rules.faults_of_tests import MENDED_TEST
from ..runs.phase import StoredPhase
from ..text.wording import amount, counted, listed, percent
from .campaign import Campaign
from .gate import Facts
from .leaders import leaders
from .refutation import MISS
from .stopping import RECENT_PHASES, ROUGH_BEYOND
from .types import Backtest, Variant

_MANY_TESTS, _MANY_SHARE = 5, 0.1
_MOST_READER_NOTICES = 10


def notices(
    facts: Facts, backtest: Sequence[Backtest], variants: Sequence[Variant]
) -> list[Notice]:
    """The gravest first, since a terminal shows only the first few."""
    campaign = facts.campaign
    return [
        *_optimistic_paper(facts, variants),
        *_missing_jobs(campaign),
        *_mended_tests(campaign),
        *_broad_excuses(campaign),
        *_missed_forecasts(backtest),
        *_unmatched_rules(campaign),
        *_unmatched_globs(campaign),
        *_old_tests(campaign),
        *_taken_as_frozen(campaign),
        *_churn(campaign),
        *_moved_tests(campaign),
        *_one_function(campaign),
        *_from_readers(campaign),
        *_tables(facts),
        *_reach(facts),
    ]


def _optimistic_paper(facts: Facts, variants: Sequence[Variant]) -> Iterator[Notice]:
    settings = facts.campaign.settings
    if settings.model != "paper" or facts.reliability < settings.confidence:
        return
    for variant in variants:
        is_safer = variant.model == "robust" or variant.name == "Each test counted once"
        if is_safer and (variant.reliability or 0) < settings.confidence:
            yield Notice(
                "paper-optimistic",
                f"The paper's model meets the target, but under '{variant.name}' reliability is "
                f"{percent(variant.reliability or 0, settings.confidence)}. "
                "Gate releases on the default settings.",
            )
            return


def _missing_jobs(campaign: Campaign) -> Iterator[Notice]:
    if running := len(campaign.snapshot.running):
        message = (
            f"{counted(running, 'other run is', 'other runs are')} still going, and not counted."
        )
        yield Notice("still-running", message)
    for gap in missing_shards(campaign.snapshot.current_runs):
        yield Notice("missing-shard", f"The last phase has {gap}.")
    if len(campaign.phases) > 1:
        before, now = ({run.environment for run in p.runs} for p in campaign.phases[-2:])
        if len(before) > 1 and (missing := sorted(before - now - {""})):
            message = f"The last phase has no results from {listed(missing)}; the one before had."
            yield Notice("missing-environment", message)


def _broad_excuses(campaign: Campaign) -> Iterator[Notice]:
    """Without a crash site, all that fails one check of a random test has one automatic ID."""
    known, current = campaign.catalogue, campaign.snapshot.end.current_runs
    excused = (d for d in (*known.defects, *known.ignored) if d.rule.accepted or d.rule.ignore)
    broad = [
        defect.label.id
        for defect in excused
        if defect.label.source == "automatic"
        and any(
            each.run.id in current and each.hits and not each.stored.signature.site
            for each in defect.occurrences
        )
    ]
    if broad:
        yield Notice(
            "broad-excuse",
            f"The rule for {listed(broad)} excuses every draw that fails the same check, whatever "
            "the bug. Give the known bug a rule with a message, or have the test skip its inputs.",
        )


def _missed_forecasts(backtest: Sequence[Backtest]) -> Iterator[Notice]:
    # A burst of regressions raises the bound by itself, and says nothing against the model.
    misses = [row for row in backtest if row.found < row.forecast.low or row.chance < MISS]
    if not misses:
        return
    # One miss in twenty is what a 95% interval promises.
    is_chance = bdtrc(len(misses) - 1, len(backtest), 0.05) > 0.1
    if is_chance and backtest[-1].chance >= MISS:
        return
    last = misses[-1]
    message = (
        f"{len(misses)} of {counted(len(backtest), 'past forecast')} missed: for {last.phase}, "
        f"about {amount(last.forecast.median)} new defects were forecast and {last.found:,} "
        "found"
    )
    if last.found_by_old_tests:
        message += f", {last.found_by_old_tests:,} of them by tests that had run before"
    leaning = "too hopeful" if last.found > last.forecast.high else "too gloomy"
    yield Notice("forecasts-missed", f"{message}. The estimates may be {leaning}.")


def _unmatched_rules(campaign: Campaign) -> Iterator[Notice]:
    unmatched = campaign.catalogue.unmatched_rules
    rules = [f"{n} ({r.id})" for n, r in enumerate(campaign.settings.rules, 1) if r in unmatched]
    if rules and campaign.phases:
        yield Notice(
            "rule-unmatched",
            f"No failure on record matches defect rule{'s' * (len(rules) > 1)} {listed(rules)}. "
            "Look for a typo or a changed ID with pytest-reliability defects.",
        )


def _unmatched_globs(campaign: Campaign) -> Iterator[Notice]:
    if campaign.phases and (globs := campaign.counter.unmatched_globs):
        yield Notice(
            "sampled-unmatched",
            f"sampled_inputs has {listed(globs)}, which matches no test with parameter cases. "
            "Name a whole function, class or file, and not some of a function's cases.",
        )


def _old_tests(campaign: Campaign) -> Iterator[Notice]:
    """The model takes the code for frozen here, though old tests keep finding new defects."""
    if campaign.is_changing:
        return
    later = [finding for finding in campaign.fitted if finding.phases[0] > campaign.first]
    old = sum(finding.came_from_old_tests for finding in later)
    if old >= 3 and 2 * old > len(later):
        yield Notice(
            "old-tests",
            f"{old:,} of the {len(later):,} defects found after the first phase came from tests "
            "that had run before. So the code is changing, and these settings take it as fixed. "
            "Use the default 'model' and 'repeats', or set 'since' to a stable version.",
        )


def _mended_tests(campaign: Campaign) -> Iterator[Notice]:
    """Only a person can tell a test that was out of date from one that was right."""
    tests = {
        each.stored.result.test: None
        for record in campaign.catalogue.ignored
        if record.rule.ignore == MENDED_TEST and is_regression(record)
        for each in record.occurrences
        if each.phase > campaign.last - RECENT_PHASES
    }
    if tests:
        yield Notice(
            "test-mended",
            f"{listed(list(tests))} began to fail, and passed again with no change to the product, "
            "so no defect is counted. If the failure was right, the defect is still there.",
        )


def _taken_as_frozen(campaign: Campaign) -> Iterator[Notice]:
    drawing = [p for p in campaign.phases[1:] if p.counts.drawn and not campaign.repeated[p.number]]
    if any(campaign.snapshot.changes[phase.number - 1] is None for phase in drawing):
        yield Notice(
            "taken-as-frozen",
            "Random inputs from runs with no revision are added up as if the code never changed. "
            "If it did, run in a git checkout, or give add --changed-lines.",
        )


def _churn(campaign: Campaign) -> Iterator[Notice]:
    pairs = list(pairwise(campaign.phases))

    def gone(phase: StoredPhase) -> int:
        return max(0, phase.counts.vanished - phase.counts.moved)

    def swapped(phase: StoredPhase) -> int:
        return min(gone(phase), phase.counts.new_tests)

    renamed = [phase for before, phase in pairs if _is_many(swapped(phase), before)]
    if renamed and campaign.settings.repeats == "once":
        yield Notice(
            "tests-renamed",
            f"In {listed([phase.name for phase in renamed])}, "
            f"{counted(sum(map(swapped, renamed)), 'test')} vanished as new ones appeared. If they "
            f"were only renamed they count twice: set 'since' to {renamed[-1].name}.",
        )
    for before, last in pairs[-1:]:
        if _is_many(gone(last) - swapped(last), before):
            where = f", most from {last.counts.vanished_from}" if last.counts.vanished_from else ""
            yield Notice(
                "tests-vanished",
                f"{gone(last):,} of the {before.counts.executed:,} tests of {before.name} "
                f"did not run in {last.name}{where}. Is a shard or a file missing?",
            )


def _moved_tests(campaign: Campaign) -> Iterator[Notice]:
    phase = campaign.snapshot.latest_phase
    if not phase or campaign.settings.repeats != "once":
        return
    if moved := phase.counts.moved - phase.counts.replaced:
        yield Notice(
            "tests-moved",
            f"{counted(moved, 'test')} of {phase.name} ran before in another folder "
            "or package. Moved or renamed in that way, a test is no fresh input.",
        )
    if phase.counts.replaced:
        yield Notice(
            "cases-replaced",
            f"{counted(phase.counts.replaced, 'parameter case')} of {phase.name} took the place of "
            "others, and added no input. If their IDs change in every run, give them fixed ones.",
        )


def _is_many(tests: int, before: StoredPhase) -> bool:
    return tests >= max(_MANY_TESTS, _MANY_SHARE * before.counts.executed)


def _one_function(campaign: Campaign) -> Iterator[Notice]:
    total = sum(map(campaign.test_inputs, campaign.phases))
    match leaders(campaign.suppliers, total):
        case [(parent, count)]:
            yield Notice(
                "one-function",
                f"{parent} supplies {count:,} of the {total:,} inputs, so the risk shown is mostly "
                "that of inputs like its own.",
            )


def _from_readers(campaign: Campaign) -> list[Notice]:
    stored = (each for p in reversed(campaign.phases) for run in p.runs for each in run.notices)
    return list(dict.fromkeys(stored))[:_MOST_READER_NOTICES]


def _tables(facts: Facts) -> Iterator[Notice]:
    phases = facts.campaign.phases
    if any(phase.totals for phase in phases):
        message = "A table without tests cannot show a fix, so its defects are assumed fixed."
        yield Notice("assumed-fixed", message)
    if facts.evidence.counts:
        message = "Hits are unknown, so risk is a rate for each unit of the table's inputs."
        yield Notice("counts-only", message)
    if replaced := [p.name for p in phases if sum(bool(run.totals) for run in p.runs) > 1]:
        message = f"Several tables give totals for {listed(replaced)}. Only the last one counts."
        yield Notice("totals-replaced", message)


def _reach(facts: Facts) -> Iterator[Notice]:
    stopping = facts.stopping
    if facts.needs_draws and stopping.best_case_leads:
        return  # The way ahead is in draws, and the gate's advice says how to get some.
    if stopping.inputs != 0 and not stopping.phase_inputs and facts.campaign.phases:
        message = "Recent phases added no fresh inputs, so more like them will never get there."
        yield Notice("no-fresh-inputs", message)
    if stopping.best_case_leads:
        yield Notice(
            "few-defects",
            f"With fewer than {FEW_DEFECTS} defects to learn from, how many remain is not known.",
        )
    elif stopping.rough:
        yield Notice(
            "far-extrapolation",
            f"The stop lies beyond {ROUGH_BEYOND} times the testing so far, so it is rough.",
        )
