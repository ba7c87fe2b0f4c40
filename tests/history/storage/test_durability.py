"""Many writers, killed writers, full disks, and files that are not ours."""

import random
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from support import ROOT, posix_only
from support.drivers import execute, green, write_junit
from support.scenarios import passes, run

from pytest_reliability import ReliabilityError
from pytest_reliability.history.storage import schema
from pytest_reliability.history.store import History

COMMAND = [sys.executable, "-m", "pytest_reliability"]

# Forks one writer for each SQL statement of a command, and kills it as it reaches that statement.
# The tiny cache makes SQLite spill into the file before the commit, as a large run would.
KILLER = """
import os, shutil, signal, sqlite3, sys
from pytest_reliability.cli import main, storing

connect = sqlite3.connect

def doomed(remaining):
    def trace(statement):
        remaining[0] -= 1
        if not remaining[0]:
            os.kill(os.getpid(), signal.SIGKILL)
    def traced_connect(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA cache_size = 1")
        db.set_trace_callback(trace)
        return db
    return traced_connect

# A first, whole run does the imports for all the writers.
assert main([*sys.argv[1:], f"--history={shutil.copy('start.db', 'spared.db')}"]) == 0
for statement in range(1, 1000):
    shutil.copy("start.db", f"killed-{statement}.db")
    if not (child := os.fork()):
        sqlite3.connect = doomed([statement])
        os._exit(main([*sys.argv[1:], f"--history=killed-{statement}.db"]))
    if os.waitpid(child, 0)[1] == 0:
        break
"""


def inputs_by_phase(path):
    with History.open(path) as history:
        return [phase.counts.new_tests for phase in history.snapshot().phases]


@pytest.fixture
def start(project):
    with History.open(project / "start.db") as history:
        history.add([run(passes(10))])
    write_junit(project / "new.xml", green(5000) | {"broken": ["A"]})
    return project / "start.db"


def test_sixteen_writers_at_once_lose_nothing(project):
    files = [write_junit(project / f"{n}.xml", green(200, start=200 * n)) for n in range(16)]
    writers = [
        subprocess.Popen([*COMMAND, "add", file], stdout=subprocess.DEVNULL) for file in files
    ]
    assert [writer.wait() for writer in writers] == [0] * 16
    assert inputs_by_phase(project / ".reliability" / "history.db") == [200] * 16


@posix_only
def test_a_writer_killed_at_any_statement_leaves_before_or_after(start, project):
    assert (
        execute(sys.executable, "-c", KILLER, "add", "new.xml", OPENBLAS_NUM_THREADS="1").status
        == 0
    )
    assert list(project.glob("*.db-journal")), "no writer died in the middle of its transaction"
    states = [inputs_by_phase(path) for path in project.glob("killed-*.db")]
    assert states.count([10, 5001]) == 1
    assert states.count([10]) == len(states) - 1 > 20


@posix_only
def test_a_migration_killed_at_any_statement_loses_nothing(project):
    shutil.copy(ROOT / "tests" / "history" / "version-1.db", "start.db")
    # This command opens the history, counts it again, and then merges in what it has already.
    command = "merge", "start.db"
    assert execute(sys.executable, "-c", KILLER, *command, OPENBLAS_NUM_THREADS="1").status == 0
    assert list(project.glob("*.db-journal")), "no writer died in the middle of its transaction"

    def whole(path):
        with History.open(path) as history:
            snapshot = history.snapshot()
            failures = [(o.run.id, o.stored.text, o.clearance) for o in snapshot.occurrences]
            return snapshot.runs, [phase.counts for phase in snapshot.phases], failures

    expected = whole(project / "start.db")
    assert all(whole(path) == expected for path in project.glob("killed-*.db"))


def test_an_old_sqlite_is_refused_in_plain_words(cli, start, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    assert "3.24 or later" in cli("report", "--history", start).err


@posix_only
@pytest.mark.parametrize("room", [0, 10_000, 30_000])
def test_a_full_disk_leaves_the_history_as_it_was(start, room):
    import resource

    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room and start.stat().st_size + room,) * 2)

    command = [*COMMAND, "add", "new.xml", "--history", start]
    done = subprocess.run(command, preexec_fn=fill_disk, capture_output=True, text=True)
    assert (done.returncode, "Nothing was changed" in done.stderr) == (2, True)
    assert inputs_by_phase(start) == [10]


def sql(statement):
    def spoil(path):
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(statement)

    return spoil


def foreign(path):
    path.unlink()
    sql("CREATE TABLE theirs (id)")(path)


def scrambled(path):
    content = path.read_bytes()
    path.write_bytes(content[:8192] + random.Random(0).randbytes(len(content) - 8192))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (sql("PRAGMA user_version = 99"), "newer pytest-reliability"),
        (foreign, "another program's database"),
        (lambda path: path.write_text("phase,test\n" * 100), "not a history"),
        (lambda path: path.write_bytes(b"x"), "not a history"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (scrambled, "damaged"),
        (sql("UPDATE runs SET details = '{'"), "damaged"),
    ],
    ids=["newer", "foreign", "text", "one byte", "truncated", "scrambled", "bad row"],
)
def test_a_file_we_cannot_trust_is_refused_and_kept(cli, start, spoil, words):
    spoil(start)
    before = start.read_bytes()
    for command in (["add", "new.xml"], ["report"], ["gate"], ["forget", "run 1"]):
        finished = cli(*command, "--history", start)
        assert (finished.status, words in finished.err) == (2, True), finished
    assert words in cli("merge", start).err
    assert start.read_bytes() == before


def test_a_migration_runs_once_and_whole_or_not_at_all(start, monkeypatch):
    def add_column(db):
        db.execute("CREATE TABLE added (id)")

    def fail(db):
        db.execute("SELECT * FROM missing")

    before, released = start.read_bytes(), schema.MIGRATIONS
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, add_column, fail])
    with pytest.raises(ReliabilityError):
        History.open(start)
    assert start.read_bytes() == before
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, add_column])
    assert inputs_by_phase(start) == inputs_by_phase(start) == [10]
    with closing(sqlite3.connect(start)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (len(released) + 1,)
