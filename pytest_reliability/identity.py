"""A test's key: 64 bits that stand for its full name in rosters and histories.

The key is the hash of the test's *place* (its folders or package) XOR the hash of the rest. Taking
the place out again shows whether two keys are one test in two places, though no names are stored.
"""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from .results import full_name

KEY_TYPE = np.dtype("<i8")
_new_hasher = blake2b(digest_size=8).copy  # Copying is quicker than constructing.


def _digest(text: str) -> bytes:
    hasher = _new_hasher()
    hasher.update(text.encode("utf-8", "surrogatepass"))
    return hasher.digest()


def hash_of(text: str) -> int:
    return int.from_bytes(_digest(text), "little", signed=True)


@lru_cache(4096)
def split_place(suite: str) -> tuple[int, str]:
    """The hash of the place, and the file or class that follows it."""
    head = suite.partition("::")[0].rstrip(":")
    end = max(head.rfind("/"), head.rfind("\\")) + 1 or head.rfind(".") + 1
    return (hash_of(suite[:end]), suite[end:]) if 0 < end < len(head) else (0, suite)


def key_of(test: str) -> int:
    suite, separator, name = test.partition("::")
    place, rest = split_place(suite) if separator else (0, suite)
    return place ^ hash_of(rest + separator + name)


def keys_of(suites: Sequence[str], names: Sequence[str]) -> NDArray[np.int64]:
    """`key_of` for many tests, but quicker."""
    if not all(suites):
        return np.fromiter(map(key_of, map(full_name, suites, names)), KEY_TYPE, len(names))
    splits = {suite: split_place(suite) for suite in set(suites)}
    hashes = b"".join([_digest(f"{splits[s][1]}::{n}") for s, n in zip(suites, names, strict=True)])
    places = np.array([splits[suite][0] for suite in suites], dtype=KEY_TYPE)
    places ^= np.frombuffer(hashes, dtype=KEY_TYPE)
    return places
