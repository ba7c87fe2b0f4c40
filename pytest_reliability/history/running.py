"""What the plugin writes while tests run, so that a process that is killed still leaves its run.

It loads before the tests, so it imports no numpy. `killed.py` reads what it writes.
"""

import json
import os
import sqlite3
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import takewhile
from pathlib import Path
from typing import Self

from ..errors import Notice
from ..git.product_files import Edits
from ..runs.changes import Digests, Measurements
from ..runs.encoding import keys_to_text, results_to_text
from ..runs.keys import hash_of, keys_of_node_ids
from ..runs.result import Result
from ..runs.revisions import Parents, edits_in
from ..runs.selection import Selection
from .counting.tables import may_have_waiting_seeds
from .storage.commits import add_commits
from .storage.database import Database, now
from .storage.headers import COLUMNS, header_from_row
from .storage.locks import RunLock
from .storage.measurements import add_measurements, keep_edits

_RECENT_RUNS = 100


@dataclass(frozen=True)
class RunFacts:
    """What is known of a pytest run before its first test. `Run` has the same fields."""

    phase: str
    revision: str
    commit: str
    environment: str
    shard: str
    selection: Selection
    notices: tuple[Notice, ...]

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The facts as they were stored."""
        fields = json.loads(text)
        fields["selection"] = Selection.from_json(fields["selection"])
        fields["notices"] = tuple(Notice(**each) for each in fields["notices"])
        return cls(**fields)


@dataclass(frozen=True)
class TestedFiles:
    """The product's files as a run finds them in the working tree."""

    digests: Digests
    edits: Edits


@dataclass(frozen=True)
class Past:
    """What earlier runs left, and where they looked for tests."""

    leftovers: Mapping[str, bytes]
    unended_since: int | None
    """When the runs began that were killed just before this one, or are still going."""
    paths: Collection[str]
    has_seeds: bool = False
    """Whether failing draws may be waiting to be tried again. If not, there is no need to look."""


class RunningNote:
    """A history's note that a run is going on. Storing the run takes the note away."""

    def __init__(self, path: Path, token: str) -> None:
        self._token = token
        self._database = Database.open(path)
        try:
            self._lock = RunLock(path, token)
        except BaseException:
            self._database.close()
            raise

    def begin(
        self, facts: RunFacts, commits: Parents, files: TestedFiles | None, patterns: Sequence[str]
    ) -> None:
        """From now on the run is incomplete until it is stored.

        The `patterns` are those of the defect rules, which must still match once it is masked.
        """
        with self._database.writing() as db:
            add_commits(db, commits)
            if files:
                add_measurements(db, Measurements({facts.revision: files.digests}))
                if edits_in(facts.revision):
                    keep_edits(db, facts.revision, files.edits)
            row = self._token, now(db), json.dumps(asdict(facts)), json.dumps(patterns)
            db.execute("INSERT INTO running VALUES (?, ?, ?, ?, '')", row)

    def expect(self, node_ids: Collection[str]) -> None:
        """Note the tests that were collected."""
        tests = keys_to_text(keys_of_node_ids(node_ids))
        with self._database.writing() as db:
            db.execute("UPDATE running SET tests = ? WHERE token = ?", (tests, self._token))

    def keep(self, failures: Mapping[str, Sequence[Result]]) -> None:
        """Note each test's failures so far, which must be masked already."""
        rows = [
            (self._token, hash_of(test), results_to_text(its)) for test, its in failures.items()
        ]
        with self._database.writing() as db:
            db.executemany("REPLACE INTO running_failures VALUES (?, ?, ?)", rows)

    def discard(self) -> None:
        """Take the note away without a run."""
        with self._database.writing() as db:
            drop_notes(db, [self._token])

    def past(self) -> Past:
        """What a run should know of earlier ones before it begins."""
        with self._database.reading() as db:
            query = f"SELECT {', '.join(COLUMNS)} FROM runs ORDER BY recorded DESC LIMIT ?"
            recent = [header_from_row(list(row)) for row in db.execute(query, (_RECENT_RUNS,))]
            unended = [began for (began,) in db.execute("SELECT began FROM running")]
            unended += [run.recorded for run in takewhile(lambda run: run.was_killed, recent)]
            paths = {path for run in recent if run.selection for path in run.selection.paths}
            has_seeds = may_have_waiting_seeds(db)
            return Past(read_leftovers(db), min(unended, default=None), paths, has_seeds)

    def replace_leftovers(self, files: Mapping[str, bytes]) -> None:
        """Note the files that runs have left, each with the fingerprint of its content."""
        rows = [(os.fsencode(path), fingerprint) for path, fingerprint in files.items()]
        with self._database.writing() as db:
            db.execute("DELETE FROM leftovers")
            db.executemany("INSERT INTO leftovers VALUES (?, ?)", rows)

    def close(self) -> None:
        """If the note still stands, the run counts as killed from now on."""
        self._database.close()
        self._lock.release()


def drop_notes(db: sqlite3.Connection, tokens: Collection[str]) -> None:
    """Take away the notes of these runs."""
    for table in ("running", "running_failures"):
        db.executemany(f"DELETE FROM {table} WHERE token = ?", [(each,) for each in tokens])


def read_leftovers(db: sqlite3.Connection) -> dict[str, bytes]:
    """The fingerprint of each file that test runs left in the checkout, by its path."""
    return {os.fsdecode(path): content for path, content in db.execute("SELECT * FROM leftovers")}
