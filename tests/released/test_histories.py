"""A history that a released main stored opens whole. Its files are never written again."""

import json
import shutil
from collections import Counter
from dataclasses import asdict, astuple
from pathlib import Path

import pytest
from support.drivers import Suite
from support.scenarios import SUITE, passes, run

from pytest_reliability import Outcome
from pytest_reliability.history.storage.runs import RunTable
from pytest_reliability.history.store import History
from pytest_reliability.runs.keys import key_of

STORED = Path(__file__).parents[1] / "history" / "version-1.db"
EXPECTED = json.loads(Path(__file__).with_name("version-1.json").read_text("utf-8"))
RESULT_FIELDS = 8  # Later releases may add more.
FAILURE_FIELDS = 5
SIGNATURE_FIELDS = 14
NAMES = {key_of(f"{SUITE}::test_{number}"): number for number in range(2000)}


@pytest.fixture(params=["opened", "merged", "pulled"])
def path(request, cli, project, suite):
    """The history as it is opened in place, merged from, or pulled and pushed on a branch."""
    copy = Path(shutil.copy(STORED, project))
    if request.param == "opened":
        return copy
    if request.param == "merged":
        assert cli("merge", copy).status == 0
    else:
        remote = Suite(project / "remote")
        remote.root.mkdir()
        shutil.copy(STORED, remote.root / "history.db")
        remote.commit()
        remote.git("branch", "reliability-history")
        assert cli("pull", "--remote=remote", "--history=first.db").status == 0
        assert cli("push", "--remote=remote", "--history=first.db").status == 0
        assert cli("pull", "--remote=remote").status == 0
    return project / ".reliability" / "history.db"


def numbers_by_facts(columns):
    """The tests' numbers, by what is stored of them."""
    rows = zip(columns.outcomes, columns.is_random, columns.examples, columns.parents, strict=True)
    tests = {}
    for key, (outcome, is_fresh, examples, parent) in zip(columns.keys, rows, strict=True):
        kind = "random" if is_fresh else "fixed"
        facts = f"{Outcome(outcome).name} {kind} x{examples} in {columns.parent_names[parent]}"
        tests.setdefault(facts, []).append(NAMES[key])
    return {facts: " ".join(map(str, sorted(numbers))) for facts, numbers in tests.items()}


def released_fields(result):
    suite, name, outcome, failure, *others = astuple(result)[:RESULT_FIELDS]
    return [suite, name, outcome, failure[:FAILURE_FIELDS], *others]


def contents(stored):
    failures = [
        [
            NAMES[each.key],
            released_fields(each.whole_result()),
            astuple(each.signature)[:SIGNATURE_FIELDS],
            each.is_further,
        ]
        for each in stored.failures
    ]
    return asdict(stored.header) | {
        "sources": sorted(stored.sources),
        "tests": numbers_by_facts(stored.results),
        "failures": sorted(failures),
    }


def released_part(actual, released):
    """Later releases may add keys."""
    if isinstance(released, dict):
        return {key: released_part(actual[key], value) for key, value in released.items()}
    if isinstance(released, list):
        return [released_part(*pair) for pair in zip(actual, released, strict=True)]
    return actual


def test_every_run_is_there_with_all_its_tests_and_failures(path):
    with History.open(path) as history:
        runs = json.loads(json.dumps([contents(each) for each in history.stored_runs()]))
    assert released_part(runs, EXPECTED["runs"]) == EXPECTED["runs"]
    assert [set(each["tests"]) for each in runs] == [set(r["tests"]) for r in EXPECTED["runs"]]


def test_its_failures_are_still_grouped_as_that_release_did():
    with History.copy_of(STORED) as history:
        failures = [each for stored in history.stored_runs() for each in stored.failures]
    assert {each.signature.version for each in failures} == {1}


def test_what_was_forgotten_stays_forgotten(path):
    with History.open(path) as history, history._database.reading() as db:
        assert RunTable(db).forgotten() == EXPECTED["forgotten"]


def test_the_report_shows_the_same_phases_and_defects(cli, path):
    assert released_part(cli.json("--history", path), EXPECTED["report"]) == EXPECTED["report"]


def test_it_goes_on_as_if_this_release_had_written_it(cli, path):
    with History.open(path) as history:
        history.add([run(passes(160), revision="c" * 40, environment="linux")])
    report = cli.json("--history", path)
    assert (report["phases"][-1]["inputs"], report["phases"][-1]["repeated"]) == (10, 150)
    assert Counter(each["status"] for each in report["defects"]) == {"fixed": 2, "assumed fixed": 1}
    assert cli("forget", "table", "--history", path).status == 0
    assert cli.json("--history", path)["inputs"] == 170


def test_one_that_may_not_be_written_is_still_read(cli, project, monkeypatch):
    copy = Path(shutil.copy(STORED, project))
    monkeypatch.setattr("os.access", lambda *_: False)  # Permissions do not bind root.
    assert released_part(cli.json("--history", copy), EXPECTED["report"]) == EXPECTED["report"]
    assert copy.read_bytes() == STORED.read_bytes()
