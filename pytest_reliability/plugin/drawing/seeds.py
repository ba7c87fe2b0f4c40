"""The two forms of a seed: a number, or one Hypothesis example of one test.

A seed of Hypothesis's own would prove no fix. What it generates from one depends on the constants
in the code under test, so the fix itself may change the example.
"""

import base64
import random
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import pytest

from ...runs.keys import digest_of
from ...runs.pytest_names import junit_identity
from ..fixture import GIVEN_SEED
from ..marks import said_by_mark
from ..seed_notes import note_seed

_NUMBER = re.compile(r"[0-9]{1,100}")
_RAW_DEFLATE = -15


def is_number(seed: str) -> bool:
    """Whether it is the seed of a `random.Random`."""
    return _NUMBER.fullmatch(seed) is not None


def seed_of_example(test: str, choices: bytes) -> str:
    """It holds the example whole, as the choices that Hypothesis made."""
    packed = zlib.compress(choices, wbits=_RAW_DEFLATE)
    return _prefix(test) + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def example_in(seed: str, item: pytest.Item) -> bytes | None:
    """The reverse, or None if the seed is another test's, or damaged."""
    if not seed.startswith(prefix := _prefix(item.nodeid)):
        return None
    try:
        packed = base64.urlsafe_b64decode(seed.removeprefix(prefix) + "==")
        return zlib.decompress(packed, _RAW_DEFLATE)
    except (ValueError, zlib.error):
        return None


def _prefix(test: str) -> str:
    return f"h{digest_of('::'.join(junit_identity(test))).hex()[:6]}-"


@contextmanager
def seeded(item: pytest.Item, seed: int) -> Iterator[None]:
    """Give the seed to `fresh_random`, and for a marked test to the global generators too."""
    item.stash[GIVEN_SEED] = seed
    note_seed(item, str(seed))
    try:
        if said_by_mark(item, "fresh_input"):
            with _global_generators_seeded(item.config, seed):
                yield
        else:
            yield
    finally:
        del item.stash[GIVEN_SEED]


@contextmanager
def _global_generators_seeded(config: pytest.Config, seed: int) -> Iterator[None]:
    numpy = sys.modules.get("numpy.random")
    state, numpy_state = random.getstate(), numpy and numpy.get_state()
    random.seed(seed)
    if numpy:
        numpy.seed(seed % 2**32)
    try:
        with pytest.MonkeyPatch.context() as patch:
            # pytest-randomly seeds them again for each test, which would make all draws one.
            if hasattr(config.option, "randomly_seed"):
                patch.setattr(config.option, "randomly_seed", seed)
            yield
    finally:
        random.setstate(state)
        if numpy:
            numpy.set_state(numpy_state)
