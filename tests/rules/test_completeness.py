import pytest
from support.records import header, phase_of

from pytest_reliability.rules.completeness import (
    PytestSession,
    current_runs,
    junit_file_gaps,
    last_run_gaps,
    missing_jobs,
    missing_shards,
    session_gaps,
)
from pytest_reliability.runs.header import Problem, Totals


@pytest.mark.parametrize(
    ("session", "gaps"),
    [
        (PytestSession(10), []),
        (PytestSession(0), ["no test was collected"]),
        (PytestSession(10, unfinished=3, cut_short="stopped"), ["3 of 10 tests did not finish"]),
        (PytestSession(10, cut_short="it was interrupted"), ["it was interrupted"]),
        (PytestSession(10, selectors=["-k"]), ["only the tests selected by -k ran"]),
        (PytestSession(10, is_shard=True, selectors=["-k"]), []),
        (PytestSession(0, is_shard=True), []),
        (
            PytestSession(10, is_shard=True, rerun_options=["--lf"]),
            ["only the tests selected by --lf ran"],
        ),
        (PytestSession(10, unfinished=10, has_collection_errors=True), []),
    ],
)
def test_the_gaps_in_a_pytest_session(session, gaps):
    assert session_gaps(session) == gaps


def test_only_a_shard_may_skip_every_test():
    assert session_gaps(PytestSession(10), has_executed=False) == ["no test was executed"]
    assert session_gaps(PytestSession(10, is_shard=True), has_executed=False) == []


def test_a_file_must_list_the_failures_that_it_counts():
    assert len(junit_file_gaps(counts_failures=True, lists_failures=False)) == 1
    assert junit_file_gaps(counts_failures=True, lists_failures=True) == []
    assert junit_file_gaps(counts_failures=False, lists_failures=False) == []


def test_every_job_and_every_leg_of_its_matrix_must_send_results():
    arrived = [("lint", 0, 1), ("test", 0, 3), ("test", 2, 3)]
    assert list(missing_jobs(["lint", "test", "browser"], arrived)) == [
        "no results from job test, number 2 of 3 in its matrix",
        "no results from job browser",
    ]


def test_each_environment_needs_all_of_its_shards():
    runs = [
        header(1, "a", shard="1/2 2/2"),
        header(2, "a", shard="1/2", environment="windows"),
    ]
    assert list(missing_shards(runs)) == ["no results from shard 2/2 on windows"]
    assert list(missing_shards(runs[:1])) == []


@pytest.mark.parametrize(
    ("earlier", "last", "stays"),
    [
        pytest.param({}, {}, False, id="a rerun"),
        pytest.param({"environment": "windows"}, {}, True, id="another job"),
        pytest.param({"environment": "windows", "phase": "x"}, {}, True, id="in another phase"),
        pytest.param({"shard": "1/2"}, {"shard": "2/2"}, True, id="another shard"),
        pytest.param({}, {"shard": "2/2"}, True, id="a shard after the whole"),
        pytest.param({}, {"narrowed": True, "executed": 5}, True, id="a smaller selection"),
        pytest.param(
            {"environment": "windows", "phase": "x", "revision": "old"},
            {"phase": "x"},
            False,
            id="older code in the same phase",
        ),
    ],
)
def test_which_earlier_runs_stay_beside_the_last(earlier, last, stays):
    runs = [header(1, **{"revision": "new"} | earlier), header(2, "new", **last)]
    assert current_runs(runs) == (runs if stays else runs[1:])


def gaps_of(*phases, **facts):
    return last_run_gaps(phases[-1].runs, phases[-1], phases=phases, **facts)


def test_an_empty_history_has_no_complete_run():
    assert last_run_gaps([], None, phases=[]) == ["there is no run yet"]


def test_a_problem_in_a_job_beside_the_last_says_how_to_clear_it():
    broken = header(1, "a", environment="windows", problems=(Problem("test_x.py", "No module\n…"),))
    assert gaps_of(phase_of(broken)) == ["test_x.py: No module"]
    assert gaps_of(phase_of(broken, header(2, "a"))) == [
        "test_x.py: No module (forget run run-1 if it was redone)"
    ]


def test_a_run_of_older_code_is_not_complete():
    phase = phase_of(header(1, "f" * 40))
    assert gaps_of(phase) == []
    assert gaps_of(phase, is_outdated=True) == ["it tested fffffff, and the code has moved on"]


def test_most_tests_must_give_an_answer():
    phase = phase_of(header(1))
    assert gaps_of(phase, excused_tests=50) == []
    assert gaps_of(phase, excused_tests=51) == [
        "51 of its 100 tests ended in an ignored or accepted failure"
    ]


def test_a_run_must_execute_a_test_unless_it_is_a_table_of_totals():
    assert gaps_of(phase_of(header(1, executed=0))) == ["no test was executed"]
    assert gaps_of(phase_of(header(1, executed=0, totals=Totals(500)))) == []


@pytest.mark.parametrize(
    ("executed", "new_tests", "gaps"),
    [
        (50, 0, []),
        (49, 0, ["pytest selected 49 tests, and a recent phase ran 100"]),
        (10, 6, []),
        (10, 5, ["pytest selected 10 tests, and a recent phase ran 100"]),
    ],
)
def test_a_selection_must_be_half_the_suite_or_mostly_new(executed, new_tests, gaps):
    selection = phase_of(header(2, "b", narrowed=True, executed=executed), new_tests=new_tests)
    assert gaps_of(phase_of(header(1, "a")), selection) == gaps
