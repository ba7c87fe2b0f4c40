"""Fitting stored runs into the history of one commit, and taking other commits' runs out."""

import sqlite3
import time
from collections.abc import Collection, Sequence
from dataclasses import replace

from ..errors import UsageError
from ..runs.header import RunHeader
from ..runs.revisions import commit_of, short_revision
from .counting.ledger import Ledger
from .storage.runs import RunTable, StoredRun

_MILLISECOND = 1_000_000


def drop_other_commits(db: sqlite3.Connection, commits: Collection[str]) -> list[RunHeader]:
    """Delete the runs that name a commit other than these, and return them."""
    runs = RunTable(db)
    tested = {number: commit_of(run.revision) for number, run in runs.headers.items()}
    lengths = set(map(len, tested.values()))
    known = {"", *(commit[:length] for commit in commits for length in lengths)}
    others = {number: runs.headers[number] for number in tested if tested[number] not in known}
    if others:
        runs.delete(list(others))
        Ledger.rebuild(db, runs)
    return list(others.values())


def append_to(
    db: sqlite3.Connection, newcomers: Sequence[StoredRun], before: Sequence[RunHeader]
) -> None:
    """Add stored runs after all others, yet dated before those in `before`."""
    runs = RunTable(db)
    ledger, forgotten = Ledger(db, runs), runs.forgotten()
    for run in newcomers:
        if _is_new(run.header, runs):
            follows = runs.last_recorded()
            header = replace(
                run.header,
                generation=forgotten.get(run.header.id, -1) + 1,
                recorded=_date(follows, before),
                follows=follows,
            )
            ledger.enter(*runs.insert(replace(run, header=header)))
    ledger.save()


def _is_new(run: RunHeader, runs: RunTable) -> bool:
    twin = next((header for header in runs.headers.values() if header.id == run.id), None)
    if twin and twin.revision != run.revision:
        # Passing over it would give this commit the verdict of the one before.
        raise UsageError(
            f"these very results are stored for {short_revision(twin.revision) or 'another run'}. "
            "Delete old results before the tests run."
        )
    return twin is None


def _date(follows: int, later_runs: Sequence[RunHeader]) -> int:
    limits = [run.recorded - _MILLISECOND for run in later_runs if run.recorded > follows]
    return max(min([time.time_ns(), *limits]), follows + 1)
