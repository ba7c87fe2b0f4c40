"""The history: add runs, merge other histories, forget mistakes, and read the whole."""

import os
import sqlite3
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

from ..errors import UsageError
from ..failures.concealing import Concealer
from ..failures.stored import mask_for_storing
from ..runs.changes import Measurements
from ..runs.header import RunHeader
from ..runs.phase import StoredPhase
from ..runs.replays import Replay
from ..runs.revisions import Parents
from ..runs.run import Run
from ..text.wording import suggestion
from .add import admitted, admitted_replay, concealed, masked_coverage, stored_twin
from .counting.ledger import update_ledger
from .counting.moves import Moves
from .counting.tables import is_up_to_date
from .killed import has_notes, store_killed_runs
from .measuring import Project, measure
from .merging import Changed, merge_into
from .running import drop_notes, read_leftovers
from .snapshot import Snapshot, read_phases, read_snapshot
from .splicing import append_to, drop_other_commits
from .storage.commits import add_commits, commits_without_ancestry, read_commits
from .storage.coverage import add_coverage, drop_unused_coverage, measurement_keys, read_coverage
from .storage.database import Database, now
from .storage.locks import live_tokens, remove_lock_file
from .storage.measurements import add_measurements, read_measurements
from .storage.replays import add_replays, read_replays
from .storage.runs import RunTable, StoredRun

SHORTEST_RUN_ID = 6


@dataclass(frozen=True)
class Added:
    """Where a run stands in the history, and whether it was there already."""

    run: RunHeader
    phase: str
    is_new: bool


class History:
    """The runs that a project has recorded. Each method happens whole or not at all."""

    def __init__(self, database: Database) -> None:
        self._database = database

    @classmethod
    def open(cls, path: Path) -> Self:
        """The history in a file, created if absent and migrated if old."""
        history = cls(Database.open(path))
        for token in history._store_killed_runs(lambda: live_tokens(path)):
            remove_lock_file(path, token)
        return history

    @classmethod
    def for_reading(cls, path: Path) -> Self:
        """An existing history. One that may not be written is brought up to date in a copy."""
        is_writable = all(os.access(each, os.W_OK) for each in (path, path.parent))
        return cls.open(path) if is_writable else cls.copy_of(path)

    @classmethod
    def in_memory(cls) -> Self:
        """An empty history, for results that are only reported on."""
        return cls(Database.in_memory())

    @classmethod
    def copy_of(cls, path: Path) -> Self:
        """A copy in memory. The file is never altered."""
        alive = live_tokens(path)  # A run may end, or begin, while the copy is made.
        history = cls(Database.copy_of(path))
        history._store_killed_runs(lambda: alive | live_tokens(path))
        return history

    @classmethod
    def check(cls, path: Path) -> None:
        """Refuse a file that is no sound history."""
        Database.copy_of(path).close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def add(
        self,
        new_runs: Sequence[Run],
        commits: Parents | None = None,
        concealer: Concealer | None = None,
        project: Project | None = None,
    ) -> list[Added]:
        """Record the runs after all others. One that is already stored only gains its coverage.

        Given the `project`, their changes are measured afterwards, in a transaction of its own.
        """
        mask = lru_cache(1024)(mask_for_storing())
        with self._changing(commits) as (db, runs):
            _make_way(db, runs, {token for run in new_runs for token in run.sources})
            for run in new_runs:
                add_measurements(db, Measurements(run.digests))
            twins = [stored_twin(run, runs) for run in new_runs]

            def insert(run: Run) -> RunHeader:
                stored = concealed(admitted(run, runs, mask, now(db)), concealer)
                return runs.headers[runs.insert(stored)]

            headers = [twin or insert(run) for run, twin in zip(new_runs, twins, strict=True)]
            for run, header in zip(new_runs, headers, strict=True):
                add_coverage(db, header, masked_coverage(run.coverage, mask))
            phases, known = _phases(db, runs), read_measurements(db)
        if project:
            measure(self._database, project, phases, known)
        names = {run.id: phase.name for phase in phases for run in phase.runs}
        return [
            Added(run, names[run.id], is_new=twin is None)
            for run, twin in zip(headers, twins, strict=True)
        ]

    def append(self, stored: Sequence[StoredRun], commits: Parents | None = None) -> None:
        """Record stored runs, each after all before it, so that a second attempt is a retry."""
        with self._changing(commits) as (db, runs):
            append_to(db, runs, stored)

    def add_replays(
        self,
        replays: Sequence[Replay],
        commits: Parents | None = None,
        concealer: Concealer | None = None,
    ) -> None:
        """Record commits that have been read, with their secrets masked, and their ancestry."""
        mask = mask_for_storing()
        kept = [admitted_replay(r, mask, concealer) for r in replays]
        with self._database.writing() as db:
            add_commits(db, commits or {})
            add_replays(db, kept, now(db))

    def replays(self) -> list[Replay]:
        """Every commit that has been read, oldest first."""
        with self._database.reading() as db:
            return read_replays(db)

    def ancestry(self) -> Parents:
        """The parents of every commit that the history knows."""
        with self._database.reading() as db:
            return read_commits(db)

    def merge(self, paths: Sequence[Path]) -> Changed:
        """Unite other histories with this one."""
        with self._changing() as (db, runs):
            before, measured = set(runs.headers.values()), measurement_keys(db)
            replays = {each.commit.id: each for each in read_replays(db)}
            for path in paths:
                with History.copy_of(path) as other, other._database.reading() as other_db:
                    merge_into(db, runs, other_db)
            after, gained = set(runs.headers.values()), measurement_keys(db) - measured
            grown = {(run, generation) for run, generation, _ in gained}
            return Changed(
                len(before ^ after | {run for run in after if (run.id, run.generation) in grown}),
                sum(each != replays.get(each.commit.id) for each in read_replays(db)),
            )

    def learn_ancestry(self, ask: Callable[[Collection[str]], Parents]) -> None:
        """Ask about the tested commits whose parents are unknown, as an older release left them."""
        with self._database.reading() as db:
            unknown = commits_without_ancestry(db)
        if unknown and (commits := ask(unknown)):
            with self._changing(commits):
                pass

    def forget(self, name: str) -> list[RunHeader]:
        """Remove a phase, or a run given by its ID or the start of it."""
        with self._changing() as (db, runs):
            doomed = _named_runs(name, _phases(db, runs))
            runs.note_forgotten({run.id: run.generation for run in doomed})
            runs.delete([number for number, run in runs.headers.items() if run in doomed])
            return doomed

    def keep_only(self, commits: Collection[str]) -> list[RunHeader]:
        """Drop the runs of other commits and return them. Unlike `forget`, it does not spread."""
        with self._changing() as (_, runs):
            return drop_other_commits(runs, commits)

    def stored_runs(self) -> list[StoredRun]:
        """Every run as another history can take it, in the order of recording."""
        with self._database.reading() as db:
            runs = RunTable(db)
            return [
                replace(runs.whole(number), coverage=[its for _, its in read_coverage(db, [run])])
                for number, run in runs.headers.items()
            ]

    def snapshot(self, checked_out: str = "", project: Project | None = None) -> Snapshot:
        """What an assessment needs, for the commit that is checked out if it has been tested.

        Given the `project`, git is first asked about the changes whose sizes are unknown.
        """
        snapshot = self._snapshot(checked_out)
        if not project:
            return snapshot
        known = measure(self._database, project, snapshot.phases, snapshot.measurements)
        return replace(snapshot, measurements=known)

    def measure_changes(self, project: Project) -> None:
        """Ask git about the changes whose sizes are unknown, while it is at hand."""
        with self._database.writing() as db:
            phases, known = _phases(db, RunTable(db)), read_measurements(db)
        measure(self._database, project, phases, known)

    def _snapshot(self, checked_out: str) -> Snapshot:
        with self._database.reading() as db:
            if is_up_to_date(db):
                return read_snapshot(db, checked_out)
        with self._database.writing() as db:
            update_ledger(db, RunTable(db))
            return read_snapshot(db, checked_out)

    def leftovers(self) -> dict[str, bytes]:
        """The fingerprint of each file that test runs left in the checkout, by its path."""
        with self._database.reading() as db:
            return read_leftovers(db)

    @contextmanager
    def _changing(
        self, commits: Parents | None = None
    ) -> Iterator[tuple[sqlite3.Connection, RunTable]]:
        """A transaction that ends with the ledger up to date."""
        with self._database.writing() as db:
            add_commits(db, commits or {})
            runs = RunTable(db)
            yield db, runs
            drop_unused_coverage(db)
            update_ledger(db, runs)

    def _store_killed_runs(self, alive: Callable[[], set[str]]) -> list[str]:
        try:
            with self._database.reading() as db:
                if not has_notes(db):
                    return []
            # Asked within the transaction, while no run can end.
            with self._database.writing() as db:
                return store_killed_runs(db, alive())
        except BaseException:
            self._database.close()
            raise


def _make_way(db: sqlite3.Connection, runs: RunTable, tokens: set[str]) -> None:
    """These runs have ended. One may be stored as killed, if its lock was lost on the way."""
    drop_notes(db, tokens)
    mistaken = [run for token in tokens for run in runs.holding(token) if run.was_killed]
    if mistaken:
        runs.delete([number for number, run in runs.headers.items() if run in mistaken])


def _phases(db: sqlite3.Connection, runs: RunTable) -> list[StoredPhase]:
    update_ledger(db, runs)
    return read_phases(db, runs.in_order(), Moves(db))


def _named_runs(name: str, phases: Sequence[StoredPhase]) -> list[RunHeader]:
    for phase in phases:
        if phase.name == name:
            return list(phase.runs)
    matches = [run for phase in phases for run in phase.runs if run.id.startswith(name)]
    if len(name) < SHORTEST_RUN_ID or not matches:
        hint = suggestion(name, [phase.name for phase in phases])
        raise UsageError(f"no phase or run is called {name!r}. {hint}")
    if len(matches) > 1:
        raise UsageError(f"{len(matches)} runs start with {name!r}. Give more of the ID.")
    return matches
