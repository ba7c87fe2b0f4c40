"""A false "ready" is the worst fault, so most of these try to get one."""

import random
from dataclasses import replace

import pytest
from support.scenarios import assessed, codes, failure, passes, run, settings, skip

from pytest_reliability import Outcome
from pytest_reliability.assessment.assess import assess
from pytest_reliability.history.store import History
from pytest_reliability.runs.header import Problem

ENOUGH = 3000


def on(revision, *results, **labels):
    return run(*results, revision=revision, environment="linux", **labels)


def status(*runs, **values):
    return assessed(*runs, **values).verdict.status


def test_the_three_verdicts():
    assert status(run(passes(ENOUGH))) == "pass"
    assert status(run(passes(300))) == "insufficient"
    assert status(run(passes(ENOUGH), failure(0))) == "fail"
    assert status() == "insufficient"


@pytest.mark.parametrize(("found", "expected"), [(4, "insufficient"), (5, "fail")])
def test_falling_short_fails_from_five_defects(found, expected):
    first = run(passes(300), *(failure(n, f"D{n}") for n in range(found)))
    assert status(first, run(passes(300))) == expected


@pytest.mark.parametrize("new_commits", [False, True])
def test_fifty_reruns_change_nothing(new_commits):
    runs = [on(f"r{n * new_commits}", passes(300)) for n in range(51)]
    once, often = assessed(runs[0]), assessed(*runs)
    assert often.verdict.status == "insufficient"
    assert (often.inputs, often.risk_bound) == (once.inputs, once.risk_bound)


@pytest.mark.parametrize("instead", [[skip(0)], []], ids=["skipped", "deselected or deleted"])
def test_a_failing_test_cannot_be_dropped(instead):
    others = passes(range(1, 20_000))
    assert status(on("r1", others, failure(0)), on("r2", others, instead)) == "fail"
    assert status(on("r1", others, failure(0)), on("r2", others, passes(1))) == "pass"


def test_one_lucky_pass_of_a_random_input_test():
    others = passes(range(1, 20_000))
    unlucky, lucky = failure(0, fresh_input=True), passes(1, fresh_input=True)
    assert status(on("r1", others, unlucky), on("r2", others, lucky)) == "fail"


@pytest.mark.parametrize(
    "last",
    [
        on("r2"),
        on("r2", skip(0)),
        on("r2", passes(10), problems=(Problem("", "the run was interrupted"),)),
        on("r1", passes(10), problems=(Problem("", "the run was interrupted"),)),
        on("r2", passes(10), narrowed=True),
        on("r2", passes(ENOUGH), shard="1/2"),
    ],
    ids=["empty", "all skipped", "interrupted", "interrupted again", "a few paths", "one shard"],
)
def test_an_incomplete_last_run_never_passes(last):
    assessment = assessed(on("r1", passes(ENOUGH)), last)
    assert assessment.verdict.status == "insufficient"
    assert assessment.verdict.advice[0].startswith("Get a complete run")


def test_a_complete_run_makes_up_for_an_interrupted_one_but_not_for_another_job():
    broken = on("r1", passes(10), problems=(Problem("app", "not collected", Outcome.ERRORED),))
    whole = on("r1", passes(ENOUGH))
    assert status(broken, whole) == "pass"
    assert status(replace(broken, environment="windows"), whole) == "insufficient"
    assert status(replace(broken, environment=""), replace(whole, environment="")) == "insufficient"


def test_naming_phases_hides_no_gap():
    whole = on("r1", passes(ENOUGH), phase="1.0")
    assert status(whole, on("r2", skip(0), phase="1.0")) == "insufficient"
    lost_job = replace(whole, problems=(Problem("", "no results from job test"),))
    release = replace(whole, phase="", environment="release")
    assert (status(whole, release), status(lost_job, release)) == ("pass", "insufficient")


def test_a_corner_of_the_suite_makes_up_for_nothing():
    broken = on("r1", passes(ENOUGH), problems=(Problem("app", "not collected"),))
    assert status(broken, on("r1", passes(2), narrowed=True)) == "insufficient"
    assert status(broken, on("r1", passes(ENOUGH + 5), narrowed=True)) == "pass"
    whole, corner = on("r1", passes(ENOUGH), phase="rc"), on("r2", passes(2), narrowed=True)
    assert status(whole, replace(corner, phase="rc")) == "insufficient"


def test_a_whole_run_makes_up_for_a_missing_shard():
    assert status(on("r1", passes(10), shard="1/2"), on("r1", passes(ENOUGH))) == "pass"


def test_a_pass_on_other_code_does_not_fix_the_revision_that_failed():
    edited, stashed = on("r1+x", passes(20_000), failure(0)), on("r1", passes(20_000))
    assert status(edited, stashed) == "pass"
    assert status(edited, stashed, on("r1+x", passes(range(1, 20_000)))) == "fail"


def test_draws_lost_to_an_outage_do_not_pile_up():
    clean = run(passes(100, fresh_input=True))
    down = run([failure(n, "OUTAGE", fresh_input=True) for n in range(100)])
    before, after = assessed(clean, clean), assessed(clean, *[down] * 30, clean)
    assert (after.inputs, after.risk_bound >= before.risk_bound) == (200, True)


def test_shards_pass_together():
    shards = [on("r1", passes(range(n, ENOUGH, 3)), shard=f"{n + 1}/3") for n in range(3)]
    assert status(*shards) == "pass"
    partial = assessed(*shards[:2], max_risk=0.01)
    assert (partial.verdict.status, "missing-shard" in codes(partial)) == ("insufficient", True)


@pytest.mark.parametrize("excuse", ["ignore", "accepted"])
def test_a_run_lost_to_an_excused_outage_is_incomplete(excuse):
    outage = on("r2", passes(10), [failure(n, "NET") for n in range(10, ENOUGH)])
    rules = [{"id": "NET", excuse: "the proxy"}]
    assert status(on("r1", passes(ENOUGH)), outage, rules=rules) == "insufficient"


@pytest.mark.parametrize(("failed", "groups"), [(350, 1), (350, 100), (388, 100), (350, 70)])
def test_an_outage_hardly_lowers_the_bound(failed, groups):
    hits = [1] * 9 + [2, 2, 3]
    tests = iter(range(400))
    found = [failure(next(tests), f"D{d}") for d, times in enumerate(hits) for _ in range(times)]
    outage = [failure(399 - n, f"OUTAGE-{n % groups}") for n in range(failed)]
    before = assessed(run(passes(400), found))
    after = assessed(run(passes(400), found), run(passes(400), outage))
    assert after.risk_bound > 0.95 * before.risk_bound


def test_the_papers_model_cannot_pass_on_its_prior_or_its_bound():
    outage = run(passes(400), [failure(n, "OUTAGE") for n in range(400)]), run(passes(400))
    assessment = assessed(*outage, model="paper")
    assert (assessment.reliability > 0.99, assessment.verdict.status) == (True, "insufficient")
    singles = run(passes(400), [failure(n, f"D{n}") for n in range(9)]), run(passes(400))
    assert status(*singles, model="paper", max_defects=9) == "insufficient"


def test_a_hundred_commits_get_steady_advice_that_comes_true():
    rng, advice = random.Random(1), {}
    suite = passes(300)
    with History.in_memory() as history:
        for commit in range(100):
            broken = [failure(n, f"R{commit}") for n in rng.sample(range(300), 2)]
            history.add([on(f"r{commit}", suite, broken if commit in (9, 39, 69) else [])])
            if commit in (40, 70, 99):
                assessment = assess(history.snapshot(), settings())
                assert assessment.verdict.status == "insufficient"
                advice[commit] = needed = assessment.stopping.inputs_if_clean
        assert advice[40] <= advice[70] == pytest.approx(needed, rel=0.01)
        assert "no-fresh-inputs" in codes(assessment)
        assert f"Run {needed:,} more fresh inputs" in assessment.verdict.advice[0]
        history.add([on("r99", passes(300 + needed - 1), phase="followed")])
        assert assess(history.snapshot(), settings()).verdict.status == "insufficient"
        history.add([on("r99", passes(300 + needed), phase="followed")])
        assert assess(history.snapshot(), settings()).verdict.status == "pass"


def test_the_rules_disclose_what_was_left_out():
    flaky = failure(1, outcome=Outcome.FLAKY)
    assessment = assessed(
        run(passes(20_000), failure(0, "A"), flaky), rules=[{"id": "A", "accepted": "cosmetic"}]
    )
    assert assessment.verdict.status == "pass"
    assert {rule.name: rule.observed for rule in assessment.verdict.rules[4:]} == {
        "inputs from": "20,000 written tests",
        "flaky tests left out": "1 (tests.test_app::test_1)",
        "accepted defects": "1 (A)",
    }
