"""Moving stored runs out of and into a working copy of the history."""

import time
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..errors import UsageError
from ..history.database import Database
from ..history.header import RunHeader
from ..history.ledger import Ledger
from ..history.runs import RunTable, StoredRun
from ..history.snapshot import short_revision
from ..revision import commit_of
from .checkout import Checkout
from .remote import Remote

_MILLISECOND = 1_000_000


def lineage(commit: str, checkout: Checkout, remote: Remote) -> set[str]:
    if ancestors := checkout.ancestors(commit):
        return ancestors
    with remote.clone() as clone:
        return clone.ancestors(commit)


def keep_only(history: Path, commits: Collection[str]) -> list[RunHeader]:
    """Drop the runs of other commits and return them. Unlike `forget`, it does not spread."""
    with closing(Database.open(history)) as database, database.writing() as db:
        runs = RunTable(db)
        tested = {number: commit_of(run.revision) for number, run in runs.headers.items()}
        lengths = set(map(len, tested.values()))
        known = {"", *(commit[:length] for commit in commits for length in lengths)}
        others = {number: runs.headers[number] for number in tested if tested[number] not in known}
        if others:
            runs.delete(list(others))
            Ledger.rebuild(db, runs)
        return list(others.values())


def stored_runs(database: Database) -> list[StoredRun]:
    with closing(database), database.reading() as db:
        runs = RunTable(db)
        return [runs.whole(number) for number in runs.in_order()]


def append(
    history: Path, newcomers: Sequence[StoredRun], *, before: Sequence[RunHeader] = ()
) -> None:
    """Each run follows all before it, so that a job's second attempt counts as a retry.

    They are dated before the runs of later commits, given in `before`. After those, an old
    commit's pass would look like the fix of a newer commit's failure.
    """
    with closing(Database.open(history)) as database, database.writing() as db:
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
