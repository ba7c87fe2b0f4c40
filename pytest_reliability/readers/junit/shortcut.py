"""Long stretches of childless, like-shaped cases, read without a call from expat for each.

They are nearly all of a large report. Anything at all unusual is left to expat.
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
    lead: bytes
    """All since the last stretch."""
    first: bytes = b""
    """The case that opens a stretch. What expat makes of it shows where in the document we are."""
    rest: bytes = b""


def pieces(chunk: bytes) -> Iterator[Piece]:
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
