"""A test's key: 64 bits that stand for its full name in runs and histories.

The key is the hash of what precedes the name's first `::`, XOR the hash of what follows. Taking the
first out again shows whether two suites hold a test of one name, though no names are stored.
"""

from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from .result import full_name

KEY_TYPE = np.dtype("<i8")
_new_hasher = blake2b(digest_size=8).copy  # Copying is quicker than constructing.


def _digest(text: str) -> bytes:
    hasher = _new_hasher()
    hasher.update(text.encode("utf-8", "surrogatepass"))
    return hasher.digest()


def hash_of(text: str) -> int:
    """A text as a signed 64-bit number."""
    return int.from_bytes(_digest(text), "little", signed=True)


@lru_cache(4096)
def suite_hash(suite: str) -> int:
    """A suite's hash. It differs from `hash_of`, or `a::b` and `b::a` would have one key."""
    digest = blake2b(suite.encode("utf-8", "surrogatepass"), digest_size=8, person=b"suite")
    return int.from_bytes(digest.digest(), "little", signed=True)


def key_of(test: str) -> int:
    """The key of a test's full name."""
    suite, separator, name = test.partition("::")
    return suite_hash(suite) ^ hash_of(name) if separator else hash_of(test)


def keys_of(suites: Sequence[str], names: Sequence[str]) -> NDArray[np.int64]:
    """`key_of` for many tests, but quicker."""
    if ":" in "".join(set(suites)) or ("" in suites and "::" in " ".join(names)):
        return np.fromiter(map(key_of, map(full_name, suites, names)), KEY_TYPE, len(names))
    hashes = {suite: suite_hash(suite) if suite else 0 for suite in set(suites)}
    keys = np.fromiter(map(hashes.__getitem__, suites), KEY_TYPE, len(suites))
    keys ^= np.frombuffer(b"".join(map(_digest, names)), dtype=KEY_TYPE)
    return keys
