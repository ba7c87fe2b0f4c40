"""Uniting histories. The result is the same in any order, and however often it is repeated."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ..runs.header import RunHeader
from .counting.ledger import Ledger
from .storage.database import Database
from .storage.runs import RunTable


def merge_into(db: sqlite3.Connection, paths: Sequence[Path]) -> int:
    """Take in the runs of other histories, and return how many came or went."""
    runs = RunTable(db)
    before = [runs.headers[number] for number in runs.in_order()]
    for path in paths:
        with closing(Database.copy_of(path)) as other, other.reading() as other_db:
            _take_runs(runs, RunTable(other_db))
    order = runs.in_order()
    after = [runs.headers[number] for number in order]
    if after[: len(before)] != before:
        Ledger.rebuild(db, runs)
    elif newcomers := order[len(before) :]:
        ledger = Ledger(db, runs)
        for number in newcomers:
            ledger.enter(number, runs.results(number))
        ledger.save()
    return len(set(before) ^ set(after))


def _take_runs(ours: RunTable, theirs: RunTable) -> None:
    ours.note_forgotten(theirs.forgotten())
    forgotten = ours.forgotten()
    best: dict[str, RunHeader] = {}
    for run in sorted([*ours.headers.values(), *theirs.headers.values()], key=_precedence):
        if run.generation > forgotten.get(run.id, -1):
            best.setdefault(run.id, run)
    if outdated := [number for number, run in ours.headers.items() if best.get(run.id) != run]:
        ours.delete(outdated)
    missing = set(best.values()) - set(ours.headers.values())
    for number, run in theirs.headers.items():
        if run in missing:
            ours.insert(theirs.whole(number))


def _precedence(run: RunHeader) -> tuple[int, int, str]:
    """Of two copies of a run, one added again after being forgotten wins; then the earlier."""
    return -run.generation, run.recorded, run.phase_key
