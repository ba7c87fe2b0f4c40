import pytest
from support.scenarios import assessed, failure, listed, passes, run, skip, statuses

from pytest_reliability import Outcome, ReliabilityError

FAILING = failure(0, "A")


def on(revision, *results, environment="linux", **labels):
    return run(*results, revision=revision, environment=environment, **labels)


def test_a_defect_is_open_until_all_its_tests_pass():
    first = run(FAILING, failure(1, "A"))
    assert statuses(listed(first, run(passes(1)))) == {"A": "open"}
    assert statuses(listed(first, run(passes(1)), run(passes([1])))) == {"A": "fixed"}


@pytest.mark.parametrize("later", [[skip(0), *passes([1])], passes([1])], ids=["skipped", "gone"])
def test_without_a_pass_it_takes_a_rule_or_a_setting(later):
    runs = run(FAILING), run(later)
    assert statuses(listed(*runs)) == {"A": "open"}
    assert statuses(listed(*runs, assume_fixed=True)) == {"A": "assumed fixed"}
    assert statuses(listed(*runs, rules=[{"id": "A", "fixed": True}])) == {"A": "fixed"}


@pytest.mark.parametrize(
    ("between", "phases"), [(skip(0), "abcdef"), (passes(1), "aaabbc")], ids=["skipped", "passed"]
)
def test_a_rule_from_an_earlier_fix_does_not_close_a_defect_that_came_back(between, phases):
    results = [FAILING, between, FAILING, skip(0), FAILING, skip(0)]
    runs = [
        on(f"r{n}", each, passes([1]), phase=phases[n]).with_source(str(n))
        for n, each in enumerate(results)
    ]

    def judged(length, judge=listed, **rule):
        return judge(*runs[:length], rules=[{"id": "A", **rule}])

    ids = [each.id for phase in judged(6).phases for each in phase.runs]
    for rule in ({}, {"fixed": True}, {"fixed_after": ids[1]}, {"fixed_after": "a typo"}):
        [defect] = judged(4, **rule).defects
        assert (defect.status, f'fixed_after = "{ids[2]}"' in defect.status_reason) == (
            "open",
            True,
        )
    closed = judged(4, assessed, fixed_after=ids[2])
    assert statuses(closed) == {"A": "fixed"}
    assert ("fixed by a rule", "1 (A)") in [(r.name, r.observed) for r in closed.verdict.rules]
    assert statuses(judged(6, fixed_after=ids[2])) == {"A": "open"}


@pytest.mark.parametrize("other", [{"fixed_after": "abc"}, {"accepted": "rare"}])
def test_two_rules_may_not_differ_on_one_defect(other):
    with pytest.raises(ReliabilityError, match="two rules say what became of A"):
        assessed(rules=[{"id": "A", "fixed": True}, {"id": "A", **other}])


@pytest.mark.parametrize(
    "revisions",
    [["r1", "r2", "r1", "r3"], ["aaaaaaa+1", "bbbbbbb", "aaaaaaa", "ccccccc"]],
    ids=["the same revision", "the same commit"],
)
def test_a_pass_on_older_code_holds_only_while_that_code_runs(revisions):
    good, bad, older, later = revisions
    runs = on(good, passes(2)), on(bad, FAILING, passes(2)), on(older, passes(2))
    assert statuses(listed(*runs, on(older, passes([1])))) == {"A": "fixed"}
    assert statuses(listed(*runs, on(later, skip(0), passes([1])))) == {"A": "open"}
    fix = on(later, passes(2))
    assert statuses(listed(*runs, fix, on("r9", passes([1])))) == {"A": "fixed"}


def test_nothing_but_acceptance_closes_a_defect_that_fails_now():
    runs = run(FAILING), run(FAILING)
    assert statuses(listed(*runs, assume_fixed=True)) == {"A": "open"}
    assert statuses(listed(*runs, rules=[{"id": "A", "fixed": True}])) == {"A": "open"}
    assert statuses(listed(*runs, rules=[{"id": "A", "accepted": "rare"}])) == {"A": "accepted"}


@pytest.mark.parametrize(("shard", "expected"), [("2/2", {"A": "open"}), ("1/2", {})])
def test_a_pass_in_another_shard_is_no_retry(shard, expected):
    runs = on("r1", FAILING, shard="1/2"), on("r1", passes(1), shard=shard)
    assert statuses(listed(*runs)) == expected


def test_a_rule_and_a_lucky_draw_do_not_close_what_failed_on_this_code():
    unlucky, lucky = failure(0, "A", fresh_input=True), passes(1, fresh_input=True)
    runs, rules = (on("r1", unlucky), on("r2", unlucky)), [{"id": "A", "fixed": True}]
    assert statuses(listed(*runs, on("r2", lucky), rules=rules)) == {"A": "open"}
    assert statuses(listed(*runs, on("r3", lucky), rules=rules)) == {"A": "fixed"}


def test_a_fixed_defect_reopens():
    [defect] = listed(run(FAILING), run(passes(1)), run(FAILING)).defects
    assert (defect.status, defect.reopened, defect.regression) == ("open", True, False)
    assert not listed(run(FAILING), run(FAILING)).defects[0].reopened


def test_a_pass_elsewhere_fixes_nothing():
    runs = on("r1", FAILING, environment="windows"), on("r2", passes(1))
    assert statuses(listed(*runs)) == {"A": "open"}
    assert "has not passed on windows" in listed(*runs).defects[0].status_reason
    assert statuses(listed(*runs, on("r2", passes(1), environment="windows"))) == {"A": "fixed"}


@pytest.mark.parametrize("labels", [{"phase": "a"}, {"revision": "r1"}])
def test_a_failure_in_any_file_of_a_phase_stands(labels):
    found = listed(run(FAILING, **labels), run(passes(1), **labels))
    assert statuses(found) == {"A": "open"}
    assert (found.phases[0].failed, found.phases[0].passed) == (1, 0)


def test_failing_then_passing_on_one_revision_is_flaky():
    runs = on("r1", FAILING), on("r1", passes(1))
    found = listed(*runs)
    assert statuses(found) == {}
    assert [each.test for each in found.flaky_tests] == ["tests.test_app::test_0"]
    assert (found.phases[0].passed, found.phases[0].flaky) == (1, 1)
    assert statuses(listed(*runs, flaky="defect")) == {"A": "open"}
    assert statuses(listed(*runs, on("r2", passes(1)), flaky="defect")) == {"A": "fixed"}


def test_passing_then_failing_is_a_defect():
    assert statuses(listed(on("r1", passes(1)), on("r1", FAILING))) == {"A": "open"}


def test_a_pass_that_needed_a_retry_fixes_nothing():
    retried = failure(0, "A", outcome=Outcome.FLAKY)
    assert statuses(listed(on("r1", FAILING), on("r2", retried))) == {"A": "open"}


def test_a_random_input_test_is_never_flaky_nor_fixed_on_the_same_revision():
    lucky = [on("r1", passes(1, fresh_input=True))] * 20
    found = listed(on("r1", failure(0, "A", fresh_input=True)), *lucky)
    assert (statuses(found), found.flaky_tests) == ({"A": "open"}, ())
    retried = failure(0, "A", fresh_input=True, outcome=Outcome.FLAKY)
    assert statuses(listed(run(retried))) == {"A": "open"}


def test_a_random_defect_is_assumed_fixed_after_three_times_its_usual_wait():
    clean = run(passes(10, fresh_input=True))
    first = run(passes(10, fresh_input=True), *(failure(n, "A", fresh_input=True) for n in (0, 1)))
    assert "5 more clean inputs" in listed(first, clean).defects[0].status_reason
    assert statuses(listed(first, clean, clean)) == {"A": "assumed fixed"}


def test_other_tests_inputs_do_not_vouch_for_a_random_defect():
    first = run(failure(0, "A", fresh_input=True))
    lucky = run(passes(1, fresh_input=True), passes(range(1, 5000)))
    assert statuses(listed(first, lucky)) == {"A": "open"}


def test_a_regression_blocks_and_only_the_papers_model_can_leave_it_out():
    clean, broken = on("r1", passes(3000)), on("r2", passes(3000), FAILING)
    assessment = assessed(clean, broken)
    assert (assessment.defects[0].regression, assessment.verdict.status) == (True, "fail")
    assert assessment.reliability < assessed(clean).reliability
    apart = assessed(clean, broken, model="paper", regressions="separate")
    assert "regressions left out" in [rule.name for rule in apart.verdict.rules]
    [row] = [row for row in apart.sensitivity if row.name == "Regressions counted"]
    assert row.risk_bound == assessed(clean, broken, model="paper").risk_bound != apart.risk_bound


@pytest.mark.parametrize(
    "runs",
    [
        (run(passes(1)), on("r2", FAILING)),
        (on("r1", passes(1)), run(FAILING)),
        (on("r1", passes(1)), on("r2", FAILING, failure(1, "A"))),
        (on("r1", passes(1, fresh_input=True)), on("r2", failure(0, "A", fresh_input=True))),
    ],
    ids=["unknown before", "unknown now", "a new test too", "random input"],
)
def test_what_is_no_regression(runs):
    assert not listed(*runs).defects[0].regression
