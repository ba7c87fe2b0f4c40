"""Which lines of each file differ between two versions."""

import codecs
import os
import re
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..runs.coverage import Edit, Hunk
from .command import Git

# With git's plumbing commands, which the user's settings for `git diff` do not reach.
_PATCH = (
    *("--patch", "--unified=0", "--find-renames", "-l5000", "--text", "--ignore-cr-at-eol"),
    *("--no-ext-diff", "--no-textconv", "--ignore-submodules"),
)
_HUNK = re.compile(rb"^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@", re.MULTILINE)
_PATH = re.compile(rb"^(---|\+\+\+|rename from|rename to) (.*?)\t?$", re.MULTILINE)


def edits_between(git: Git, base: str, commit: str, suffixes: Collection[str]) -> dict[str, Edit]:
    """The files with these endings that differ from one commit to another, by their new paths."""
    return _edits(git, ("diff-tree", "-r", *_PATCH, base, commit), suffixes)


def uncommitted_edits(
    git: Git, commit: str, untracked: Collection[str], suffixes: Collection[str]
) -> dict[str, Edit]:
    """The same from a commit to the working tree, with these untracked files in it."""
    command = ("diff-index", *_PATCH, commit)
    if not untracked:
        return _edits(git, command, suffixes)
    # In a copy of the index, git sees that a file was moved though nobody has told it.
    with TemporaryDirectory(prefix="pytest-reliability-") as folder:
        index = Path(folder, "index")
        with suppress(FileNotFoundError):
            shutil.copy2(git.folder / git.text("rev-parse", "--git-path", "index"), index)
        git = replace(git, variables={**git.variables, "GIT_INDEX_FILE": str(index)})
        empty = git.text("hash-object", "--stdin")
        entries = os.fsencode("".join(f"100644 {empty}\t{path}\0" for path in untracked))
        git.run("update-index", "--no-split-index", "-z", "--index-info", stdin=entries)
        return _edits(git, command, suffixes)


def _edits(git: Git, command: Iterable[str], suffixes: Collection[str]) -> dict[str, Edit]:
    if not suffixes:
        return {}
    plain = {"GIT_DIFF_OPTS": "", "GIT_LITERAL_PATHSPECS": "0", "GIT_NOGLOB_PATHSPECS": "0"}
    git = replace(git, variables={**git.variables, **plain, "GIT_GLOB_PATHSPECS": "0"})
    patch = git.run(*command, "--", *(f"*{suffix}" for suffix in sorted(suffixes)))
    edits = {}
    for section in (b"\n" + patch).split(b"\ndiff --git ")[1:]:
        paths = dict(_PATH.findall(section.partition(b"\n@@ ")[0]))
        old = _unquoted(paths.get(b"rename from", b"")) or _side(paths.get(b"---", b""))
        new = _unquoted(paths.get(b"rename to", b"")) or _side(paths.get(b"+++", b""))
        if new:
            edits[new] = Edit(old, tuple(_hunk(*each) for each in _HUNK.findall(section)))
    return edits


def _hunk(old_start: bytes, old_count: bytes, new_start: bytes, new_count: bytes) -> Hunk:
    """Where it has no lines, git gives the line before."""
    old, new = int(old_count or 1), int(new_count or 1)
    return Hunk(int(old_start) + (not old), old, int(new_start) + (not new), new)


def _side(name: bytes) -> str:
    """A path without its `a/` or `b/`."""
    return "" if name == b"/dev/null" else _unquoted(name)[2:]


def _unquoted(name: bytes) -> str:
    if name.startswith(b'"'):
        name = codecs.decode(name[1:-1], "unicode_escape").encode("latin-1")
    return os.fsdecode(name)
