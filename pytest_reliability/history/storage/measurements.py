"""What git has said of the product's code, which the history keeps for where git cannot."""

import json
import sqlite3
import zlib

from ...git.product_files import Edits, File
from ...rules.product_code import Role
from ...runs.changes import Change, Digests, Measurements

_KEPT_EDITS = 20


def read_measurements(db: sqlite3.Connection) -> Measurements:
    """All the digests and sizes."""
    digests, sizes = db.execute("SELECT * FROM digests"), db.execute("SELECT * FROM change_sizes")
    return Measurements(
        {code: Digests(content, exact) for code, content, exact in digests},
        {(one, other): Change(lines, bool(is_more)) for one, other, lines, is_more in sizes},
    )


def add_measurements(db: sqlite3.Connection, new: Measurements) -> None:
    """Where two disagree the greater stands, so that a merge is the same in any order."""
    db.executemany(
        "INSERT INTO digests VALUES (?, ?, ?) ON CONFLICT (code)"
        " DO UPDATE SET content = excluded.content, exact = excluded.exact"
        " WHERE (excluded.content, excluded.exact) > (content, exact)",
        [(code, *its) for code, its in new.digests.items()],
    )
    db.executemany(
        "INSERT INTO change_sizes VALUES (?, ?, ?, ?) ON CONFLICT (one, other)"
        " DO UPDATE SET lines = excluded.lines, has_unknown_part = excluded.has_unknown_part"
        " WHERE (excluded.lines, excluded.has_unknown_part) > (lines, has_unknown_part)",
        [(*pair, its.lines, its.has_unknown_part) for pair, its in new.sizes.items()],
    )


def keep_edits(db: sqlite3.Connection, code: str, edits: Edits) -> None:
    """Keep the latest few, to measure the next step from. A merge does not pass them on."""
    rows = {name: its and [its.role.value, *its[1:]] for name, its in edits.items()}
    packed = zlib.compress(json.dumps(rows).encode())
    db.execute("REPLACE INTO edits VALUES (?, ?)", (code, packed))
    latest = "SELECT rowid FROM edits ORDER BY rowid DESC LIMIT ?"
    db.execute(f"DELETE FROM edits WHERE rowid NOT IN ({latest})", (_KEPT_EDITS,))


def edited_codes(db: sqlite3.Connection) -> set[str]:
    """The codes whose edits are kept."""
    return {code for (code,) in db.execute("SELECT code FROM edits")}


def read_edits(db: sqlite3.Connection, code: str) -> Edits | None:
    """The edits of a code, if they are still kept."""
    if not (row := db.execute("SELECT files FROM edits WHERE code = ?", (code,)).fetchone()):
        return None
    rows = json.loads(zlib.decompress(row[0]))
    return {name: its and File(Role(its[0]), *its[1:]) for name, its in rows.items()}
