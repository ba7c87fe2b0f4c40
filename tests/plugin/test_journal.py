"""Runs that are killed, runs that are still going, and what runs leave in the checkout."""

import re
import shutil

import pytest
from support import posix_only
from support.scenarios import gaps

SECRET, RANDOM_VALUE = "hunter2-of-ours", "q7Zk2LmX9vB4nR8tW1yC6dF3hJ5sG0pA"
SLOW = """
import os, signal

@pytest.mark.parametrize("n", range(210))
def test_wish(n): pytest.xfail("some day")

def test_import():
    assert not os.environ.get("BROKEN"), os.environ["API_TOKEN"] + " " + os.environ["BROKEN"]

def test_export():
    if os.environ.get("BROKEN"):
        os.kill(os.getpid(), signal.SIGKILL)
"""
WAITS = """
import sys

def test_first(): assert {is_fine}

def test_waits():
    print("waiting", flush=True)
    sys.stdin.readline()
"""


@pytest.fixture(autouse=True)
def _small_target(suite):
    suite.write(
        '[tool.pytest-reliability]\nmax_risk = 0.5\nsampled_inputs = ["unit/"]', "pyproject.toml"
    )
    suite.write("@pytest.mark.parametrize('n', range(20))\ndef test_n(n): pass", "unit/test_n.py")


@posix_only
def test_a_killed_run_keeps_its_failures_until_its_own_tests_run_again(suite, cli):
    suite.write(SLOW, "slow/test_export.py")
    suite.commit()
    killed = suite.pytest("slow", "--reliability-report", BROKEN=RANDOM_VALUE, API_TOKEN=SECRET)
    assert killed.status == -9
    # A copy of the file is enough, as when CI hands it to another job.
    copy = cli.json("--history", shutil.copy(".reliability/history.db", "copy.db"))
    assert (len(copy["defects"]), gaps(copy)[:17]) == (1, "pytest was killed")
    assert "pytest was killed" in gaps(suite.record("unit"))
    stored = (suite.root / ".reliability" / "history.db").read_bytes()
    assert (SECRET.encode() in stored, RANDOM_VALUE.encode() in stored) == (False, False)
    assert suite.record("slow", "unit")["verdict"]["status"] == "pass"
    assert sorted(each.name for each in (suite.root / ".reliability").iterdir()) == [
        ".gitignore",
        "history.db",
    ]


def test_a_run_that_dies_while_it_collects_is_incomplete(suite, cli):
    suite.write("import os; os._exit(1)", "slow/test_export.py")
    suite.pytest("--reliability-report")
    assert "pytest was killed" in gaps(suite.record("unit"))


@pytest.mark.parametrize(
    ("is_fine", "gap"), [(True, ""), (False, "1 test has failed in a run still going")]
)
def test_a_run_that_is_still_going_is_not_taken_for_a_dead_one(suite, cli, is_fine, gap):
    suite.write(WAITS.format(is_fine=is_fine), "unit/test_waits.py")
    commit = suite.commit()
    (suite.root / "r.xml").write_text('<testsuite><testcase name="a"/></testsuite>')
    cli("add", "r.xml", "--revision", commit)
    with suite.start("-s", "--reliability-report") as process:
        assert any("waiting" in line for line in process.stdout)
        during = cli.json()
        shutil.copy(".reliability/history.db", "copy.db")
        process.communicate("\n")
    assert gaps(during) == gap
    assert "still-running" in [each["code"] for each in during["notices"]]
    # In the copy it does count as dead, until the finished run is merged in.
    assert "killed" in gaps(cli.json("--history=copy.db"))
    cli("merge", ".reliability/history.db", "--history=copy.db")
    assert gaps(cli.json("--history=copy.db")) == gaps(cli.json()) == ""


def test_a_mistyped_path_records_no_run(suite, cli):
    assert suite.pytest("missing", "--reliability-report").status == 4
    assert cli.json()["phases"] == []


def test_the_file_of_a_session_that_only_sets_up_is_no_green_run(suite, cli):
    suite.pytest("--reliability-report", "--setup-only", "--junitxml=r.xml")
    assert gaps(cli.json("r.xml")) == "pytest was told to run no test"


def test_a_session_that_fails_without_a_failed_test_is_incomplete(suite):
    suite.write("def pytest_sessionfinish(session): session.exitstatus = 1", "conftest.py")
    assert "exited with status 1" in gaps(suite.record())


def test_what_a_run_writes_is_no_new_code_but_a_users_edit_of_it_is(suite):
    suite.write("old", "data/output.txt")
    suite.write(
        """
        from pathlib import Path

        def test_once():
            was_there = Path("data/new.txt").exists()
            for name in ("data/new.txt", "data/output.txt", "report.html"):
                Path(name).write_text(str(was_there))
            assert was_there
        """
    )
    suite.commit()
    suite.record()
    report = suite.record()
    assert (len(report["phases"]), len(report["flaky_tests"]), report["defects"]) == (1, 1, [])
    suite.write("by hand", "data/output.txt")
    assert len(suite.record()["phases"]) == 2


def test_a_clock_that_a_test_freezes_does_not_date_the_run(suite, cli):
    suite.write("import freezegun\ndef test_expiry(): freezegun.freeze_time('2099-01-01').start()")
    suite.record(cold=True)
    (date,) = re.findall(r"(\d{4})-\d\d-\d\d \d\d:", cli("phases").out)
    assert 2020 < int(date) < 2099
