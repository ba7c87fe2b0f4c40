"""The runs themselves: the facts from which everything else is derived."""

import sqlite3
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...failures.stored import StoredFailure
from ...runs.columns import Numbers, ResultColumns
from ...runs.coverage import Coverage
from ...runs.header import RunHeader
from .failures import failure_from_row, failure_to_row
from .headers import COLUMNS, header_from_row, header_to_row
from .numbering import NumberedResults, Numbering
from .packing import pack, unpack
from .schema import outdate_ledger

UNFINISHED, LEFT_OUT = "unfinished", "left out"
"""The kinds of attachment that list tests."""


@dataclass(frozen=True)
class StoredRun:
    """A whole run, in terms that hold in any history."""

    header: RunHeader
    results: ResultColumns
    failures: tuple[StoredFailure, ...]
    sources: Collection[str]
    test_lists: Mapping[str, Collection[int]]
    """The keys of its `UNFINISHED` tests, and of those `LEFT_OUT`."""
    coverage: Sequence[Coverage] = ()
    """`RunTable` neither stores nor reads it, since a run that is stored may still gain some."""


class RunTable:
    """The stored runs, for one transaction."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        rows = db.execute(f"SELECT number, {', '.join(COLUMNS)} FROM runs ORDER BY recorded, id")
        self.headers = {number: header_from_row(row) for number, *row in rows}
        """By run number. Numbers are local to one file, and say nothing of order."""
        self._inserted: dict[int, NumberedResults] = {}
        """The newest run's results, which the ledger is about to ask for."""

    @cached_property
    def numbering(self) -> Numbering:
        """The numbers of tests and parents, which are read only when needed."""
        return Numbering(self._db)

    def in_order(self) -> list[RunHeader]:
        """The runs by their positions."""
        return sorted(self.headers.values(), key=lambda run: run.position)

    def place(self, numbers: Sequence[int]) -> None:
        """Give the runs their positions, in this order."""
        moved = [(at, n) for at, n in enumerate(numbers, 1) if self.headers[n].position != at]
        self._db.executemany("UPDATE runs SET position = ? WHERE number = ?", moved)
        for position, number in moved:
            self.headers[number] = replace(self.headers[number], position=position)

    def last_recorded(self) -> int:
        """When the latest run was recorded, or 0 in an empty history."""
        return max((header.recorded for header in self.headers.values()), default=0)

    def insert(self, run: StoredRun) -> int:
        """Store a run, which the ledger has yet to enter, and return its number."""
        header = replace(run.header, position=0)
        marks = ", ".join("?" * len(COLUMNS))
        statement = f"INSERT INTO runs ({', '.join(COLUMNS)}) VALUES ({marks})"
        # Not RETURNING, which needs SQLite 3.35.
        number = self._db.execute(statement, header_to_row(header)).lastrowid or 0
        self.headers[number] = header
        results = self.numbering.numbered(run.results)
        self._inserted = {number: results}
        self._db.execute("INSERT INTO rosters VALUES (?, ?)", (number, results.packed()))
        self._db.executemany(
            "INSERT INTO sources VALUES (?, ?)", [(token, number) for token in run.sources]
        )
        self._insert_failures(number, run.failures)
        for kind, keys in run.test_lists.items():
            if keys:
                row = number, kind, pack([self.numbering.numbers_of(keys)])
                self._db.execute("INSERT INTO attachments VALUES (?, ?, ?)", row)
        return number

    def _insert_failures(self, number: int, failures: tuple[StoredFailure, ...]) -> None:
        rows = [failure_to_row(failure) for failure in failures]
        # Of two tellings of one failure the lesser stays, whichever came first.
        self._db.executemany(
            "INSERT INTO failures VALUES (NULL, ?, ?, ?, ?) ON CONFLICT (digest)"
            " DO UPDATE SET content = excluded.content, text = excluded.text"
            " WHERE (excluded.content, excluded.text) < (content, text)",
            rows,
        )
        self._db.executemany(
            "INSERT OR IGNORE INTO run_failures SELECT ?, number FROM failures WHERE digest = ?",
            [(number, digest) for digest, *_ in rows],
        )

    def delete(self, numbers: list[int]) -> None:
        """Delete runs, and the failures that no other run had."""
        outdate_ledger(self._db)
        rows = [(number,) for number in numbers]
        self._db.executemany("DELETE FROM runs WHERE number = ?", rows)
        for table in ("rosters", "sources", "run_failures", "attachments"):
            self._db.execute(f"DELETE FROM {table} WHERE run NOT IN (SELECT number FROM runs)")
        self._db.execute(
            "DELETE FROM failures WHERE number NOT IN (SELECT failure FROM run_failures)"
        )
        for number in numbers:
            del self.headers[number]

    def results(self, number: int) -> NumberedResults:
        """The stored results of one run."""
        if number in self._inserted:
            return self._inserted[number]
        [(blob,)] = self._db.execute("SELECT columns FROM rosters WHERE run = ?", (number,))
        return NumberedResults.unpacked(blob, lambda: self.numbering.parent_names)

    def test_list(self, number: int, kind: str) -> Numbers:
        """The numbers of one run's `UNFINISHED` tests, or of those `LEFT_OUT`, in order."""
        query = "SELECT content FROM attachments WHERE run = ? AND kind = ?"
        row = self._db.execute(query, (number, kind)).fetchone()
        return unpack(row[0])[0] if row else np.zeros(0, dtype=np.int64)

    def failures(self, number: int) -> dict[int, StoredFailure]:
        """The failures of one run, by their numbers."""
        rows = self._db.execute(
            "SELECT failure, key, content, text FROM run_failures JOIN failures ON number = failure"
            " WHERE run = ?",
            (number,),
        )
        return {failure: failure_from_row(*row) for failure, *row in rows}

    def whole(self, number: int) -> StoredRun:
        """One run with all that belongs to it, as another history can take it."""
        return StoredRun(
            self.headers[number],
            self.numbering.keyed(self.results(number)),
            tuple(self.failures(number).values()),
            self._sources_by_run[number],
            {
                kind: self.numbering.keys[self.test_list(number, kind)].tolist()
                for kind in (UNFINISHED, LEFT_OUT)
            },
        )

    @cached_property
    def _sources_by_run(self) -> dict[int, list[str]]:
        sources: dict[int, list[str]] = {number: [] for number in self.headers}
        for token, run in self._db.execute("SELECT token, run FROM sources"):
            sources[run].append(token)
        return sources

    def holding(self, token: str) -> list[RunHeader]:
        """The runs read from this source."""
        rows = self._db.execute("SELECT run FROM sources WHERE token = ?", (token,))
        return [self.headers[number] for (number,) in rows]

    def forgotten(self) -> dict[str, int]:
        """The last generation forgotten of each run ID. It keeps a merge from bringing one back."""
        return dict(self._db.execute("SELECT id, generation FROM forgotten"))

    def note_forgotten(self, generations: Mapping[str, int]) -> None:
        """Record runs as forgotten, each up to a generation."""
        self._db.executemany(
            "INSERT INTO forgotten VALUES (?, ?) ON CONFLICT (id) DO UPDATE"
            " SET generation = excluded.generation WHERE excluded.generation > generation",
            generations.items(),
        )
