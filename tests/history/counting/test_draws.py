"""The inputs and hits of until-runs."""

from dataclasses import replace
from itertools import permutations

import pytest

from pytest_reliability import Run
from tests.support.scenarios import drew, failure, listed, passes, run, run_of_tests, until_run

SAME = {"revision": "a", "environment": "linux"}


def hits(listing):
    return {defect.id: defect.hits for defect in listing.defects}


def test_each_kind_of_failure_has_its_hits_and_those_of_one_defect_add_up():
    test = drew(0, 1000, ("A", 7, "1"), ("B", 2, "2"), ("A", 3, "3"))
    listing = listed(until_run([failure(0, "A", fresh_input=True), *test]))
    assert (listing.inputs, hits(listing)) == (1000, {"A": 11, "B": 2})


def test_a_repeat_adds_nothing_but_a_finding_has_a_hit():
    runs = (
        until_run(drew(0, 1000, ("A", 7, "1")), revision="a"),
        run_of_tests(drew(0, 0, ("A", 0, "1"))[1:] + passes(1), passes([1]), revision="b"),
    )
    assert (listed(*runs).inputs, hits(listed(*runs))) == (1001, {"A": 7})
    assert hits(listed(*runs, since="b")) == {"A": 1}


def test_ignored_draws_are_no_inputs():
    drawn = until_run(drew(0, 1000, ("A", 300, "1"), ("B", 2, "2")))
    assert listed(drawn, rules=[{"id": "A", "ignore": "the test's fault"}]).inputs == 700


def test_jobs_add_their_draws_up_but_one_file_counts_once():
    one, other = (
        until_run(drew(0, 100, ("A", 4, job)), revision="a", environment=job).with_source(job)
        for job in "12"
    )
    again = replace(one, phase="later")
    for runs in ([one, other, again], [Run.union([one, other, replace(one)])]):
        assert (listed(*runs).inputs, hits(listed(*runs))) == (200, {"A": 8})


def test_jobs_that_exhaust_a_test_tried_the_same_inputs():
    runs = [until_run(drew(0, 100, ("A", 4, job), exhausted=True), **SAME) for job in "12"]
    for listing in (listed(*runs), listed(Run.union(runs))):
        assert (listing.inputs, hits(listing)) == (100, {"A": 4})


@pytest.mark.parametrize(("failing", "inputs"), [(1, 1010), (90, 10)])
def test_draws_are_wasted_only_if_most_of_them_fail(failing, inputs):
    drawn = until_run(*(drew(n, 100, ("A", failing, "1")) for n in range(10)))
    assert listed(run(passes(10, fresh_input=True)), drawn).inputs == inputs


@pytest.mark.parametrize("repeats", ["once", "count"])
def test_billions_of_draws_follow_a_single_one(repeats):
    many = [until_run(drew(0, draws), **SAME) for draws in (10**6, 3 * 10**9, 3 * 10**9)]
    listing = listed(run(passes(1, fresh_input=True), **SAME), *many, repeats=repeats)
    assert listing.inputs == 6_001_000_001


@pytest.mark.parametrize("revisions", ["aa", "ab"])
def test_a_hypothesis_test_is_written_in_one_run_and_draws_in_another(revisions):
    def inputs(*runs):
        return listed(
            *(replace(r, revision=c) for r, c in zip(runs, revisions, strict=True))
        ).inputs

    written, drawn = run(passes(1)), until_run(drew(0, 200))
    spent = until_run(drew(0, 256, exhausted=True))
    assert [inputs(*order) for order in permutations([written, drawn])] == [201, 200]
    assert [inputs(*order) for order in permutations([written, spent])] == [256, 256]
    assert inputs(drawn, spent) == inputs(spent, spent) == 256
    # Other code may have other inputs to draw.
    assert inputs(spent, drawn) == {"aa": 256, "ab": 456}[revisions]
