"""A draw's *digest*: a number that is equal for equal inputs, so that a repeat does not count."""

import marshal
import random
import sys
import zlib
from hashlib import blake2b
from typing import NamedTuple

import pytest

from ..fixture import FIXTURE
from ..marks import said_by_mark

_SCALARS = frozenset({type(None), bool, int, float, complex, str, bytes})
_COLLECTIONS = frozenset({tuple, list, set, frozenset})
_WITHOUT_REFERENCES = 2  # Later versions of marshal's format depend on which objects are shared.
_POSITION_WHEN_SEEDED = 624  # In a Mersenne Twister, which both global generators are.


class GeneratorState(NamedTuple):
    """That of a global random generator."""

    digest: int
    position: int


def global_states(item: pytest.Item) -> tuple[GeneratorState, ...]:
    """One for each global generator, if the test is one that may draw from them."""
    if not said_by_mark(item, "fresh_input"):
        return ()
    words = random.getstate()[1]
    states = [GeneratorState(hash(words), words[-1])]
    if numpy := sys.modules.get("numpy.random"):
        _, keys, position, *_ = numpy.get_state()
        states.append(GeneratorState(hash((zlib.crc32(keys.tobytes()), position)), position))
    return tuple(states)


def digest_of_draw(item: pytest.Item, states_before: tuple[GeneratorState, ...]) -> int | None:
    """Of the last states of the generators that it used. One that it seeds always ends alike.

    None if it used none of ours, so that only its marker says that its input was new.
    """
    changed = [state for state in global_states(item) if state not in states_before]
    # pytest-randomly seeds even those that the test never draws from.
    drawn_from = [state for state in changed if state.position != _POSITION_WHEN_SEEDED]
    used = [state.digest for state in drawn_from or changed]
    if isinstance(own := getattr(item, "funcargs", {}).get(FIXTURE), random.Random):
        used.append(hash(own.getstate()[1]))
    return hash(tuple(used)) if used else None


def digest_of_arguments(arguments: list[object]) -> int | None:
    """Of a Hypothesis example, since other choices can give the same set or filtered number.

    None unless they are plain data. Other objects may hide what sets them apart, or draw more.
    """
    try:
        is_plain = _is_plain(arguments)
        return digest_of_bytes(marshal.dumps(arguments, _WITHOUT_REFERENCES)) if is_plain else None
    except (RecursionError, ValueError):
        return None


def digest_of_bytes(data: bytes) -> int:
    """The same in every process, unlike `hash`."""
    return int.from_bytes(blake2b(data, digest_size=8).digest())


def _is_plain(value: object) -> bool:
    if type(value) is dict:
        return all(map(_is_plain, value.items()))
    if type(value) in _COLLECTIONS:
        return all(map(_is_plain, value))  # type: ignore[call-overload]
    return type(value) in _SCALARS
