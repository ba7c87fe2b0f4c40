"""Which lines of the product a run executed, in the repository's own paths."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple


class Line(IntEnum):
    """What is known of one line. Where two runs disagree, the greater stands."""

    OTHER = 0
    """Blank, a comment, or excluded by the project."""
    CONTINUED = 1
    """A further line of the statement above."""
    MISSED = 2
    RAN = 3


class Mention(IntEnum):
    """What a coverage report says of a file. Where two disagree, the greater stands."""

    LEFT_OUT = 0
    """It is in another language, or the project's configuration omits it."""
    ABSENT = 1
    """Nothing, though it should have: no test loaded it."""
    MEASURED = 2


class FileCoverage(NamedTuple):
    """One source file of the product."""

    mention: Mention
    lines: bytes = b""
    """A `Line` for each line, from the first."""


class Hunk(NamedTuple):
    """Lines that took the place of others. A count may be 0, and each start is from 1."""

    old_start: int
    old_count: int
    new_start: int
    new_count: int


class Edit(NamedTuple):
    """How a file differs from an earlier version."""

    origin: str
    """Its earlier path. Empty for a new file."""
    hunks: tuple[Hunk, ...]


@dataclass(frozen=True)
class Coverage:
    """One measurement, and the code that it is of. Paths are from the repository's root."""

    commit: str = ""
    edits: Mapping[str, Edit] = field(default_factory=dict)
    """The uncommitted changes, so that a report needs no more of git than its commits."""
    edits_digest: str = ""
    files: Mapping[str, FileCoverage] = field(default_factory=dict)
    error: str = ""
    """Why the coverage that was given could not be used. The gate must not forget that."""
    taken: int = 0
    """Nanoseconds since 1970."""
