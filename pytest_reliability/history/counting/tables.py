"""The ledger's tables, and whether they are up to date."""

import sqlite3

from ..storage.schema import execute_all, outdate_ledger

VERSION = 4
"""Raise it when these tables or a counting rule change. Every history is then counted again."""

_TABLES = """
CREATE TABLE ledger_tests (
    clean_inputs INTEGER NOT NULL,
    sampled BLOB NOT NULL,
    columns BLOB NOT NULL
);
CREATE TABLE ledger_moves (columns BLOB NOT NULL);
CREATE TABLE ledger_phases (
    number INTEGER PRIMARY KEY,
    key TEXT NOT NULL UNIQUE,
    tally TEXT NOT NULL,
    suppliers BLOB NOT NULL,
    input_rows BLOB NOT NULL,
    members BLOB NOT NULL
);
CREATE TABLE ledger_failures (
    run INTEGER NOT NULL,
    failure INTEGER NOT NULL,
    test INTEGER NOT NULL,
    origin INTEGER NOT NULL,
    role INTEGER NOT NULL,
    draw INTEGER NOT NULL,
    hits INTEGER,
    is_random INTEGER NOT NULL,
    seeds INTEGER,
    origin_draws INTEGER NOT NULL,
    origin_examples INTEGER NOT NULL,
    is_old_test INTEGER NOT NULL,
    passed_before INTEGER NOT NULL,
    passed_on_retry INTEGER NOT NULL DEFAULT 0,
    cleared_by INTEGER,
    cleared_on_older_code INTEGER,
    cleared_by_stand_in INTEGER,
    is_proof INTEGER NOT NULL DEFAULT 0,
    clean_draws_before INTEGER,
    clean_examples_before INTEGER,
    clean_inputs_before INTEGER,
    PRIMARY KEY (run, failure)
) WITHOUT ROWID;
CREATE TABLE ledger_void_seeds (seeds INTEGER PRIMARY KEY);
CREATE INDEX ledger_seeds ON ledger_failures (seeds) WHERE seeds IS NOT NULL;
CREATE INDEX ledger_uncleared ON ledger_failures (test) WHERE cleared_by IS NULL;
CREATE INDEX ledger_stood_in ON ledger_failures (test) WHERE cleared_by_stand_in
"""


def is_current(db: sqlite3.Connection) -> bool:
    """Whether the ledger was counted by today's rules, from runs that all still stand."""
    return db.execute("SELECT version FROM counted").fetchall() == [(VERSION,)]


def is_up_to_date(db: sqlite3.Connection) -> bool:
    """Whether the ledger has entered every stored run."""
    return is_current(db) and not db.execute("SELECT 1 FROM runs WHERE position = 0").fetchone()


def may_have_waiting_seeds(db: sqlite3.Connection) -> bool:
    """Whether any failure's seeds may await proof. It knows no rules, so it errs towards yes."""
    if db.execute("SELECT 1 FROM running_failures").fetchone():
        return True
    if not is_up_to_date(db):
        return db.execute("SELECT 1 FROM failures").fetchone() is not None
    # A proof on a later commit does not hold for an earlier one that ran since.
    query = """
        SELECT 1 FROM ledger_failures LEFT JOIN runs ON number = cleared_by
        WHERE seeds IS NOT NULL AND seeds NOT IN ledger_void_seeds AND (
            NOT is_proof OR position > (SELECT position FROM runs ORDER BY recorded DESC LIMIT 1)
        )
    """
    return db.execute(query).fetchone() is not None


def start_afresh(db: sqlite3.Connection) -> None:
    """Replace the ledger's tables with empty ones."""
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name GLOB 'ledger_*'"
    for (name,) in db.execute(query).fetchall():
        db.execute(f'DROP TABLE "{name}"')
    execute_all(db, _TABLES)
    outdate_ledger(db)
    db.execute("INSERT INTO counted VALUES (?)", (VERSION,))
