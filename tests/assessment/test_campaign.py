import random
from collections import defaultdict

import pytest
from support.scenarios import assessed, failure, listed, passes, run, skip

from pytest_reliability import Outcome, ReliabilityError


def inputs(assessment):
    return [phase.inputs for phase in assessment.phases]


def pairs(assessment):
    return {defect.id: (defect.hits, defect.exposure) for defect in assessment.defects}


def test_a_test_counts_once_or_once_in_each_phase():
    runs = [run(passes(10), phase="a"), run(passes(15), phase="b"), run(passes(15), phase="b")]
    assert inputs(listed(*runs)) == [10, 5]
    assert [phase.repeated for phase in listed(*runs).phases] == [0, 10]
    assert inputs(listed(*runs, repeats="count")) == [10, 15]


def test_a_skipped_test_is_an_input_only_once_it_runs():
    assert inputs(listed(run(passes(2), skip(2)), run(passes(3)))) == [2, 1]


def test_exposure_runs_to_the_last_phase_in_which_the_defect_failed():
    runs = [
        run(passes(10), failure(0, "A"), failure(1, "B")),
        run(passes(20), failure(0, "A"), failure(15, "A")),
        run(passes(40)),
    ]
    assert pairs(listed(*runs)) == {"A": (2, 20), "B": (1, 10)}
    assert pairs(listed(*runs, repeats="count")) == {"A": (3, 30), "B": (1, 10)}


def test_a_random_input_test_is_fresh_at_each_execution():
    again = run(passes(4, fresh_input=True), passes(range(4, 10)), phase="a")
    assert inputs(listed(again, again, again)) == [4 * 3 + 6]
    assert inputs(listed(again, again, again, repeats="count")) == [10]


@pytest.mark.parametrize("jobs", [("environment", "linux", "mac"), ("shard", "1/2", "2/2")])
def test_copies_of_a_random_input_test_in_other_jobs_add_nothing(jobs):
    label, *values = jobs
    runs = [run(passes(5, fresh_input=True), phase="a", **{label: value}) for value in values]
    assert inputs(listed(*runs)) == [5]
    assert inputs(listed(*runs, runs[1], runs[1], runs[0])) == [15]


def test_examples_weigh_a_test():
    derandomized, drawn = passes(1, examples=100), passes(range(1, 2), examples=7, fresh_input=True)
    assert inputs(listed(run(derandomized, drawn), run(derandomized, drawn))) == [107, 7]


def test_since_reads_as_if_the_history_began_there():
    runs = [run(passes(10), failure(0, "OLD"), phase="a"), run(passes(12), phase="b")]
    runs.append(run(passes(20), failure(19, "NEW"), phase="c"))
    later, alone = assessed(*runs, since="b"), assessed(*runs[1:])
    assert inputs(later) == inputs(alone) == [12, 8]
    assert (pairs(later), later.reliability) == (pairs(alone), alone.reliability)
    assert later.verdict.rules[-1].observed == "b (1 earlier phase left out)"


def test_since_hides_no_open_defect():
    runs = [run(failure(0, "OLD"), phase="a"), run(passes(range(1, 4000)), phase="b")]
    assert assessed(*runs, since="b").verdict.status == "fail"


def test_since_must_name_a_phase():
    with pytest.raises(ReliabilityError, match="Did you mean 'sprint 1'"):
        assessed(run(passes(1), phase="sprint 1"), since="sprint1")


def test_inputs_that_only_met_an_ignored_failure_are_no_inputs():
    outage = [failure(number, message="ConnectionError: refused") for number in range(100, 4000)]
    rules = [{"message": "ConnectionError", "ignore": "the database was down"}]
    first = run(passes(100), outage)
    assert listed(first, rules=rules).inputs == 100
    assert listed(first, run(passes(4000)), rules=rules).inputs == 4000


@pytest.mark.parametrize("seed", range(25))
def test_the_ledger_agrees_with_counting_from_scratch(seed):
    rng = random.Random(seed)
    history = []
    for phase in range(rng.randint(1, 5)):
        for _ in range(rng.randint(1, 3)):
            tests = rng.sample(range(30), rng.randint(1, 20))
            outcomes = [Outcome.PASSED] * 4 + [Outcome.SKIPPED, Outcome.FAILED]
            history.append((phase, {n: (rng.choice(outcomes), rng.choice("ABC")) for n in tests}))
    runs = [run(*map(result_of, tests.items()), phase=f"p{phase}") for phase, tests in history]
    for repeats in ("once", "count"):
        first = rng.randint(0, history[-1][0])
        # The first few histories go through the whole assessment.
        found = (assessed if seed < 3 else listed)(*runs, repeats=repeats, since=f"p{first}")
        expected_inputs, expected_pairs = count_from_scratch(history, repeats, first)
        assert inputs(found) == expected_inputs
        assert {id: pair for id, pair in pairs(found).items() if pair[0]} == expected_pairs


def result_of(entry):
    number, (outcome, defect) = entry
    is_random = number % 5 == 0
    if outcome is Outcome.FAILED:
        return failure(number, defect, fresh_input=is_random)
    return passes([number], fresh_input=is_random) if outcome is Outcome.PASSED else skip(number)


def count_from_scratch(history, repeats, first):
    seen, by_phase, hits, last = set(), defaultdict(int), defaultdict(set), {}
    for execution, (phase, tests) in enumerate(history):
        for number, (outcome, defect) in tests.items():
            if phase < first or outcome is Outcome.SKIPPED:
                continue
            identity = number, phase if repeats == "count" else number % 5 == 0 and execution + 1
            by_phase[phase] += identity not in seen
            seen.add(identity)
            if outcome is Outcome.FAILED:
                hits[defect].add(identity)
                last[defect] = phase
    totals = [by_phase[phase] for phase in range(first, history[-1][0] + 1)]
    return totals, {d: (len(hits[d]), sum(totals[: last[d] - first + 1])) for d in hits}
