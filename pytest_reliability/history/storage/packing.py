"""Whole-number columns as compact blobs.

A blob is a series of columns, each a 4-byte length and then the zlib stream of its successive
differences as little-endian 64-bit integers. Sorted or repetitive columns shrink to almost nothing.
"""

import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Column = NDArray[np.int64]

_STORED_TYPE = np.dtype("<i8")
_LONG_COLUMN = 100_000


def pack(columns: Iterable[ArrayLike]) -> bytes:
    """The columns as one blob."""
    blob = bytearray()
    for column in columns:
        differences = np.array(column, dtype=_STORED_TYPE)
        differences[1:] -= differences[:-1]
        stream = zlib.compress(differences.data, 1 if len(differences) > _LONG_COLUMN else 6)
        blob += len(stream).to_bytes(4, "little") + stream
    return bytes(blob)


def unpack(blob: bytes) -> list[Column]:
    """The columns in a blob."""
    columns, start = [], 0
    while start < len(blob):
        end = start + 4 + int.from_bytes(blob[start : start + 4], "little")
        differences = np.frombuffer(zlib.decompress(blob[start + 4 : end]), dtype=_STORED_TYPE)
        columns.append(np.cumsum(differences, dtype=np.int64))
        start = end
    return columns
