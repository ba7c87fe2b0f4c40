"""The one function that turns a history into an `Assessment`."""

from collections.abc import Sequence
from dataclasses import fields, replace

from ..errors import Notice
from ..failures.records import occurrences_of
from ..git.base import Differ
from ..git.survey import Surveyor
from ..history.snapshot import Snapshot
from ..model.distribution import Distribution
from ..model.phases import RECENT_CHANGES
from ..model.posterior import Posterior
from ..rules.completeness import gaps_in_phase, gaps_in_runs
from ..settings.project import REPLAY_COMMAND
from ..settings.values import Settings
from .backtest import backtest, last_change
from .campaign import Campaign
from .charts import LazyCharts
from .drawing import summarise_drawing
from .fitting import Fitter
from .fix_history import fix_history
from .gate import Facts, decide
from .hotspots import hotspots
from .listings import list_defects, list_flaky, list_ignored, list_phases, with_fixes
from .notices import notices
from .outlook import Outlook
from .past import past_of
from .refutation import refutation
from .sensitivity import after_replay, sensitivity
from .types import Assessment, CodeChanges, Convergence, Estimates, Forecast
from .untested import judge_untested


def assess(
    snapshot: Snapshot,
    settings: Settings,
    *,
    is_stored: bool = True,
    gaps: Sequence[str] = (),
    differ: Differ | None = None,
    surveyor: Surveyor | None = None,
    replay_command: str = REPLAY_COMMAND,
) -> Assessment:
    """Work out every figure of a report, and the verdict.

    `is_stored` is false for files that were read only for this assessment. `gaps` are those that
    the history cannot know, such as that the code has changed since the last run. `differ`
    finds the changed lines, if there is coverage to compare them with. `surveyor` asks git about
    the tested commit's past.
    """
    campaign, fitter = Campaign(snapshot, settings), Fitter(settings)
    if not campaign.has_counts:
        settings.check_risk_is_a_chance()
    posterior = fitter.fit(campaign.evidence())
    past = replace(past_of(campaign, surveyor), command=replay_command)
    outlook = Outlook(campaign, fitter, posterior, past)
    planner, stopping, phases = outlook.planner, outlook.planner.stopping, list_phases(campaign)
    untested = judge_untested(snapshot, settings, differ, is_stored=is_stored)
    exact, estimates = fitter.exact(), _estimates(posterior, outlook.risk)
    past_forecasts = backtest(campaign, exact)
    facts = Facts(
        campaign,
        posterior.evidence,
        posterior.notices,
        list(dict.fromkeys([*gaps, *_gaps(campaign)])),
        fitter.threshold,
        outlook.reliability,
        stopping,
        list_defects(campaign, posterior),
        list_flaky(campaign),
        list_ignored(campaign, past.ignored),
        untested.check,
        refutation(past_forecasts, settings),
        list(outlook.written_tests.checks()),
        outlook.written_tests.fall_short,
        outlook.streak,
    )
    variants = sensitivity(campaign, fitter, posterior, outlook.own_inputs)
    change = last_change(campaign, exact, phases[-1], facts.defects) if phases[1:] else None
    size = stopping.phase_inputs
    assessment = Assessment(
        model=settings.model,
        engine=settings.engine,
        repeats=settings.repeats,
        counts_only=bool(posterior.evidence.counts),
        inputs=posterior.evidence.inputs,
        phases=phases,
        defects=with_fixes(facts.defects, past.fixes, settings),
        flaky_tests=facts.flaky,
        ignored=facts.ignored,
        estimates=estimates,
        remaining_at_least=_at_least(posterior, estimates),
        code_changes=_code_changes(campaign, posterior),
        risk_bound=float(outlook.risk.quantile(settings.confidence)),
        threshold=fitter.threshold,
        confidence=settings.confidence,
        reliability=facts.reliability,
        stopping=stopping,
        plans=planner.plans(),
        cost=planner.cheapest(),
        forecast=Forecast(size, planner.posterior.new_defects(size).summary() if size else None),
        backtest=past_forecasts,
        refutation=facts.refutation,
        sensitivity=variants,
        change=change,
        hotspots=hotspots(campaign),
        convergence=_convergence(posterior),
        untested_change=untested.change,
        replay=outlook.written_tests.summary(sets_risk=outlook.is_overruled),
        fix_history=fix_history(past),
        verdict=decide(facts),
        notices=(
            *posterior.notices,
            *outlook.written_tests.notices(),
            *(_no_history(snapshot) if is_stored else ()),
            *untested.notices,
            *notices(facts, past_forecasts, variants),
        ),
        charts=LazyCharts(planner.campaign, fitter, planner.posterior, stopping),
        draws=getattr(posterior, "draws", None),
        drawing=summarise_drawing(facts, outlook),
    )
    return _overruled(assessment) if outlook.is_overruled else assessment


def _overruled(assessment: Assessment) -> Assessment:
    """Without the figures that would explain a risk which is not the one reported."""
    change = assessment.change
    return replace(
        assessment,
        code_changes=None,
        change=change and replace(change, reliability_before=None, risk_bound_before=None),
        sensitivity=after_replay(assessment),
    )


def _gaps(campaign: Campaign) -> list[str]:
    snapshot, known = campaign.snapshot, campaign.catalogue
    runs = snapshot.current_runs
    current = {run.id for run in runs}
    excused = occurrences_of([*known.ignored, *(d for d in known.defects if d.rule.accepted)])
    # A test that kept drawing is not lost to a failure of a few draws.
    drawn = (test for run in runs if run.drawing for test in run.drawing.tests)
    sound = {test.test for test in drawn if 2 * test.failures < test.draws}
    lost = (each for each in excused if snapshot.parent_names[each.parent] not in sound)
    return [
        *gaps_in_runs(runs, snapshot.broken_runs, snapshot.unsharded, snapshot.running),
        *gaps_in_phase(
            runs,
            snapshot.latest_phase,
            phases=campaign.phases,
            excused_tests=len({each.stored.key for each in lost if each.run.id in current}),
        ),
    ]


def _estimates(posterior: Posterior, risk: Distribution) -> Estimates:
    names = (field.name for field in fields(Estimates))
    distributions = (risk if name == "risk" else getattr(posterior, name) for name in names)
    return Estimates(*(each.summary() if each else None for each in distributions))


def _at_least(posterior: Posterior, estimates: Estimates) -> float | None:
    remaining = estimates.remaining_defects
    return remaining.low if remaining and posterior._has_no_upper_count else None


def _code_changes(campaign: Campaign, posterior: Posterior) -> CodeChanges | None:
    if not (shares := posterior._shares_of_risk()):
        return None
    changes = [campaign.telling[phase] for phase in campaign.changes]
    return CodeChanges(
        count=len(changes),
        lines=sum(each.lines for each in changes),
        of_unknown_size=sum(not each.is_sized for each in changes),
        share_of_risk=shares[0],
        recent=min(RECENT_CHANGES, len(changes)),
        recent_share_of_risk=shares[1],
    )


def _convergence(posterior: Posterior) -> tuple[Convergence, ...]:
    return tuple(
        Convergence(parameter, float(each.r_hat), float(each.effective_draws))
        for parameter, each in getattr(posterior, "diagnostics", {}).items()
    )


def _no_history(snapshot: Snapshot) -> Sequence[Notice]:
    if len(snapshot.runs) > 1:
        return ()
    state = "This is the only run in the history" if snapshot.runs else "There is no history yet"
    return [Notice("no-history", f"{state}. In CI, keep the history from one job to the next.")]
