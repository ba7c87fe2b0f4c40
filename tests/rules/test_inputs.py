import numpy as np
import pytest
from support.records import header, occurrence

from pytest_reliability.rules import inputs
from pytest_reliability.runs.phase import Counting
from pytest_reliability.runs.result import Outcome, Result


def test_a_seeded_or_exhausted_test_draws_no_random_input():
    assert inputs.draws_random_input(claims_to=True, is_seeded=False)
    assert not inputs.draws_random_input(claims_to=True, is_seeded=True)
    assert not inputs.draws_random_input(claims_to=True, is_seeded=False, is_exhausted=True)
    assert not inputs.draws_random_input(claims_to=False, is_seeded=False)


def test_a_failing_hypothesis_test_is_one_input():
    assert inputs.hypothesis_inputs(80, has_passed=True) == 80
    assert inputs.hypothesis_inputs(80, has_passed=False) == 1


@pytest.mark.parametrize(("is_random", "name"), [(False, "test_it[a]"), (True, "test_it[a-3-20]")])
def test_repeated_copies_are_one_test_unless_each_draws_its_own_input(is_random, name):
    copy = Result("app", "test_it[a-3-20]", Outcome.PASSED)
    counted = inputs.as_counted(
        copy, is_random=is_random, is_repeated_copy=True, examples=1, was_run=True
    )
    assert (counted.name, counted.fresh_input) == (name, is_random)


def test_a_test_tries_its_inputs_unless_it_is_skipped():
    tried = inputs.inputs_tried(np.array(list(Outcome)), np.full(len(Outcome), 7))
    assert tried.tolist() == [0 if outcome is Outcome.SKIPPED else 7 for outcome in Outcome]


def fresh(outcomes, *, is_random, is_first=False, is_new_draw=True, examples=1):
    def column(value):
        return np.full(len(outcomes), value)

    return inputs.are_fresh(
        examples * (np.array(outcomes) == Outcome.FAILED),
        column(examples),
        is_random=column(is_random),
        is_first=column(is_first),
        is_new_draw=column(is_new_draw),
    ).sum()


def test_a_fixed_input_is_fresh_once_and_a_random_one_at_each_new_draw():
    passed = [Outcome.PASSED]
    assert fresh(passed, is_random=False, is_first=True) == 1
    assert fresh(passed, is_random=False) == 0
    assert fresh(passed, is_random=True) == 1
    assert fresh(passed, is_random=True, is_new_draw=False) == 0
    assert fresh(passed, is_random=True, examples=0) == 0


@pytest.mark.parametrize(
    ("failed", "passed", "is_first", "expected"),
    [(10, 9, False, 9), (10, 10, False, 20), (9, 0, False, 9), (10, 9, True, 19)],
)
def test_draws_lost_to_a_mass_failure_are_no_inputs(failed, passed, is_first, expected):
    outcomes = [Outcome.FAILED] * failed + [Outcome.PASSED] * passed
    assert fresh(outcomes, is_random=True, is_first=is_first) == expected


def test_a_file_added_again_draws_nothing_new():
    again = inputs.examples_when_added_again(np.array([50, 1]), np.array([True, False]))
    assert again.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("parent", "kept"),
    [
        ("tests.unit.test_cart::test_total", "test_cart::test_total"),
        ("com.shop.CartTest", "CartTest"),
        ("src/shop/cart.test.js", "cart.test.js"),
        ("src\\shop\\cart.spec.ts [firefox]", "cart.spec.ts [firefox]"),
        ("cart.test.js", "cart.test.js"),
    ],
)
def test_a_move_changes_only_folders_and_packages(parent, kept):
    assert inputs.without_place(parent) == kept


def test_within_a_phase_only_most_of_the_suite_can_move():
    assert inputs.may_move_within_phase(51, 100, is_shard=False)
    assert not inputs.may_move_within_phase(50, 100, is_shard=False)
    assert not inputs.may_move_within_phase(100, 100, is_shard=True)


@pytest.mark.parametrize(
    ("ran_together", "new_last_ran", "old_last_ran", "expected"),
    [(True, 2, 1, True), (False, 2, 1, False), (False, 3, 3, True), (False, 1, 1, False)],
)
def test_a_move_is_taken_back_when_the_old_test_still_runs(
    ran_together, new_last_ran, old_last_ran, expected
):
    are_two = inputs.are_two_tests(
        ran_together=np.array([ran_together]),
        new_last_ran=np.array([new_last_ran]),
        old_last_ran=np.array([old_last_ran]),
        old_had_run=np.array([1]),
    )
    assert are_two.tolist() == [expected]


def test_a_test_that_fails_again_is_one_hit_unless_repeats_count():
    failures = occurrence(header(1)), occurrence(header(2))
    assert len({inputs.input_of(each, Counting("once"), ()) for each in failures}) == 1
    assert len({inputs.input_of(each, Counting("count"), ()) for each in failures}) == 2


def test_an_input_is_wasted_if_it_only_ever_met_an_ignored_failure():
    ignored = [
        occurrence(header(1), test=1),
        occurrence(header(2), test=1),
        occurrence(header(2), test=2, ever_passed=True),
        occurrence(header(2), test=3),
        occurrence(header(3), test=4, is_random=True, ever_passed=True),
    ]
    real = [occurrence(header(3), test=3)]
    assert [each.phase for each in inputs.wasted_inputs(ignored, real, Counting(), ())] == [1, 3]
