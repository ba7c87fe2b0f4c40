"""The runs' coverage. Each file's lines are stored once, however many runs had just those."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterable
from hashlib import blake2b
from typing import Any

from ...runs.coverage import Coverage, Edit, FileCoverage, Hunk, Mention
from .packing import pack, unpack

_MOST_VARIABLES = 900


def insert_coverage(db: sqlite3.Connection, run: int, coverage: Coverage) -> bool:
    """Add a measurement to a run, and return whether that is news."""
    files = {_digest(row := _file_row(*each)): row for each in sorted(coverage.files.items())}
    facts = [coverage.commit, coverage.edits_digest, coverage.error, sorted(coverage.edits.items())]
    details = json.dumps(facts, separators=(",", ":")).encode()
    digest = _digest(details + repr(list(files)).encode())
    known = _numbers(db, list(files))
    for key, row in files.items():
        if key not in known:
            statement = "INSERT INTO covered_files VALUES (NULL, ?, ?)"
            known[key] = db.execute(statement, (key, _compressed(row))).lastrowid or 0
    query = "SELECT 1 FROM coverage WHERE run = ? AND digest = ?"
    is_new = db.execute(query, (run, digest)).fetchone() is None
    db.execute(
        "INSERT INTO coverage VALUES (?, ?, ?, ?, ?)"
        " ON CONFLICT (run, digest) DO UPDATE SET taken = max(taken, excluded.taken)",
        (run, digest, coverage.taken, _compressed(details), pack([sorted(known.values())])),
    )
    return is_new


def read_coverage(db: sqlite3.Connection, run: int) -> tuple[Coverage, ...]:
    """A run's measurements, oldest first."""
    query = "SELECT taken, details, files FROM coverage WHERE run = ? ORDER BY taken, digest"
    return tuple(_coverage(db, *row) for row in db.execute(query, (run,)).fetchall())


def coverage_digests(db: sqlite3.Connection) -> set[tuple[str, int, int]]:
    """What tells each measurement from all others in any history. A run's ID comes first."""
    return set(db.execute("SELECT id, digest, taken FROM coverage JOIN runs ON number = run"))


def delete_unused_coverage(db: sqlite3.Connection) -> None:
    """After runs were deleted."""
    if db.execute("DELETE FROM coverage WHERE run NOT IN (SELECT number FROM runs)").rowcount:
        unused = {number for (number,) in db.execute("SELECT number FROM covered_files")}
        for (files,) in db.execute("SELECT DISTINCT files FROM coverage"):
            unused.difference_update(unpack(files)[0].tolist())
        db.executemany("DELETE FROM covered_files WHERE number = ?", [(n,) for n in unused])


def _coverage(db: sqlite3.Connection, taken: int, details: bytes, numbers: bytes) -> Coverage:
    commit, digest, error, edits = json.loads(_expanded(details))
    files = {}
    for (content,) in _select(db, "content", "number", unpack(numbers)[0].tolist()):
        path, _, rest = _expanded(content).partition(b"\0")
        files[os.fsdecode(path)] = FileCoverage(Mention(rest[0]), rest[1:])
    edits = {path: Edit(old, tuple(Hunk(*h) for h in hunks)) for path, (old, hunks) in edits}
    return Coverage(commit, edits, digest, files, error, taken)


def _file_row(path: str, file: FileCoverage) -> bytes:
    return os.fsencode(path) + bytes([0, file.mention]) + file.lines


def _numbers(db: sqlite3.Connection, digests: list[int]) -> dict[int, int]:
    return dict(_select(db, "digest, number", "digest", digests))


def _select(db: sqlite3.Connection, what: str, key: str, values: list[int]) -> Iterable[Any]:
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
