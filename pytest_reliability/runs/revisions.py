"""What a revision's name says.

A *revision* names the code that a run tested. Ours is a commit, followed by `+` and a digest if
there were uncommitted changes. Users may also give any name of their own.
"""

import re
from collections.abc import Mapping

_COMMIT = re.compile(r"([0-9a-f]{7,64})(?:\+.*)?")
_SHORT_COMMIT = 7

KEPT_DIGITS = 12
Parents = Mapping[str, tuple[str, ...]]
"""Git's ancestry: the parents of each commit, all by the first `KEPT_DIGITS` of their hashes."""


def commit_of(revision: str) -> str:
    """The commit in a revision, or nothing if it is not one of git's."""
    match = _COMMIT.fullmatch(revision)
    return match[1] if match else ""


def edits_in(revision: str) -> str:
    """The digest of a revision's uncommitted changes, or nothing."""
    return revision.partition("+")[2] if commit_of(revision) else ""


def is_same_commit(one: str, other: str) -> bool:
    """Whether both are known and are one commit. Either hash may be shortened."""
    return bool(one and other) and (one.startswith(other) or other.startswith(one))


def is_same_code(one: str, other: str) -> bool:
    """Whether two revisions are one commit with the same edits."""
    return is_same_commit(commit_of(one), commit_of(other)) and edits_in(one) == edits_in(other)


def short_revision(revision: str) -> str:
    """A revision with its hashes shortened, for people to read."""
    commit, plus, changes = revision.partition("+")
    is_hash = len(commit) >= 40 and commit.isalnum()
    return commit[:_SHORT_COMMIT] + plus + changes[:_SHORT_COMMIT] if is_hash else revision
