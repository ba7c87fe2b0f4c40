import math

import pytest

from pytest_reliability import Evidence
from pytest_reliability.errors import UsageError


def test_a_defect_is_exposed_to_every_input_up_to_the_end_of_its_phase():
    evidence = Evidence.from_phases([10, 5, 20], [[3, 1], [], [2]])
    assert evidence == Evidence(35, (3, 1, 2), (10, 10, 35))
    assert evidence == Evidence().with_phase(10, [3, 1]).with_phase(5).with_phase(20, [2])


def test_counts_keep_the_span_of_each_phase():
    evidence = Evidence.from_counts([10, 2.5], [4, 1])
    assert (evidence.counts, evidence.found) == (((0, 10, 4), (10, 12.5, 1)), 5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Evidence.from_phases([10], []), "1 phases have inputs but 0"),
        (lambda: Evidence.from_phases([10, 2], [[], [3]]), "3 hits in a phase of 2"),
        (lambda: Evidence.from_phases([10], [[0]]), "1 or more"),
        (lambda: Evidence.from_phases([10], [[1.5]]), "whole number"),
        (lambda: Evidence.from_phases([math.nan], [[]]), "inputs must be a number"),
        (lambda: Evidence.from_counts([0], [1]), "cannot come from"),
        (lambda: Evidence(10, (1,), (11,)), "at most the next"),
        (lambda: Evidence(10, (1,), ()), "one entry per defect"),
        (lambda: Evidence(inspected=-1), "inspected must"),
    ],
)
def test_impossible_evidence_is_refused(make, message):
    with pytest.raises(UsageError, match=message):
        make()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"changes": [0]}, "2 phases have inputs but 1 have changes"),
        ({"changes": [0, -5]}, "a change must be a number"),
        ({"changes": [0, "many"]}, "a change must be a number"),
        ({"repeated": [0, 11]}, "11 inputs cannot be repeated after only 10"),
        ({"regressions": [[], [1]]}, "needs repeated inputs"),
        ({"repeated": [0, 3], "regressions": [[], [9]]}, "9 hits in a phase of 8"),
    ],
)
def test_impossible_changes_are_refused(more, message):
    with pytest.raises(UsageError, match=message):
        Evidence.from_phases([10, 5], [[], []], **more)


def test_code_is_frozen_unless_it_changed_or_tests_were_repeated():
    def evidence(**more):
        return Evidence.from_phases([10, 5], [[2], [1]], **more)

    assert evidence() == evidence(changes=[70, 0], repeated=[0, 10]) != evidence(changes=[0, 1])
    assert evidence(repeated=[0, 10]) == evidence(changes=[0, None], repeated=[0, 10])


def test_regressions_are_among_the_defects_found():
    evidence = Evidence.from_phases([10, 5], [[2], [1]], [0, 9], [0, 10], [[], [12]])
    assert (evidence.hits, evidence.exposures) == ((2, 1, 12), (10, 15, 15))
