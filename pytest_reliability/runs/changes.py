"""The size of a change to the product's code, and what is known of the code that runs tested.

A run's *code* names what it tested: its commit and any uncommitted edits, or else its revision.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_LINES = 10**15
NO_PRODUCT = "none"


@dataclass(frozen=True)
class Change:
    """How much the product's code changed."""

    lines: int = 0
    """The lines added and deleted, as far as they are known."""
    has_unknown_part: bool = False
    """Whether there is more, of unknown size: a lock file, say, or a commit that git lacks."""

    def __add__(self, other: "Change") -> "Change":
        return Change(self.lines + other.lines, self.has_unknown_part or other.has_unknown_part)


NO_CHANGE, UNKNOWN_SIZE = Change(), Change(has_unknown_part=True)


class Digests(NamedTuple):
    """What stands for the files of one code, so that two can be compared without git."""

    content: str
    """Of what the product's files hold, whatever their names. If two agree, the change is 0."""
    exact: str
    """Of all that could alter what the product does, with names, modes and generated files.

    It is `NO_PRODUCT` if the repository holds only tests, since the product then changes unseen.
    """


Pair = tuple[str, str]


@dataclass(frozen=True)
class Measurements:
    """What git has said of the product's code. It holds in any history and any order of runs."""

    digests: Mapping[str, Digests] = field(default_factory=dict)
    """By code."""
    sizes: Mapping[Pair, Change] = field(default_factory=dict)
    """By `pair`."""

    def pair(self, one: str, other: str) -> Pair | None:
        """The digests of two codes' content, the lesser first, if both are known."""
        if one not in self.digests or other not in self.digests:
            return None
        first, second = self.digests[one].content, self.digests[other].content
        return (first, second) if first < second else (second, first)

    def between(self, one: str, other: str) -> Change | None:
        """The change from one code to the other, if it has been measured."""
        if one == other:
            return NO_CHANGE
        if not (pair := self.pair(one, other)):
            return None
        return NO_CHANGE if pair[0] == pair[1] else self.sizes.get(pair)
