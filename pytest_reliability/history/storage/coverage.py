"""The runs' coverage. Each file's lines are stored once, however many runs had just those.

A row names its run by ID and generation, which hold in every history, so that a merge can unite
the coverage that two copies of one run were given.
"""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from typing import Any

from ...runs.coverage import Coverage, Edit, FileCoverage, Hunk, Mention
from ...runs.header import RunHeader
from .packing import pack, unpack

_MOST_VARIABLES = 900
_INSERT = (
    "INSERT INTO coverage VALUES (?, ?, ?, ?, ?, ?)"
    " ON CONFLICT (run, generation, digest) DO UPDATE SET taken = max(taken, excluded.taken)"
)


def add_coverage(db: sqlite3.Connection, run: RunHeader, measured: Iterable[Coverage]) -> None:
    """Give a run these measurements too."""
    for coverage in measured:
        rows = (_file_row(*each) for each in sorted(coverage.files.items()))
        files = {_digest(row): row for row in rows}
        edits = sorted(coverage.edits.items())
        facts = [coverage.commit, coverage.edits_digest, coverage.error, edits]
        details = json.dumps(facts, separators=(",", ":")).encode()
        digest = _digest(details + repr(list(files)).encode())
        numbers = dict(_select(db, "digest, number", "digest", list(files)))
        for key in files:
            if key not in numbers:
                numbers[key] = _insert_file(db, key, _compressed(files[key]))
        content = _compressed(details), pack([sorted(numbers.values())])
        db.execute(_INSERT, (run.id, run.generation, digest, coverage.taken, *content))


def read_coverage(
    db: sqlite3.Connection, runs: Iterable[RunHeader]
) -> list[tuple[RunHeader, Coverage]]:
    """The measurements of these runs, and of no others."""
    query = "SELECT taken, details, files FROM coverage WHERE run = ? AND generation = ?"
    rows = [
        (run, taken, details, _numbers(files))
        for run in runs
        for taken, details, files in db.execute(query, (run.id, run.generation))
    ]
    wanted = list({number for *_, numbers in rows for number in numbers})
    files = {number: _file(row) for number, row in _select(db, "number, content", "number", wanted)}
    found = []
    for run, taken, details, numbers in rows:
        commit, digest, error, edits = json.loads(_expanded(details))
        edits = {path: Edit(old, tuple(Hunk(*h) for h in hunks)) for path, (old, hunks) in edits}
        own = dict(map(files.__getitem__, numbers))
        found.append((run, Coverage(commit, edits, digest, own, error, taken)))
    return found


def first_measured_commit(db: sqlite3.Connection) -> str:
    """The commit that was checked out for the earliest coverage, or nothing."""
    rows = db.execute("SELECT details FROM coverage ORDER BY taken")
    return next(filter(None, (json.loads(_expanded(details))[0] for (details,) in rows)), "")


def measurement_keys(db: sqlite3.Connection) -> set[tuple[str, int, int]]:
    """What tells each measurement from all others in any history. Its run's ID comes first."""
    return set(db.execute("SELECT run, generation, digest FROM coverage"))


def merge_coverage(db: sqlite3.Connection, other: sqlite3.Connection) -> None:
    """Take in another history's. No file is unpacked, since a pull takes every run's."""
    known = dict(db.execute("SELECT digest, number FROM covered_files"))
    ours = {
        number: known.get(digest) or _insert_file(db, digest, content)
        for number, digest, content in other.execute("SELECT * FROM covered_files ORDER BY number")
    }
    is_numbered_alike = all(theirs == number for theirs, number in ours.items())
    for *row, files in other.execute("SELECT * FROM coverage"):
        numbers = (
            files if is_numbered_alike else pack([sorted(map(ours.__getitem__, _numbers(files)))])
        )
        db.execute(_INSERT, (*row, numbers))


def drop_unused_coverage(db: sqlite3.Connection) -> None:
    """That of runs which are gone."""
    lost = "(run, generation) NOT IN (SELECT id, generation FROM runs)"
    rows = db.execute(f"SELECT files FROM coverage WHERE {lost}")
    if unused := {number for (files,) in rows for number in _numbers(files)}:
        for (files,) in db.execute(f"SELECT files FROM coverage WHERE NOT {lost}"):
            unused.difference_update(_numbers(files))
        db.executemany("DELETE FROM covered_files WHERE number = ?", [(n,) for n in unused])
    db.execute(f"DELETE FROM coverage WHERE {lost}")


def _file_row(path: str, file: FileCoverage) -> bytes:
    return os.fsencode(path) + bytes([0, file.mention]) + file.lines


def _file(row: bytes) -> tuple[str, FileCoverage]:
    path, _, rest = _expanded(row).partition(b"\0")
    return os.fsdecode(path), FileCoverage(Mention(rest[0]), rest[1:])


def _insert_file(db: sqlite3.Connection, digest: int, content: bytes) -> int:
    cursor = db.execute("INSERT INTO covered_files VALUES (NULL, ?, ?)", (digest, content))
    return cursor.lastrowid or 0


def _numbers(files: bytes) -> list[int]:
    numbers: list[int] = unpack(files)[0].tolist()
    return numbers


def _select(db: sqlite3.Connection, what: str, key: str, values: Sequence[int]) -> Iterator[Any]:
    for start in range(0, len(values), _MOST_VARIABLES):
        some = values[start : start + _MOST_VARIABLES]
        marks = ",".join("?" * len(some))
        yield from db.execute(f"SELECT {what} FROM covered_files WHERE {key} IN ({marks})", some)


def _digest(content: bytes) -> int:
    return int.from_bytes(blake2b(content, digest_size=8).digest(), signed=True)


def _compressed(content: bytes) -> bytes:
    return zlib.compress(content, 9, wbits=-15)


def _expanded(content: bytes) -> bytes:
    return zlib.decompress(content, wbits=-15)
