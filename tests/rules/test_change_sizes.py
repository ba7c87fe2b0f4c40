import pytest
from support.records import header

from pytest_reliability.rules.change_sizes import has_same_product, phase_steps, total_of
from pytest_reliability.runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change, Digests, Measurements

A, B, C = (letter * 40 for letter in "abc")
KNOWN = Measurements(
    {code: Digests(code[0], code[0]) for code in (A, B, C)},
    {("a", "b"): Change(1), ("b", "c"): Change(10), ("a", "c"): Change(100)},
)


def run(revision, lines=None):
    return header(1, revision, stated_change=None if lines is None else Change(lines))


@pytest.mark.parametrize(
    ("phases", "last"),
    [
        ([[run(A)], [run(B), run(C), run(B), run(C)]], Change(11)),
        ([[run(A), run(B), run(A)], [run(C)]], Change(100)),
        ([[run(A)], [run(A[:7]), run("")]], NO_CHANGE),
        ([[run("build 1")], [run("build 1")]], NO_CHANGE),
        ([[run("build 1")], [run("build 2")]], UNKNOWN_SIZE),
        ([[run(A)], [run("")]], None),
        ([[run("")], [run(A)]], UNKNOWN_SIZE),
        ([[run(A)], [run("")], [run(C)]], Change(100, has_unknown_part=True)),
        ([[run(A)], [run("", 5)], [run(C)]], UNKNOWN_SIZE),
        ([[run(A)], [run(B, 5), run(B, 7), run(C)]], Change(17)),
        ([[run(A)], [run(B), run("", 5)]], Change(5)),
    ],
)
def test_the_change_before_a_phase(phases, last):
    assert total_of(phase_steps(phases, KNOWN)[-1]) == last


def test_runs_without_a_revision_are_not_known_to_have_the_same_product():
    assert not has_same_product(run(""), run(""), KNOWN)
    assert has_same_product(run("build 1"), run("build 1"), KNOWN)
