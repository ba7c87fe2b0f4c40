"""Failing draws that come back, and what their passes prove."""

import pytest

from pytest_reliability.defects.waiting import waiting_seeds
from pytest_reliability.history.running import RunningNote
from pytest_reliability.history.store import History
from pytest_reliability.runs.drawing import key_of_seeds
from pytest_reliability.runs.keys import key_of
from tests.support.scenarios import (
    SUITE,
    drew,
    failure,
    listed,
    passes,
    run,
    run_of_tests,
    settings,
    until_run,
)

KEY = key_of(f"{SUITE}::test_0")
PASSED = frozenset([key_of_seeds(KEY, ("1", "2"))])


def on(revision, environment="linux"):
    return {"revision": revision, "environment": environment}


FOUND = until_run(drew(0, 1000, ("A", 10, "1", "2")), **on("a"))


def retried(revision, environment="linux"):
    """An ordinary run, in which the Hypothesis test is a written one, and its seeds pass."""
    return run(passes(1), passed_seeds=PASSED, **on(revision, environment))


def defect(*runs):
    return next(each for each in listed(*runs).defects if each.id == "A")


def waiting(*runs, **values):
    with History.in_memory() as history:
        for each in runs:
            history.add([each])
        return waiting_seeds(history.snapshot(), settings(**values))


def test_seeds_that_pass_on_other_code_prove_the_fix():
    assert (defect(FOUND).seeds, waiting(FOUND)) == (("1", "2"), {KEY: [("1", "2")]})
    fixed = defect(FOUND, retried("b"))
    assert (fixed.status, fixed.seeds, waiting(FOUND, retried("b"))) == ("fixed", (), {})
    assert "failing draws" in fixed.status_reason


def test_a_proof_needs_no_pass_of_the_test_and_may_follow_one():
    other = until_run(drew(0, 10, ("B", 1, "3")), passed_seeds=PASSED, **on("b"))
    unproven = run(passes(1), **on("b"))
    assert defect(FOUND, other).status == defect(FOUND, unproven, retried("b")).status == "fixed"
    assert defect(FOUND, unproven).status == "open"


@pytest.mark.parametrize(
    "later",
    [
        [retried("b", "windows")],
        [retried("b"), run(passes([1]), **on("a"))],
        [run_of_tests(drew(0, 0, ("A", 0, "1", "2")), passed_seeds=PASSED, **on("b"))],
        [run(passes(1), **on("a"))],
    ],
    ids=["elsewhere", "revived", "failed in another job", "not flaky"],
)
def test_what_proves_nothing(later):
    assert (defect(FOUND, *later).status, waiting(FOUND, *later)) == ("open", {KEY: [("1", "2")]})


def test_seeds_that_pass_on_the_code_that_failed_are_void():
    assert waiting(FOUND, retried("a")) == {}
    assert defect(FOUND, retried("a"), retried("b")).status == "open"


def test_a_failure_of_an_exhausted_test_is_neither_flaky_nor_a_regression():
    found = until_run(drew(0, 256, ("A", 4, "1", "2"), exhausted=True), **on("b"))
    its = defect(run(passes(1), **on("a")), found, *(run(passes(1), **on(code)) for code in "bc"))
    assert (its.status, its.hits, its.regression, its.draws_to_go) == ("open", 4, False, 0)


def test_a_failure_without_seeds_leaves_its_defect_to_the_luck_rule():
    runs = FOUND, run(failure(0, "A", fresh_input=True), **on("a")), retried("b")
    assert defect(*runs).status == "open"
    assert defect(*runs, until_run(drew(0, 300), **on("b"))).status == "assumed fixed"


def test_only_a_proven_defect_is_reopened():
    again = until_run(drew(0, 1000, ("A", 1, "3")), **on("c"))
    assert defect(FOUND, retried("b"), again).reopened
    unproven = defect(FOUND, until_run(drew(0, 5000), **on("b")), again)
    assert (unproven.reopened, unproven.seeds) == (False, ("3", "1", "2"))


def test_the_luck_rule_counts_draws_and_says_how_many_are_to_go():
    def after(*draws):
        tests = (drew(number, each) for number, each in enumerate(draws))
        return defect(FOUND, until_run(*tests, **on("b")))

    assert after(100, 100).draws_to_go == 400
    assert "1 more clean draw to go" in after(299, 299).status_reason
    assert (after(300, 300).status, after(300, 300).draws_to_go) == ("assumed fixed", 0)
    others_drew = until_run(drew(1, 9), **on("b"))
    assert defect(FOUND, run(passes(1), **on("b")), others_drew).draws_to_go == 0


def test_a_draw_is_not_taken_for_an_execution_of_many_examples():
    runs = [run(passes(1, fresh_input=True, examples=100), **on("a"))] * 4
    runs += [run(failure(0, "A", fresh_input=True), **on("a"))]
    assert defect(*runs, until_run(drew(0, 15), drew(1, 9000), **on("b"))).status == "open"


@pytest.mark.parametrize("rule", [{"accepted": "known"}, {"ignore": "noise"}, {"fixed": True}])
def test_a_rule_ends_the_retries(rule):
    assert waiting(FOUND, run(passes([1]), **on("b")), rules=[{"id": "A", **rule}]) == {}


def test_the_plugin_can_tell_cheaply_whether_seeds_wait(tmp_path):
    def has_seeds(*runs):
        with History.open(tmp_path / "history.db") as history:
            history.add(list(runs))
        note = RunningNote(tmp_path / "history.db", "token")
        try:
            return note.past().has_seeds
        finally:
            note.close()

    unseeded = run(failure(1), **on("a"))
    steps = [], [unseeded], [FOUND], [retried("b")]
    assert [has_seeds(*runs) for runs in steps] == [False, False, True, False]
