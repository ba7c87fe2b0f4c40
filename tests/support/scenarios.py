"""Short ways to write runs and assess them."""

from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

from pytest_reliability import Failure, Outcome, Result, Run
from pytest_reliability.assessment.assess import assess
from pytest_reliability.assessment.campaign import Campaign
from pytest_reliability.assessment.fitting import Fitter
from pytest_reliability.assessment.listings import (
    list_defects,
    list_flaky,
    list_ignored,
    list_phases,
)
from pytest_reliability.history.store import History
from pytest_reliability.runs.changes import NO_CHANGE
from pytest_reliability.runs.drawing import Drawing, DrawnTest
from pytest_reliability.runs.run import RunBuilder
from pytest_reliability.settings.defect_rules import parse_rules
from pytest_reliability.settings.values import Settings

SUITE = "tests.test_app"


def passes(numbers, **fields):
    """Passing tests: `passes(3)` are those numbered 0 to 2, and any range will do."""
    numbers = range(numbers) if isinstance(numbers, int) else numbers
    return [Result(SUITE, f"test_{number}", Outcome.PASSED, **fields) for number in numbers]


def failure(number, *defects, message="assert False", outcome=Outcome.FAILED, **fields):
    return Result(SUITE, f"test_{number}", outcome, Failure(message), defects, **fields)


def skip(number):
    return Result(SUITE, f"test_{number}", Outcome.SKIPPED)


def run(*results, **labels):
    """A run of these results and lists of results. Of two for one test, the worse stands."""
    flat = [each for part in results for each in (part if isinstance(part, list) else [part])]
    return replace(Run.from_results(flat), **labels)


def drew(number, draws, *kinds, exhausted=False):
    """What one test gives in an until-run. A kind of failure is a defect, its hits and seeds."""
    passed = Result(SUITE, f"test_{number}", Outcome.PASSED, fresh_input=not exhausted)
    passed = replace(passed, examples=draws)
    failures = (
        (Failure(f"assert {defect}", seeds=tuple(seeds), hits=hits), (defect,))
        for defect, hits, *seeds in kinds
    )
    failed = partial(replace, passed, outcome=Outcome.FAILED)
    return [passed, *(failed(failure=its, defects=defects) for its, defects in failures)]


def run_of_tests(*tests, **labels):
    """A run of tests that each gave a list of results."""
    builder = RunBuilder()
    for results in tests:
        builder.add_test(results)
    return replace(builder.build(), **labels)


def until_run(*tests, **labels):
    """A run that went on drawing, from tests as `drew` gives them."""
    drawn = (DrawnTest(t[0].test, t[0].examples, 0, 1.0, not t[0].fresh_input) for t in tests)
    return run_of_tests(*tests, drawing=Drawing("time", 1.0, 1, tuple(drawn)), **labels)


def settings(rules=(), **values):
    return Settings.of(rules=parse_rules(list(rules), "rules"), **values)


@contextmanager
def _history_of(runs):
    with History.in_memory() as history:
        for each in runs:
            history.add([each])
        yield history


def assessed(*runs, differ=None, **values):
    with _history_of(runs) as history:
        return assess(history.snapshot(), settings(**values), differ=differ)


def listing_of(snapshot, settings):
    """What an assessment would list and give to the model, at a tenth of its cost."""
    campaign = Campaign(snapshot, settings)
    evidence = campaign.evidence()
    return SimpleNamespace(
        evidence=evidence,
        inputs=evidence.inputs,
        phases=list_phases(campaign),
        defects=list_defects(campaign, Fitter(settings).fit(evidence)),
        flaky_tests=list_flaky(campaign),
        ignored=list_ignored(campaign),
    )


def listed(*runs, **values):
    with _history_of(runs) as history:
        return listing_of(history.snapshot(), settings(**values))


def statuses(assessment):
    return {defect.id: defect.status for defect in assessment.defects}


def gaps(assessment):
    """What the gate's table says is missing from the last run, or nothing."""
    rules = assessment["verdict"]["rules"] if isinstance(assessment, dict) else None
    rules = rules or [vars(each) for each in assessment.verdict.rules]
    (observed,) = (each["observed"] for each in rules if each["name"] == "last run")
    return "" if observed == "complete" else observed.removeprefix("incomplete: ")


def codes(assessment):
    return [notice.code for notice in assessment.notices]


def campaign(hits, inputs):
    """A growing suite: each phase adds `inputs` tests, among which new defects have these hits."""
    runs = []
    for phase, phase_hits in enumerate(hits):
        tests = iter(range(phase * inputs, (phase + 1) * inputs))
        failures = [
            failure(next(tests), f"D{phase}-{defect}")
            for defect, times in enumerate(phase_hits)
            for _ in range(times)
        ]
        runs.append(run(passes((phase + 1) * inputs), failures))
    return runs


def frozen(runs):
    """The runs, with the user's word that the code did not change between them."""
    return [replace(each, stated_change=NO_CHANGE) for each in runs]
