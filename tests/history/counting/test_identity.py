"""Names that change add no inputs, and a failure whose name has gone can still be closed."""

import random
import uuid
from dataclasses import replace
from functools import partial

import pytest
from support import scenarios
from support.scenarios import codes, run, statuses

from pytest_reliability import Failure, Outcome, Result, Run
from pytest_reliability.runs.selection import Selection

# Counted together, a function would hide how many of its cases were taken for new.
assessed = partial(scenarios.assessed, parameter_cases="separate")
listed = partial(scenarios.listed, parameter_cases="separate")

UNSTABLE = {
    "address": lambda chance: f"test_x[<Codec object at 0x7f{chance.getrandbits(40):010x}>]",
    "time": lambda chance: f"test_x[2026-01-02 03:04:05.{chance.randrange(10**6):06}]",
    "uuid": lambda chance: f"test_x[{uuid.UUID(int=chance.getrandbits(128))}]",
    "float": lambda chance: f"test_x[{chance.random()}]",
    "number": lambda chance: f"test_x[{chance.randrange(10**5)}]",
    "word": lambda chance: f"test_x[{''.join(chance.choices('ghijklmnop', k=8))}]",
    "Go": lambda chance: f"TestX/0xc000{chance.getrandbits(24):06x}",
    "Jest": lambda chance: f"creates user {uuid.UUID(int=chance.getrandbits(128))}",
}


def named(*names, suite="app", outcome=Outcome.PASSED):
    return [Result(suite, name, outcome) for name in names]


def failing(name, suite="app"):
    return Result(suite, name, Outcome.FAILED, Failure("boom"), ("A",))


def three_times(kind, cases=20):
    chance = random.Random(kind)
    return [named(*(UNSTABLE[kind](chance) for _ in range(cases))) for _ in range(3)]


@pytest.mark.parametrize("kind", UNSTABLE)
@pytest.mark.parametrize(
    "labels",
    [
        lambda n: {"revision": "v1", "environment": "linux"},
        lambda n: {"revision": f"v{n}"},
        lambda n: {"revision": "v1", "environment": f"job {n}", "shard": "1/1"},
        lambda n: {},
    ],
    ids=["one commit", "three commits", "a matrix", "no git"],
)
def test_cases_that_are_named_anew_add_no_input(kind, labels):
    assessment = assessed(*(run(each, **labels(n)) for n, each in enumerate(three_times(kind))))
    assert (assessment.inputs, assessment.phases[-1].passed) == (20, 20)
    assert "cases-replaced" in codes(assessment)


@pytest.mark.parametrize("kind", UNSTABLE)
def test_nor_do_they_in_the_files_of_several_jobs(kind):
    assert listed(Run.union([run(each) for each in three_times(kind)])).inputs == 20


def test_cases_that_are_added_count_and_so_does_the_next_batch_of_a_sequence():
    words = [f"test_x[{letter}]" for letter in "ghijkl"]
    assert listed(run(named(*words[:4])), run(named(*words))).inputs == 6
    for form in ("test_x[{}]", "test_x[seed-{}]", "test_x[{:04}]", "order {:010}"):
        batches = (named(*map(form.format, range(n, n + 50))) for n in (0, 50, 100))
        assert listed(*map(run, batches)).inputs == 150


def test_seconds_in_sequence_are_no_batch_of_seeds():
    batches = (named(*(f"test_x[{1_790_000_000 + n + i}]" for i in range(20))) for n in (0, 50))
    assert listed(*map(run, batches)).inputs == 20


def test_a_move_closes_a_defect_only_while_the_old_test_is_truly_gone():
    first = run(failing("test_a", "unit.test_io"), revision="v1", selection=Selection(("unit",)))
    other = run(named("test_a", suite="new.test_io"), revision="v2", selection=Selection(("new",)))
    moved = replace(other, selection=Selection(("new",), gone=("unit",)))
    back = run(named("test_a", suite="unit.test_io", outcome=Outcome.SKIPPED), revision="v2")
    histories = [first, other], [first, moved], [first, moved, back]
    assert [statuses(listed(*runs))["A"] for runs in histories] == ["open", "fixed", "open"]


def test_shards_and_parts_of_one_function_all_count():
    words = named(*(f"test_x[{letter}]" for letter in "ghijklm"))
    shards = [run(words[n : n + 3], revision="v1", shard=f"{n // 3 + 1}/2") for n in (0, 3)]
    assert listed(*shards).inputs == listed(Run.union(shards)).inputs == 6
    assert listed(run(words[:3], revision="v1"), run(words[3:], revision="v1")).inputs == 7


def test_a_case_taken_for_a_replacement_counts_once_both_run():
    old, new = named("test_x[g]"), named("test_x[h]")
    assert listed(run(old), run(new)).inputs == 1
    assert listed(run(old), run(new), run(old, new)).inputs == 2


ADDRESS = "test_x[<Codec at 0x7f00000000{}>]".format


@pytest.mark.parametrize(
    ("failed", "later", "status"),
    [
        (failing("test_a", "tests.test_io"), named("test_a", suite="src.test_io"), "fixed"),
        (failing("test_a", "tests.test_io"), named("test_a", suite="tests.test_files"), "fixed"),
        (failing("test_a", "tests.test_io"), named("test_a", suite="tests.test_io.TestA"), "fixed"),
        (failing("test_a", "tests.test_io"), named("test_b", suite="src.test_io"), "open"),
        (failing("test_a", "tests.test_io"), named("test_a", suite="old"), "open"),
        (
            failing("test_a", "tests.test_io"),
            named("test_a", suite="src.test_io", outcome=Outcome.SKIPPED),
            "open",
        ),
        (
            failing("test_a", "tests.test_io"),
            [
                *named("test_a", suite="src.test_io"),
                *named("test_a", suite="tests.test_io", outcome=Outcome.SKIPPED),
            ],
            "open",
        ),
        (failing("test_x (i=3)"), named("test_x"), "fixed"),
        (failing("test_x [a (b)] (i=3)"), named("test_x"), "fixed"),
        (failing("5)", "app.test_x (i=1"), named("test_x"), "fixed"),
        (failing("test_x (i=3)"), named("test_y"), "open"),
        (failing("test_x[3]"), named("test_x", "test_x[4]"), "open"),
        (failing(ADDRESS(10)), named(ADDRESS(20)), "fixed"),
        (failing(ADDRESS(10)), named(ADDRESS(20), outcome=Outcome.SKIPPED), "open"),
        (failing("test_x[bad]"), named("test_x[good]"), "open"),
    ],
)
def test_which_passes_close_a_failure_whose_name_is_gone(failed, later, status):
    first = run(failed, named("test_a", suite="old"), revision="v1")
    assert statuses(listed(first, run(later, revision="v2"))) == {"A": status}
    assert statuses(listed(first, run(later, revision="v1"))) == {"A": "open"}


def test_taking_away_a_case_with_an_address_is_no_fix():
    first = run(failing(ADDRESS(10)), named(ADDRESS(11)), revision="v1")
    assert statuses(listed(first, run(named(ADDRESS(20)), revision="v2"))) == {"A": "open"}


def test_a_namesake_in_another_file_closes_nothing_if_the_old_test_was_not_asked_for():
    first = run(failing("test_a", "test_io"), revision="v1", selection=Selection())
    later = run(named("test_a", suite="test_new"), revision="v2", selection=Selection())
    assert statuses(listed(first, later)) == {"A": "fixed"}
    only_new = replace(later, selection=Selection(("test_new.py",)))
    assert statuses(listed(first, only_new)) == {"A": "open"}
    assert statuses(listed(first, run(named("other"), revision="v0"), later)) == {"A": "open"}


@pytest.mark.parametrize(
    ("others", "selections", "is_flaky"),
    [
        (["billing"], (None, None), True),
        ([], (None, None), True),
        (["search"], (None, None), False),
        ([], (Selection(("billing",)), Selection(("billing/test_api.py",))), True),
        ([], (Selection(("billing",)), Selection(("search",))), False),
    ],
)
def test_a_later_run_is_a_retry_only_if_it_is_of_the_same_suite(others, selections, is_flaky):
    place = {"revision": "v1", "environment": "linux"}
    first = run(failing("health"), named("billing"), selection=selections[0], **place)
    second = run(named("health", *others), selection=selections[1], **place)
    assert statuses(listed(first, second)) == ({} if is_flaky else {"A": "open"})
