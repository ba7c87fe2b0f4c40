"""What a revision's name says.

A *revision* names the code that a run tested. Ours is a commit, followed by `+` and a digest if
there were uncommitted changes. Users may also give any name of their own.
"""

import re

_COMMIT = re.compile(r"([0-9a-f]{7,64})(?:\+.*)?")
_SHORT_COMMIT = 7


def commit_of(revision: str) -> str:
    """The commit in a revision, or nothing if it is not one of git's."""
    match = _COMMIT.fullmatch(revision)
    return match[1] if match else ""


def short_revision(revision: str) -> str:
    """A revision with its hashes shortened, for people to read."""
    commit, plus, changes = revision.partition("+")
    is_hash = len(commit) >= 40 and commit.isalnum()
    return commit[:_SHORT_COMMIT] + plus + changes[:_SHORT_COMMIT] if is_hash else revision
