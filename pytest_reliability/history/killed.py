"""Turning the notes of runs whose processes have died into incomplete runs."""

import json
import re
import sqlite3
from collections.abc import Container
from dataclasses import replace

from ..failures.concealing import Concealer
from ..failures.stored import storable
from ..rules.completeness import KILLED
from ..runs.encoding import keys_from_text, results_from_text
from ..runs.header import Problem
from ..runs.run import Run, RunBuilder
from ..settings.defect_rules import Rule
from .add import admitted, concealed
from .running import RunFacts, drop_notes
from .storage.runs import RunTable


def has_notes(db: sqlite3.Connection) -> bool:
    """Whether any run has begun and has not been stored."""
    return db.execute("SELECT 1 FROM running").fetchone() is not None


def store_killed_runs(db: sqlite3.Connection, alive: Container[str]) -> list[str]:
    """Store a run for each note whose token is not `alive`, and return those tokens."""
    notes = db.execute("SELECT * FROM running ORDER BY began").fetchall()
    runs, dead = RunTable(db), [note for note in notes if note[0] not in alive]
    for token, began, facts, patterns, tests in dead:
        run = _killed_run(db, token, RunFacts.from_json(facts), tests)
        rules = [Rule("", message=re.compile(each)) for each in json.loads(patterns)]
        # Only the plugin could see the secrets in its environment, and it has masked those.
        runs.insert(concealed(admitted(run, runs, storable, began), Concealer(rules)))
    tokens = [token for token, *_ in dead]
    drop_notes(db, tokens)
    return tokens


def _killed_run(db: sqlite3.Connection, token: str, facts: RunFacts, tests: str) -> Run:
    builder = RunBuilder()
    for (text,) in db.execute("SELECT results FROM running_failures WHERE token = ?", (token,)):
        builder.add_test(results_from_text(text))
    return replace(
        builder.build().with_source(token),
        **vars(facts),
        problems=(Problem("", KILLED),),
        was_killed=True,
        unfinished=keys_from_text(tests),
    )
