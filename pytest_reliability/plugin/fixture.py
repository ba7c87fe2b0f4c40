"""The fixture `fresh_random`."""

import random

import pytest

from .seed_notes import note_seed

FIXTURE = "fresh_random"
GIVEN_SEED = pytest.StashKey[int]()
"""Set while a test is to run with a seed that was chosen beforehand."""

_SYSTEM = random.SystemRandom()


@pytest.fixture
def fresh_random(request: pytest.FixtureRequest) -> random.Random:
    """A `random.Random` with a new seed for each execution, which a failure prints."""
    given = request.node.stash.get(GIVEN_SEED, None)
    seed = new_seed() if given is None else given
    note_seed(request.node, str(seed))
    return random.Random(seed)


def new_seed() -> int:
    """From the system, since tests and other plugins seed the `random` module."""
    return _SYSTEM.getrandbits(63)
