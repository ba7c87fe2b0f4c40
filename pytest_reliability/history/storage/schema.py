"""The history's tables, their version, and the way from older versions.

The tables named `ledger_*` are derived, and can be rebuilt from the others at any time.
"""

import sqlite3
from collections.abc import Callable

from ...errors import HistoryError

APPLICATION_ID = int.from_bytes(b"PyRl", "big")

Migration = Callable[[sqlite3.Connection], None]

_VERSION_1 = """
CREATE TABLE runs (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    generation INTEGER NOT NULL,
    recorded INTEGER NOT NULL,
    follows INTEGER NOT NULL,
    phase TEXT NOT NULL,
    label TEXT NOT NULL,
    revision TEXT NOT NULL,
    environment TEXT NOT NULL,
    shard TEXT NOT NULL,
    details TEXT NOT NULL
);
CREATE TABLE rosters (run INTEGER PRIMARY KEY, columns BLOB NOT NULL);
CREATE TABLE sources (
    token TEXT NOT NULL,
    run INTEGER NOT NULL,
    PRIMARY KEY (token, run)
) WITHOUT ROWID;
CREATE TABLE tests (first INTEGER PRIMARY KEY, keys BLOB NOT NULL);
CREATE TABLE origins (number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
CREATE TABLE failures (
    number INTEGER PRIMARY KEY,
    digest INTEGER NOT NULL UNIQUE,
    key INTEGER NOT NULL,
    content TEXT NOT NULL,
    text BLOB NOT NULL
);
CREATE TABLE run_failures (
    run INTEGER NOT NULL,
    failure INTEGER NOT NULL,
    PRIMARY KEY (run, failure)
) WITHOUT ROWID;
CREATE TABLE forgotten (id TEXT PRIMARY KEY, generation INTEGER NOT NULL) WITHOUT ROWID;

CREATE TABLE ledger_tests (clean_inputs INTEGER NOT NULL, columns BLOB NOT NULL);
CREATE TABLE ledger_moves (columns BLOB NOT NULL);
CREATE TABLE ledger_phases (
    number INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    tally TEXT NOT NULL,
    origins BLOB NOT NULL,
    members BLOB NOT NULL
);
CREATE TABLE ledger_failures (
    run INTEGER NOT NULL,
    failure INTEGER NOT NULL,
    test INTEGER NOT NULL,
    origin INTEGER NOT NULL,
    draw INTEGER NOT NULL,
    origin_draws INTEGER NOT NULL,
    is_old_test INTEGER NOT NULL,
    passed_before INTEGER NOT NULL,
    passed_on_retry INTEGER NOT NULL DEFAULT 0,
    cleared_by INTEGER,
    cleared_on_older_code INTEGER,
    clean_draws_before INTEGER,
    clean_inputs_before INTEGER,
    PRIMARY KEY (run, failure)
) WITHOUT ROWID;
CREATE INDEX ledger_uncleared ON ledger_failures (test) WHERE cleared_by IS NULL
"""


def _create_version_1(db: sqlite3.Connection) -> None:
    # Not `executescript`, which would commit the surrounding transaction.
    for statement in _VERSION_1.split(";"):
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


MIGRATIONS: list[Migration] = [_create_version_1]
"""Entry `n` takes a file from version `n` to `n + 1`. Released entries never change."""


def pending_migrations(db: sqlite3.Connection, name: str) -> list[Migration]:
    """What the file needs to be current. Refuses one that is not ours, or newer than we know."""
    application, version, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if application != APPLICATION_ID and (application or version or tables):
        raise HistoryError(
            f"{name} is another program's database, not a history. It was left as it is; "
            "choose another path for the history."
        )
    if version > len(MIGRATIONS):
        raise HistoryError(
            f"{name} has format version {version}, written by a newer pytest-reliability; this one "
            f"reads up to version {len(MIGRATIONS)}. It was left as it is; upgrade to open it."
        )
    return MIGRATIONS[version:]


def migrate(db: sqlite3.Connection, name: str) -> None:
    """Bring the file up to date, within the caller's transaction."""
    if migrations := pending_migrations(db, name):
        for migration in migrations:
            migration(db)
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
