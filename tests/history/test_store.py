import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.scenarios import (
    assessed,
    campaign,
    failure,
    listing_of,
    passes,
    run,
    settings,
    statuses,
)

from pytest_reliability import Failure, Outcome, ReliabilityError, Result
from pytest_reliability.assessment.assess import assess
from pytest_reliability.history.storage.packing import pack, unpack
from pytest_reliability.history.store import History

RUNS = campaign([[2, 1, 1, 3, 1], [1, 1], [1]], 100)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "history.db"


@pytest.fixture
def history(path):
    with History.open(path) as opened:
        yield opened


def assessment_of(history):
    return assess(history.snapshot(), settings())


def listing(history):
    return listing_of(history.snapshot(), settings())


@given(st.lists(st.lists(st.integers(-(2**63), 2**63 - 1))))
def test_columns_come_back_as_they_went(columns):
    assert [column.tolist() for column in unpack(pack(columns))] == columns


def test_a_column_of_several_pieces_comes_back_whole():
    column = list(range(7, 750_000, 3))
    assert unpack(pack([column]))[0].tolist() == column


def test_adding_one_at_a_time_equals_adding_all_at_once(history):
    history.add(RUNS)
    assert assessment_of(history) == assessed(*RUNS)


def test_neither_adding_nor_fitting_rereads_earlier_passes(history, path):
    history.add(RUNS[:2])
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("DELETE FROM rosters")
    history.add(RUNS[2:])
    assert assessment_of(history) == assessed(*RUNS)


def test_the_same_results_twice_change_no_byte(history, path):
    first = run(passes(5)).with_source("file")
    history.add([first])
    before = path.read_bytes()
    [again] = history.add([replace(first, phase="another")])
    assert (again.is_new, path.read_bytes()) == (False, before)


def test_the_same_bytes_from_another_revision_are_another_run(history):
    green = run(passes(5)).with_source("green")
    history.add([replace(green, revision="r1")])
    history.add([run(failure(0, "A"), revision="r2")])
    history.add([replace(green, revision="r3")])
    assert statuses(listing(history)) == {"A": "fixed"}


def test_a_failure_that_returns_in_the_same_bytes_is_not_lost(history):
    red = run(failure(0, "A"), phase="build 1").with_source("red")
    for each in (red, run(passes(1), phase="build 2"), red):
        history.add([each])
    assert statuses(listing(history)) == {"A": "fixed"}
    history.add([replace(red, phase="build 3")])
    assert statuses(listing(history)) == {"A": "open"}


def test_random_inputs_count_once_however_their_file_comes_again(history):
    drawn, other = run(passes(5, fresh_input=True)).with_source("a"), run(passes([9]))
    history.add([drawn])
    history.add([replace(drawn, revision="r2")])
    history.add([drawn.union([drawn, other.with_source("b")])])
    assert listing(history).inputs == 6


@pytest.mark.parametrize("by", ["phase", "run"])
def test_forgetting_is_as_if_it_had_never_been_added(history, by):
    runs = [replace(each, phase=name) for each, name in zip(RUNS, "abc", strict=True)]
    added = history.add(runs)
    history.forget("b" if by == "phase" else added[1].run.id[:8])
    assert assessment_of(history) == assessed(runs[0], runs[2])


def test_forgetting_what_is_not_there_suggests_what_is(history):
    history.add([run(passes(1), phase="sprint 1")])
    with pytest.raises(ReliabilityError, match="Did you mean 'sprint 1'"):
        history.forget("sprint")


def test_phases_of_one_name_are_told_apart(history):
    history.add([run(passes(1), label="results")] * 2 + [run(passes(1), phase="results")])
    names = [phase.name for phase in history.snapshot().phases]
    assert names == ["results (2)", "results (3)", "results"]


def test_secrets_never_reach_the_file(history, path, monkeypatch):
    secret = "correct-horse-battery"
    monkeypatch.setenv("SERVICE_TOKEN", secret)
    leak = Failure(f"denied for {secret}", f"token was {secret}")
    history.add([run(Result("app", f"test[{secret}]", Outcome.FAILED, leak))])
    [defect] = listing(history).defects
    assert secret.encode() not in path.read_bytes()
    assert (defect.example.text, defect.tests) == ("token was ***", ("app::test[***]",))
    history.add([run(Result("app", f"test[{secret}]", Outcome.PASSED))])
    assert listing(history).defects[0].status == "fixed"


def test_any_text_can_be_stored(history):
    text = "'); DROP TABLE runs; --\0\udcff\N{PILE OF POO}"
    history.add([run(Result(text, text, Outcome.FAILED, Failure(text, text), (text,)), phase=text)])
    assert assessment_of(history).defects[0].id == text


def test_a_standing_failure_is_stored_once(history, path):
    for address in range(0x7F0000, 0x7F0020):
        history.add([run(failure(0, message=f"<Thing at {address:#x}> is wrong"))])
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT count(*) FROM failures").fetchone() == (1,)
