"""A written test is one input, and draws count one by one."""

import random

import numpy as np
import pytest
from support.scenarios import assessed, codes, passes, run, settings

from pytest_reliability import Failure, Outcome, Result
from pytest_reliability.assessment.campaign import Campaign
from pytest_reliability.history.storage.numbering import NumberedResults
from pytest_reliability.history.storage.packing import pack
from pytest_reliability.history.store import History
from pytest_reliability.output.write import render


def cases(ids, function="test_x", suite="tests.test_app", fails="", **fields):
    outcome = (Outcome.FAILED, Failure("boom"), (fails,)) if fails else (Outcome.PASSED,)
    return [Result(suite, f"{function}[{each}]", *outcome, **fields) for each in ids]


def counted(*runs, **values):
    with History.in_memory() as history:
        for each in runs:
            history.add([each])
        return Campaign(history.snapshot(), settings(**values))


def columns(campaign):
    """New inputs, the draws among them, and repeated inputs."""
    return [list(each.values()) for each in (campaign.inputs, campaign.drawn, campaign.repeated)]


def hits(campaign):
    return {record.label.id: finding.hits[-1] for record, finding in campaign.findings.items()}


def revisions(*parts):
    return [run(each, revision=f"v{number}") for number, each in enumerate(parts)]


def test_the_cases_that_a_test_gains_in_a_revision_are_one_more_input():
    runs = revisions(*map(cases, ("gh", "gh", "ghijk", "ghijk", "ghijkl", "gh")))
    assert columns(counted(*runs)) == [[1, 0, 1, 0, 1, 0], [0] * 6, [0, 1, 1, 2, 2, 1]]
    assert columns(counted(*runs, parameter_cases="separate"))[0] == [2, 0, 3, 0, 1, 0]
    assert columns(counted(*runs, repeats="count")) == [[1] * 6, [0] * 6, [0] * 6]
    assert columns(counted(*runs, model="paper"))[0] == [2, 2, 5, 5, 6, 2]


def test_a_defect_hits_a_test_once_however_many_cases_fail():
    first = [*cases("gh", fails="A"), *cases("gh", "test_y", fails="A"), *cases("i", fails="B")]
    runs = revisions(first, [*first, *cases("jk", fails="B")])
    assert hits(counted(*runs)) == {"A": 2, "B": 2}
    assert hits(counted(*runs, parameter_cases="separate")) == {"A": 4, "B": 3}
    assert hits(counted(*runs, since="2")) == {"A": 2, "B": 1}


@pytest.mark.parametrize("label", ["shard", "environment", "phase"])
def test_cases_from_another_job_on_the_same_revision_add_nothing(label):
    def jobs(revision, *parts):
        names = {"shard": "{}/2", "environment": "job {}", "phase": revision + " part {}"}
        return [
            run(cases(part), revision=revision, **{label: names[label].format(number)})
            for number, part in enumerate(parts, 1)
        ]

    assert counted(*jobs("v1", "gh", "ijk")).evidence().inputs == 1
    grown = counted(*jobs("v1", "gh", "ijk"), *jobs("v2", "ghijkl", "ghijklm"))
    assert grown.evidence().inputs == 2


def test_a_new_case_in_the_first_shard_counts_once_the_others_are_in():
    shards = [run(cases(ids), revision="v2", shard=f"{n}/2") for n, ids in ((1, "gz"), (2, "hi"))]
    assert columns(counted(run(cases("ghi"), revision="v1"), *shards))[0] == [1, 1]


@pytest.mark.parametrize(
    "later",
    [cases("xyz", fails="A"), cases(range(3), fails="A"), cases("ghi", "test_x", "test_app", "A")],
    ids=["renamed", "numbered", "moved"],
)
def test_cases_under_other_names_add_no_input_and_no_hit(later):
    campaign = counted(*revisions(cases("ghi", fails="A"), later, later))
    assert (columns(campaign), hits(campaign)) == ([[1, 0, 0], [0, 0, 0], [0, 1, 1]], {"A": 1})


def test_a_test_that_moves_within_a_phase_is_repeated_once():
    old, new = cases("gh", suite="a.test_io"), cases("gh", suite="b.test_io")
    campaign = counted(*revisions(old, old), run(new, revision="v1"))
    assert columns(campaign) == [[1, 0], [0, 0], [0, 1]]


def test_a_function_taken_for_a_moved_one_counts_once_both_run():
    old, new = cases("gh", suite="a.test_io"), cases("gh", suite="b.test_io")
    assert columns(counted(*revisions(old, new, old + new))) == [[1, 1, 0], [0, 0, 0], [0, 0, 2]]


@pytest.mark.parametrize("glob", ["test_x", "tests/test_app.py::test_x", "*::test_x[*]"])
def test_a_glob_and_the_marker_make_each_case_an_input_once(glob):
    def history(**mark):
        first = [*cases("ghi", **mark), *cases("jk", fails="A", **mark), *cases("gh", "test_y")]
        return revisions(first, first, [*first, *cases("lm", **mark)])

    marked, named = (
        counted(*history(sampled_inputs=True)),
        counted(*history(), sampled_inputs=[glob]),
    )
    assert columns(marked) == columns(named) == [[6, 0, 2], [5, 0, 2], [0, 6, 6]]
    assert hits(marked) == hits(named) == {"A": 2}


def test_the_latest_marker_holds_for_earlier_runs_too():
    plain, marked = cases("ghi"), cases("ghi", sampled_inputs=True)
    assert columns(counted(*revisions(plain, marked))) == [[3, 0], [3, 0], [0, 3]]
    assert columns(counted(*revisions(marked, plain))) == [[1, 0], [0, 0], [0, 1]]
    assert columns(counted(run(plain, cases("z", sampled_inputs=True))))[0] == [1]


def test_written_tests_can_be_taken_alone():
    draws = [*cases("gh", "test_r", fresh_input=True), *cases("gh", "test_h", examples=10)]
    draws += cases("i", "test_r", fails="A", fresh_input=True)
    runs = revisions(*[[*draws, *passes(2), *cases("gh", fails="B")]] * 2)
    campaign = counted(*runs)
    assert columns(campaign) == [[26, 3], [23, 3], [0, 23]]
    assert columns(campaign.alone("written tests")) == [[3, 0], [0, 0], [0, 3]]
    assert (hits(campaign), hits(campaign.alone("written tests"))) == ({"A": 2, "B": 1}, {"B": 1})


def test_a_test_is_wasted_only_if_all_its_cases_were():
    rules = [{"id": "DOWN", "ignore": "no database"}]
    tests = run(
        cases("gh", fails="DOWN"), cases("i"), cases("gh", "test_y", fails="DOWN"), passes(3)
    )
    assert counted(tests, rules=rules).evidence().inputs == 4


@pytest.mark.parametrize("seed", range(10))
def test_since_counts_as_if_the_history_began_there(seed):
    rng, sizes, parts = random.Random(seed), dict.fromkeys(("test_x", "test_y", "test_z"), 1), []
    for _ in range(6):
        sizes[rng.choice(list(sizes))] += rng.randrange(3)
        parts.append([case for name, size in sizes.items() for case in cases(range(size), name)])
    runs, first, globs = revisions(*parts), rng.randint(2, 5), ["test_z"] * (seed % 2)
    later = counted(*runs, since=str(first), sampled_inputs=globs)
    assert columns(later) == columns(counted(*runs[first - 1 :], sampled_inputs=globs))


def test_a_version_1_run_is_counted_by_its_parents():
    names = ["tests.test_app", "tests.test_app::test_x", "cart.test.js::Cart", "crate::tests"]
    blob = pack([range(5), [1] * 5, [0] * 5, [1, 1, 1, 1, 9], [0, 1, 2, 3, 1]])
    roles = NumberedResults.unpacked(blob, lambda: names).roles
    np.testing.assert_array_equal(roles, [0, 1, 0, 0, 3])


def test_a_table_keeps_titles_apart_and_pytests_cases_together(cli, project):
    tests = ["Log in [admin]", "Log in [guest]", "TC-1 (a)", "TC-1 (b)", "a.py::t[1]", "a.py::t[2]"]
    (project / "results.csv").write_text(
        "\n".join(["test,outcome", *(f"{t},passed" for t in tests)])
    )
    assert cli.json("results.csv")["inputs"] == 5


def test_the_verdict_says_where_the_inputs_come_from():
    tests = run(passes(30), cases(range(40)), cases(range(29), "test_y"), cases("gh", "test_z"))
    assessment = assessed(tests, sampled_inputs=["test_x", "test_y", "test_typo"])
    assert assessment.verdict.rules[-1].observed == (
        "31 written tests and 69 draws; most come from "
        "tests.test_app::test_x (40%), tests.test_app::test_y (29%)"
    )
    for output in ("terminal", "markdown", "html"):
        assert "31 written tests and 69 draws" in render(assessment, output)
    alone = {row.name: row for row in assessment.sensitivity}["Written tests alone"]
    assert alone.risk_bound > 3 * assessment.risk_bound
    assert "sampled-unmatched" in codes(assessment)


@pytest.mark.parametrize(
    ("draws", "named", "is_one"),
    [
        ((51, 50), "test_0 (50%), tests.test_app::test_1 (50%)", False),
        ((21, 20, 20, 20, 20), "test_2 (20%) and 2 more", False),
        ((60, 40), "most come from tests.test_app::test_0 (60%)", True),
    ],
)
def test_no_test_is_singled_out_from_those_that_are_level_with_it(draws, named, is_one):
    tests = (cases(range(n), f"test_{number}") for number, n in enumerate(draws))
    assessment = assessed(run(*tests), sampled_inputs=["test_*"])
    assert assessment.verdict.rules[-1].observed.endswith(named)
    assert ("one-function" in codes(assessment)) == is_one
