"""What counts as an input. "Inputs" in docs/evidence.md says the same for users.

An *input* is one try of the product that could have met a defect. A test of fixed input takes the
same path every time, so it is *fresh* evidence only the first time that it runs. A test of random
input is fresh every time, and each of its executions is a *draw*. In an *until-run*, which went on
drawing after the suite, one result stands for many draws. `input_counts.py` adds up a phase's
inputs, and there the cases of one written test are taken together.

The ledger applies these rules as each run is added, and stores the counts. So a change here must
raise `VERSION` in `history/counting/tables.py`, to have existing histories counted again.

A `Mask` or a `Numbers` has one entry for each test of a run. The plugin loads this module before
the tests run, so it uses their operators and never imports numpy.
"""

from __future__ import annotations

import re
from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..runs.case_names import Kind, Role
from ..runs.pytest_names import without_repeat_step
from ..runs.result import Result, were_executed

if TYPE_CHECKING:
    from ..failures.records import Occurrence, WrittenTest
    from ..runs.columns import Mask, Numbers
    from ..runs.header import RunHeader
    from ..runs.phase import Counting

_LEAST_MASS_FAILURE = 10
_SUITE_END = re.compile(r"::| \[")  # A browser project follows in brackets.
_FILE_NAME = re.compile(r".+\.(?:[cm]?[jt]sx?|py|rb|php|go|rs|dart|exs|lua|bats|sh|feature|robot)")


# One execution of one test


def draws_random_input(*, claims_to: bool, is_seeded: bool, is_exhausted: bool = False) -> bool:
    """A test with a fixed seed, or one that has tried all that it can, only repeats itself."""
    return claims_to and not is_seeded and not is_exhausted


def hypothesis_inputs(valid_examples: int, *, has_passed: bool) -> int:
    """A failing Hypothesis test is one input: it stops exploring, and then only shrinks."""
    return max(1, valid_examples) if has_passed else 1


def as_counted(
    result: Result, *, is_random: bool, is_repeated_copy: bool, examples: int, was_run: bool
) -> Result:
    """The result with the name under which it counts, and the inputs that it stands for.

    pytest-repeat's copies of a test are one test, unless each draws its own input.
    """
    name = without_repeat_step(result.name) if is_repeated_copy and not is_random else result.name
    return replace(result, name=name, fresh_input=is_random, examples=examples if was_run else 0)


# The tests of one run


def inputs_tried(outcomes: Numbers, examples: Numbers) -> Numbers:
    """How many inputs each test tried, fresh or not. Every count of inputs starts here.

    A test counts whether it passed or failed, and a skip does not.
    """
    return examples * were_executed(outcomes)


def failing_inputs(run: RunHeader, examples: int, hits: Sequence[int | None]) -> int:
    """How many of a failed test's inputs failed, given the `hits` of each of its failures.

    A failure that was not counted is that of the whole execution, or in an until-run of one draw.
    """
    uncounted = (1 if run.drawing else examples) if None in hits else 0
    return min(examples, uncounted + sum(filter(None, hits)))


def new_draws(run: RunHeader, *, is_further_turn: Mask, was_exhausted: Mask) -> Mask:
    """An until-run copies no other job, but a test that is known to be exhausted has no more."""
    return (is_further_turn | bool(run.drawing)) & ~was_exhausted


def rest_of_space(examples: Numbers, supplied: Numbers) -> Numbers:
    """A test that tries all of its inputs adds only as many as it has not `supplied` before."""
    rest: Numbers = examples - supplied.clip(max=examples)
    return rest


def new_hits(hits: int, *, examples: int, new_inputs: int) -> int:
    """Draws that were no new inputs are no new hits either."""
    return round(min(hits, examples) * new_inputs / examples) if examples else 0


def job_of(run: RunHeader) -> str:
    """The jobs of a phase are taken for copies, so the nth run of each makes the same draws."""
    return f"{run.environment} {run.shard}"


def are_fresh(
    failing: Numbers, tried: Numbers, *, is_random: Mask, is_first: Mask, is_new_draw: Mask
) -> Mask:
    """Which executed tests tried inputs that the history has not seen.

    `is_first` marks those that were never executed before, even without trying an input.
    `is_new_draw` marks those that no job of the phase has already run so often. For tests of fixed
    input, `count_rows` must agree with this, since it decides again from where `since` begins.
    """
    is_wasted = _in_mass_failure(2 * failing.astype(int) > tried, is_random) & ~is_first
    is_drawn = is_new_draw & (tried > 0) & ~is_wasted
    return (is_random & is_drawn) | (~is_random & is_first)


def _in_mass_failure(has_mostly_failed: Mask, is_random: Mask) -> Mask:
    """When most random-input tests fail at once, those draws have explored nothing."""
    failed = is_random & has_mostly_failed
    count = int(failed.sum())
    return failed & (count >= _LEAST_MASS_FAILURE and 2 * count > int(is_random.sum()))


def examples_when_added_again(examples: Numbers, is_random: Mask) -> Numbers:
    """The draws in a file were counted when it was first added."""
    return examples * ~is_random


# Tests that moved, and so are no fresh inputs


def without_place(parent: str) -> str:
    """What a move leaves unchanged: all but the folders or packages before the file or class."""
    suite = _SUITE_END.split(parent, maxsplit=1)[0]
    *folders, last = re.split(r"[/\\]", suite)
    if not folders and not _FILE_NAME.fullmatch(last):
        last = last.rpartition(".")[2]
    return last + parent.removeprefix(suite) if last else parent


def may_move_within_phase(same_named: int, executed: int, *, is_shard: bool) -> bool:
    """What ran earlier in the phase is another part of the suite, unless the whole has moved."""
    return not is_shard and 2 * same_named > executed


def may_replace_a_case(kinds: Numbers, is_random: Mask) -> Mask:
    """A new case that takes the place of a vanished one may be that case under another name.

    Addresses, times and random values do that, and no pattern could tell them all. Only cases that
    are numbered in sequence are plainly the next batch.
    """
    is_named: Mask = kinds == Kind.NAMED
    return is_named & ~is_random


def are_two_tests(
    *, ran_together: Mask, new_last_ran: Numbers, old_last_ran: Numbers, old_had_run: Numbers
) -> Mask:
    """A move is taken back if the old and the new test run together, or in one later phase.

    The numbers are those of phases. `old_had_run` is the old test's last one before the move.
    """
    share_a_phase: Mask = (old_last_ran == new_last_ran) & (old_last_ran != old_had_run)
    return ran_together | share_a_phase


# The failures of a history. `sampled` holds the parents whose cases are a sample of use.


def is_draw(failure: Occurrence, sampled: Container[int]) -> bool:
    """Whether the input that failed was drawn or sampled, and so is no written test."""
    is_generated = failure.stored.result.fresh_input or failure.role == Role.EXAMPLES
    return is_generated or failure.parent in sampled


def _written_test(
    failure: Occurrence, counting: Counting, sampled: Container[int]
) -> WrittenTest | None:
    """The test of which the failed one is a case, if it counts together with the others."""
    is_apart = counting.parameter_cases == "separate" or is_draw(failure, sampled)
    return None if is_apart else failure.case_of


def input_of(failure: Occurrence, counting: Counting, sampled: Container[int]) -> Hashable:
    """The input that failed. A defect's *hits* are the distinct inputs that met it."""
    if failure.hits is not None:  # It stands for that many draws, which no other failure shares.
        return "draws", failure.run.id, failure.stored
    in_each_phase = counting.repeats == "count"
    if test := _written_test(failure, counting, sampled):
        batch = failure.phase if in_each_phase else max(test.batch, counting.first)
        return "cases", test.function, batch
    return failure.test, failure.phase if in_each_phase else failure.draw


def wasted_inputs(
    ignored: Iterable[Occurrence],
    real: Iterable[Occurrence],
    counting: Counting,
    sampled: Container[int],
) -> list[Occurrence]:
    """The first failure of each input that only ever met ignored ones, and so tested nothing.

    Each stands for as many inputs as its `weight`.
    """
    firsts: dict[Hashable, Occurrence] = {}
    for each in sorted(ignored, key=lambda each: each.phase):
        is_single_try = counting.repeats == "count" or each.stored.result.fresh_input
        ever_passed = (_written_test(each, counting, sampled) or each).ever_passed
        if each.phase >= counting.first and (is_single_try or not ever_passed):
            firsts.setdefault(input_of(each, counting, sampled), each)
    useful = {input_of(each, counting, sampled) for each in real} if firsts else set()
    return [each for key, each in firsts.items() if key not in useful]
