"""Fitting stored runs into the history of one commit, and taking other commits' runs out."""

import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import replace

from ..errors import UsageError
from ..runs.header import RunHeader
from ..runs.revisions import short_revision
from .storage.coverage import add_coverage
from .storage.database import now
from .storage.runs import RunTable, StoredRun


def drop_other_commits(runs: RunTable, commits: Collection[str]) -> list[RunHeader]:
    """Delete the runs that name a commit other than these, and return them."""
    tested = {number: run.commit for number, run in runs.headers.items()}
    lengths = set(map(len, tested.values()))
    known = {"", *(commit[:length] for commit in commits for length in lengths)}
    others = {number: runs.headers[number] for number in tested if tested[number] not in known}
    if others:
        runs.delete(list(others))
    return list(others.values())


def append_to(db: sqlite3.Connection, runs: RunTable, newcomers: Sequence[StoredRun]) -> None:
    """Record stored runs after all others."""
    forgotten = runs.forgotten()
    for run in newcomers:
        if not (header := _twin(run.header, runs)):
            follows = runs.last_recorded()
            header = replace(
                run.header,
                generation=forgotten.get(run.header.id, -1) + 1,
                recorded=max(now(db), follows + 1),
                follows=follows,
            )
            runs.insert(replace(run, header=header))
        add_coverage(db, header, run.coverage)


def _twin(run: RunHeader, runs: RunTable) -> RunHeader | None:
    twin = next((header for header in runs.headers.values() if header.id == run.id), None)
    if twin and twin.revision != run.revision:
        # Passing over it would give this commit the verdict of the one before.
        raise UsageError(
            f"these very results are stored for {short_revision(twin.revision) or 'another run'}. "
            "Delete old results before the tests run."
        )
    return twin
