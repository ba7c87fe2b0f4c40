"""The user's working tree: its commit, and which of its files differ from a commit as code."""

import os
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Self

from ..rules.product_code import LITTER, REPORT_OPENING, REPORT_SUFFIXES
from .command import Git, GitError, NoGitError

SECONDS = 60

_LARGEST_HASHED = 4 << 20
_NO_REPOSITORY = re.compile(r"not a git repository \(or any|must be run in a work tree")
_SOURCE = re.compile(r"\.(py[ixw]?|pxd|c|cc|cpp|h|hpp|rs|go|java)$|/$")  # Or a repository.


def is_source(name: str) -> bool:
    """Whether a file is a program's source, which people write and test runs do not."""
    return _SOURCE.search(name) is not None


@dataclass(frozen=True)
class WorkingTree:
    """A checkout's root and its commit. Nothing here writes to it."""

    root: Path
    head: str
    borrowed: Path | None = None
    """Another repository's objects, which `ask_offline` sees too."""

    @classmethod
    def around(cls, folder: Path) -> Self | None:
        """None outside a repository, before its first commit, and in a folder that it ignores.

        If there is one and git will not say what is in it, that is an error.
        """
        try:
            root = Path(_git(folder).text("rev-parse", "--show-toplevel"))
        except NoGitError:
            if any((each / ".git").exists() for each in (folder, *folder.parents)):
                raise
            return None
        except GitError as error:
            if _NO_REPOSITORY.search(str(error)):
                return None
            raise
        if not folder.samefile(root) and _git(folder).text("check-ignore", ".", check=False):
            return None
        head = _git(root).text("rev-list", "--max-count=1", "--ignore-missing", "HEAD", "--")
        return cls(root, head) if head else None

    @property
    def git(self) -> Git:
        """git, in the root."""
        return _git(self.root)

    def ask(self, *arguments: str, stdin: bytes = b"", check: bool = True) -> str:
        """What git prints, run in the root."""
        return _git(self.root).text(*arguments, stdin=stdin, check=check)

    def ask_offline(self, *arguments: str, stdin: bytes = b"") -> bytes:
        """What git prints, without the fetching by which a partial clone gets what it lacks."""
        git = _git(self.root)
        variables = {**git.variables, "GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": ""}
        if self.borrowed:
            variables["GIT_ALTERNATE_OBJECT_DIRECTORIES"] = str(self.borrowed)
        return replace(git, variables=variables).run(*arguments, stdin=stdin)

    def edited(self, *arguments: str) -> Iterator[str]:
        """The tracked files that `git diff` finds, given these options and commits."""
        listing = self.ask("diff", "--name-only", "-z", "--no-renames", *arguments, "--")
        return self._code(listing)

    def added(self) -> list[str]:
        """The untracked files that are source, or of a kind that git tracks in their folder."""
        names = list(self.untracked())
        has_others = not all(map(is_source, names))
        tracked = self.ask("ls-files", "-z").split("\0") if has_others else ()
        kinds = set(filter(None, map(_kind, tracked)))
        return [name for name in names if is_source(name) or _kind(name) in kinds]

    def untracked(self) -> Iterator[str]:
        """The files that git neither tracks nor ignores, but for environments and litter."""
        return self._code(self.ask("ls-files", "-z", "--others", "--exclude-standard"))

    def fingerprint(self, name: str) -> bytes:
        """Bytes that stand for a file's path and its content."""
        return os.fsencode(name) + blake2b(self.content(self.root / name)).digest()

    def _code(self, listing: str) -> Iterator[str]:
        """The files in a listing of git's that could change what the tests do."""

        @cache
        def is_in_environment(folder: Path) -> bool:
            is_one = (folder / "pyvenv.cfg").exists()
            return folder != self.root and (is_one or is_in_environment(folder.parent))

        for name in filter(None, listing.split("\0")):
            path = self.root / name
            if not (LITTER.search(name) or is_in_environment(path.parent) or _is_report(path)):
                yield name

    def content(self, path: Path) -> bytes:
        """Bytes that stand for what is at a path."""
        try:
            if path.is_symlink():
                return os.fsencode(path.readlink())
            if path.is_dir():
                inner = self.around(path) if (path / ".git").exists() else None
                return inner._state() if inner else b"folder"
            status = path.stat()
            if status.st_size > _LARGEST_HASHED or not path.is_file():
                return f"{status.st_size} {status.st_mtime_ns}".encode()
            return b"file" + path.read_bytes()
        except OSError:
            return b"gone"

    def _state(self) -> bytes:
        """What stands for a repository inside another."""
        changed = sorted([*self.edited(self.head), *self.added()])
        return b"".join([self.head.encode(), *map(self.fingerprint, changed)])


def _git(folder: Path) -> Git:
    # In English, since its complaint is all that tells no repository from one that it refuses.
    variables = {"GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"}
    return Git(folder, variables=variables, seconds=SECONDS, as_the_user=True)


def _kind(name: str) -> tuple[str, str] | None:
    """A file's folder and its ending, if it has one."""
    ending = posixpath.splitext(name)[1]
    return (posixpath.dirname(name), ending) if ending else None


def _is_report(path: Path) -> bool:
    if path.suffix not in REPORT_SUFFIXES:
        return False
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return REPORT_OPENING.search(file.read(512)) is not None
    except OSError:
        return False
