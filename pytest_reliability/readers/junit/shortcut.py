"""Reading most of a large report without a call from expat for each case.

A *stretch* is five or more childless cases in a row. If they all have the same attributes, they are
split as text; anything at all unusual is left to expat. Without this, a million cases take longer
than junitparser does (docs/benchmarks.md).
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .elements import Columns

# Values hold nothing that XML would decode or normalise, so they mean what they say.
_CASE = (
    rb'<testcase(?: [a-z]++="[^"<&\t\n\r]*+")++ ?'
    rb"(?:/>|>[ \t\r\n]*+</testcase>)[ \t\r\n]*+"
)
_STRETCH = re.compile(rb"(%b)((?:%b){4,}+)" % (_CASE, _CASE))


class Piece(NamedTuple):
    """A part of the file: what only expat can read, then perhaps a stretch."""

    lead: bytes
    """All since the last stretch."""
    first: bytes = b""
    """The case that opens a stretch. What expat makes of it shows where in the document we are."""
    rest: bytes = b""


def pieces(chunk: bytes) -> Iterator[Piece]:
    """Split a chunk of XML at its stretches. The pieces add up to the chunk."""
    done = 0
    for stretch in _STRETCH.finditer(chunk):
        yield Piece(chunk[done : stretch.start()], stretch[1], stretch[2])
        done = stretch.end()
    yield Piece(chunk[done:])


def columns_of(piece: Piece) -> Columns | None:
    """The attributes of a stretch's cases, if each has the first's, in the same order."""
    parts = (piece.first + piece.rest).decode().split('"')
    stride, count = piece.first.count(b'"'), piece.rest.count(b"<testcase") + 1
    if len(parts) != stride * count + 1:
        return None
    # What lies between values must repeat, which shows that names and their order do.
    joint = parts[stride]
    if not joint.endswith(parts[0]) or parts[stride:-1:stride].count(joint) != count - 1:
        return None
    if any(parts[at::stride].count(parts[at]) != count for at in range(2, stride, 2)):
        return None
    return {parts[at].split()[-1][:-1]: parts[at + 1 :: stride] for at in range(0, stride, 2)}
