"""Whole-number columns as compact blobs.

A blob is a series of columns, each a 4-byte length and then the zlib stream of its successive
differences as little-endian 64-bit integers. Sorted or repetitive columns shrink to almost nothing.
"""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

Column = NDArray[np.int64]

_STORED_TYPE = np.dtype("<i8")
_LONG_COLUMN = 100_000


def pack(columns: Iterable[ArrayLike]) -> bytes:
    """The columns as one blob."""
    blob = bytearray()
    for column in columns:
        stream = _compressed(np.asarray(column))
        blob += len(stream).to_bytes(4, "little") + stream
    return bytes(blob)


def _compressed(column: NDArray[np.integer]) -> bytes:
    compressor = zlib.compressobj(1 if len(column) > _LONG_COLUMN else 6)
    stream, before = b"", 0
    for piece in pieces(len(column)):
        values = column[piece].astype(np.int64)
        stream += compressor.compress(np.diff(values, prepend=before).astype(_STORED_TYPE).data)
        before = values[-1]
    return stream + compressor.flush()


def pieces(length: int) -> Iterator[slice]:
    """Slices that cover a column, so that a long one is never copied whole."""
    return (slice(start, start + _LONG_COLUMN) for start in range(0, length, _LONG_COLUMN))


def unpack(blob: bytes, first: int | None = None) -> list[Column]:
    """The columns in a blob, or only the `first` so many."""
    columns: list[Column] = []
    start = 0
    while start < len(blob) and len(columns) != first:
        end = start + 4 + int.from_bytes(blob[start : start + 4], "little")
        differences = np.frombuffer(zlib.decompress(blob[start + 4 : end]), dtype=_STORED_TYPE)
        columns.append(np.cumsum(differences, dtype=np.int64))
        start = end
    return columns
