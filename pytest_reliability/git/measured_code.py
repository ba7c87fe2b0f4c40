"""The checkout that some coverage is of: its files, their roles and their uncommitted edits."""

import os
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from hashlib import blake2b
from pathlib import Path

from ..rules.product_code import DOCS_ATTRIBUTE, GENERATED_ATTRIBUTE, is_product_code
from ..runs.coverage import Edit
from .hunks import uncommitted_edits
from .working_tree import WorkingTree, _git

# Where `pip install .` and the like leave copies of the source, in a project that ignores nothing.
_BUILT = ("build/", "dist/", "target/", "coverage/", "node_modules/")


class MeasuredCode:
    """A working tree, seen as a commit with edits. Paths are from the repository's root."""

    def __init__(
        self, tree: WorkingTree, commit: str, project: Path, suffixes: Collection[str]
    ) -> None:
        """Only files with these endings are of interest."""
        self._tree, self.commit, self.root = tree, commit, tree.root.resolve()
        self._suffixes = tuple(suffixes)
        folder = project.resolve()
        inside = folder.relative_to(self.root).parts if folder.is_relative_to(self.root) else ()
        self.project = "".join(f"{name}/" for name in inside)
        """The project's folder with a slash, or nothing if that is the root."""
        self.tracked = self._present(tree.ask("ls-files", "-z"))
        others = tree.ask("ls-files", "-z", "--others", "--exclude-standard")
        self._untracked = {
            path
            for path in self._present("\0".join(tree._code(others)))
            if not path.removeprefix(self.project).startswith(_BUILT)
        }
        self.files = self.tracked | self._untracked
        self._contents: dict[str, bytes] = {}

    def _present(self, listing: str) -> set[str]:
        paths = (path for path in listing.split("\0") if path.endswith(self._suffixes))
        return {p for p in paths if (file := self.root / p).is_file() and not file.is_symlink()}

    def content(self, path: str) -> bytes:
        """A file's bytes."""
        if path not in self._contents:
            self._contents[path] = (self.root / path).read_bytes()
        return self._contents[path]

    def is_product(self, path: str) -> bool:
        """Whether a file is the product's code."""
        name = path.removeprefix(self.project)
        return is_product_code(name, self.content(path), self._attributes.get(path))

    @cached_property
    def _attributes(self) -> dict[str, dict[str, bool]]:
        command = ("check-attr", "-z", "--stdin", GENERATED_ATTRIBUTE, DOCS_ATTRIBUTE)
        words = self._tree.ask(*command, stdin=os.fsencode("\0".join(self.files))).split("\0")
        found: dict[str, dict[str, bool]] = {}
        for path, name, value in zip(words[::3], words[1::3], words[2::3], strict=False):
            if value != "unspecified":
                found.setdefault(path, {})[name] = value not in ("unset", "false")
        return found

    @cached_property
    def edits(self) -> dict[str, Edit]:
        """How the product's files differ from the commit's."""
        found = uncommitted_edits(_git(self.root), self.commit, self._untracked, self._suffixes)
        return {p: edit for p, edit in found.items() if p in self.files and self.is_product(p)}

    def digest(self, paths: Collection[str]) -> str:
        """What stands for these files' contents, or nothing if there are none."""
        fingerprints = b"".join(map(self._tree.fingerprint, sorted(paths)))
        return blake2b(fingerprints, digest_size=8).hexdigest() if paths else ""

    @cached_property
    def time(self) -> int:
        """When the checked-out commit was made, in seconds since 1970."""
        return int(
            self._tree.ask("rev-list", "--timestamp", "-1", self._tree.head, "--").split()[0]
        )

    def committed_since(self, time: int) -> set[str]:
        """The files that commits have changed from then on. None if all commits are that late."""
        head = self._tree.head
        before = self._tree.ask(
            "rev-list", "-1", "--first-parent", f"--min-age={time - 1}", head, "--"
        )
        return set(self._tree.edited(before, head)) if before else set()

    def oldest_write(self) -> float:
        """When the longest untouched file was written. The checkout is at least that old."""
        times = []
        for path in self._tree.ask("ls-files", "-z").split("\0")[:-1]:
            with suppress(OSError):
                times.append((self.root / path).lstat().st_mtime)
        return min(times, default=0.0)
