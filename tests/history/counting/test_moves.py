import random
from dataclasses import replace

import pytest
from support.scenarios import assessed, codes, failure, listed, passes, run, settings, statuses

from pytest_reliability.assessment.assess import assess
from pytest_reliability.history.store import History
from pytest_reliability.runs.columns import keys_of
from pytest_reliability.runs.keys import key_of
from pytest_reliability.runs.result import full_name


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
        ("io.test.js", "test/io.test.js"),
        ("io.spec.ts [Safari 18.1]", "shop/io.spec.ts [Safari 18.1]"),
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
    ("before", "after", "first"),
    [
        ("a.test_io", "a.test_net", 0),
        ("io.test.js", "net.test.js", 0),
        ("io.spec.ts [a.b]", "io.spec.ts [c.b]", 0),
        ("a.Io", "b.Io", 10),
    ],
)
def test_other_files_and_other_names_are_fresh(before, after, first):
    later = at(after, *passes(range(first, first + 10)))
    assert inputs(listed(run(at(before, *passes(10))), run(later))) == [10, 10]


def test_node_ids_in_a_table_move_too(cli, project):
    rows = [f"{p},{p}/test_io.py::test_{n},passed" for p in ("old", "new") for n in range(10)]
    (project / "results.csv").write_text("\n".join(["phase,test,outcome", *rows]))
    assert [phase["inputs"] for phase in cli.json("results.csv")["phases"]] == [10, 0]


@pytest.mark.parametrize("shards", [False, True])
def test_a_namesake_taken_for_a_move_gets_its_inputs_back(shards):
    old, new = at("test_json.Codec", *passes(40)), at("test_yaml.Codec", *passes(40))
    broken = at("test_yaml.Codec", *(failure(n, f"D{n}") for n in range(6)))
    start = [run(old, revision="r1"), run(new, broken, revision="r2", shard="1/2" * shards)]
    assert inputs(listed(*start)) == [40, 0]
    proof = run(old, revision="r2", shard="2/2") if shards else run(old, new, revision="r3")
    found = listed(*start, proof)
    assert inputs(found)[:2] == [40, 40]
    assert [(d.regression, d.exposure) for d in found.defects] == [(False, 80)] * 6


def test_namesakes_that_move_together_keep_their_own_hits():
    def layout(top):
        failures = [failure(n, f"D{n}") for n in range(12)]
        return run(
            at(f"{top}.pg.test_store", *passes(20), *failures, failure(19, "both")),
            at(f"{top}.lite.test_store", *passes(20), failure(19, "both")),
        )

    found = listed(layout("tests"), layout("src.tests"))
    assert inputs(found) == [40, 0]
    assert [defect.hits for defect in found.defects] == [1] * 12 + [2]


@pytest.mark.parametrize("mover", ["mysql", "sqlite"])
@pytest.mark.parametrize("moved_runs_first", [True, False])
def test_a_move_is_found_among_namesakes_that_stay(mover, moved_runs_first):
    tests = {name: at(f"tests.{name}.test_api", *passes(20)) for name in ("mysql", "sqlite", "pg")}
    staying = [each for name, its in tests.items() if name != mover for each in its]
    moved = at(f"tests.local.{mover}.test_api", *passes(20))
    parts = [moved, staying] if moved_runs_first else [staying, moved]
    runs = [run(each, revision="r2") for each in (*parts, moved + staying)]
    assert inputs(listed(run(*tests.values(), revision="r1"), *runs)) == [60, 0]


def test_moves_never_form_a_circle():
    a, b, c = (at(f"{place}.test_io", failure(0, "A")) for place in "abc")
    places_and_phases = [(a, "1"), (b, "2"), (c, "1"), (a + b, "3")]
    found = listed(*(run(tests, phase=phase) for tests, phase in places_and_phases))
    assert (found.inputs, found.defects[0].hits) == (2, 2)


def test_moved_random_input_tests_stay_fresh():
    tests = passes(20, fresh_input=True)
    assessment = assessed(run(at("a.test_io", *tests)), run(at("b.test_io", *tests)))
    assert inputs(assessment) == [20, 20]
    assert "tests-renamed" not in codes(assessment)


def test_counting_again_finds_the_same_moves():
    runs = [run(at(f"{place}.test_io", *passes(10)), phase=place) for place in "abcd"]
    with History.in_memory() as history:
        history.add(runs)
        history.forget("b")
        assert inputs(assess(history.snapshot(), settings())) == [10, 0, 0]


def test_a_namesake_beside_the_old_test_is_fresh():
    old, new = at("a.test_io", *passes(10)), at("b.test_io", *passes(10))
    assert inputs(listed(run(old), run(old, new))) == [10, 10]


def test_new_cases_of_a_moved_function_are_fresh():
    cases = [replace(each, name=f"test_read[{n}]") for n, each in enumerate(passes(13))]
    runs = run(at("a.test_io", *cases[:10])), run(passes(1)), run(at("b.test_io", *cases))
    assert inputs(listed(*runs, parameter_cases="separate")) == [10, 1, 3]
    assert inputs(listed(*runs)) == [1, 1, 1]


def test_within_a_phase_only_a_whole_run_moves():
    first, namesakes = at("a.test_io", *passes(10)), at("test_io", *passes(10))
    assert inputs(listed(run(first, phase="p"), run(namesakes, phase="p"))) == [10]
    other_shard = run(namesakes, passes(20), phase="p")
    assert inputs(listed(run(first, phase="p"), other_shard)) == [40]
    declared = run(namesakes, phase="p", shard="2/2")
    assert inputs(listed(run(first, phase="p", shard="1/2"), declared)) == [20]


def test_after_since_a_moved_test_counts_once():
    runs = [run(at(f"{place}.test_io", *passes(10)), phase=place) for place in "abc"]
    assert inputs(listed(*runs, since="b")) == [10, 0]


def test_a_failing_test_that_moves_twice_is_one_hit_and_closes_once_it_passes():
    runs = [run(at(f"{place}.test_io", *passes(10), failure(0, "A"))) for place in "abc"]
    assert listed(*runs).defects[0].hits == 1
    assert statuses(listed(*runs, run(at("d.test_io", *passes(10))))) == {"A": "fixed"}


@pytest.mark.parametrize(("shortest_suite", "marks"), [(0, "."), (1, "."), (1, ".:")])
def test_a_key_depends_on_the_full_name_alone(shortest_suite, marks):
    rng = random.Random(0)

    def text(shortest):
        return "".join(rng.choices(f"ab{marks}", k=rng.randint(shortest, 5)))

    suites, names = zip(*((text(shortest_suite), text(0)) for _ in range(3_000)), strict=True)
    tests = list(map(full_name, suites, names))
    assert keys_of(suites, names).tolist() == [key_of(test) for test in tests]
    assert len({key_of(test) for test in tests}) == len(set(tests))
