import random
from dataclasses import replace

import pytest
from scenarios import assessed, codes, failure, passes, run, statuses

from pytest_reliability.identity import key_of, keys_of
from pytest_reliability.results import full_name


def at(suite, *results):
    return [replace(result, suite=suite) for result in results]


def inputs(assessment):
    return [phase.inputs for phase in assessment.phases]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("tests.test_io", "src.tests.test_io"),
        ("tests.test_io", "test_io"),
        ("tests.test_io.TestRead", "tests.test_files.TestRead"),
        ("com.old.ReaderTest", "org.new.ReaderTest"),
        ("src/io.test.js", "packages\\core\\io.test.js"),
    ],
)
def test_moving_a_suite_does_not_turn_the_verdict_green(before, after):
    suite = passes(1_600)
    assessment = assessed(run(at(before, *suite)), run(at(after, *suite)))
    assert inputs(assessment) == [1_600, 0]
    assert assessment.verdict.status == "insufficient"
    assert {"tests-moved", "tests-vanished", "tests-renamed"} & {*codes(assessment)} == {
        "tests-moved"
    }


@pytest.mark.parametrize(
    ("after", "tests"),
    [("a.test_net", passes(10)), ("b.test_io", passes(range(10, 20)))],
    ids=["another file", "other names"],
)
def test_other_tests_are_fresh(after, tests):
    assert inputs(assessed(run(at("a.test_io", *passes(10))), run(at(after, *tests)))) == [10, 10]


def test_a_namesake_beside_the_old_test_is_fresh():
    old, new = at("a.test_io", *passes(10)), at("b.test_io", *passes(10))
    assert inputs(assessed(run(old), run(old, new))) == [10, 10]


def test_new_cases_of_a_moved_function_are_fresh():
    cases = [replace(each, name=f"test_read[{n}]") for n, each in enumerate(passes(13))]
    runs = run(at("a.test_io", *cases[:10])), run(passes(1)), run(at("b.test_io", *cases))
    assert inputs(assessed(*runs)) == [10, 1, 3]


def test_within_a_phase_only_a_whole_run_moves():
    first, namesakes = at("a.test_io", *passes(10)), at("test_io", *passes(10))
    assert inputs(assessed(run(first, phase="p"), run(namesakes, phase="p"))) == [10]
    other_shard = run(namesakes, passes(20), phase="p")
    assert inputs(assessed(run(first, phase="p"), other_shard)) == [40]


def test_after_since_a_moved_test_counts_once():
    runs = [run(at(f"{place}.test_io", *passes(10)), phase=place) for place in "abc"]
    assert inputs(assessed(*runs, since="b")) == [10, 0]


def test_a_failing_test_that_moves_twice_is_one_hit_and_stays_open():
    runs = [run(at(f"{place}.test_io", *passes(10), failure(0, "A"))) for place in "abc"]
    assert assessed(*runs).defects[0].hits == 1
    assert statuses(assessed(*runs, run(at("d.test_io", *passes(10))))) == {"A": "open"}


@pytest.mark.parametrize("shortest_suite", [0, 1])
def test_a_key_depends_on_the_full_name_alone(shortest_suite):
    rng = random.Random(0)

    def text(shortest):
        return "".join(
            rng.choices(["a", "b", ".", "/", "::", ":", "["], k=rng.randint(shortest, 5))
        )

    suites, names = zip(*((text(shortest_suite), text(0)) for _ in range(3_000)), strict=True)
    tests = list(map(full_name, suites, names))
    assert keys_of(suites, names).tolist() == [key_of(test) for test in tests]
    assert len({key_of(test) for test in tests}) == len(set(tests))
