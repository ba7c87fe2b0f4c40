"""The checkout that some coverage is of: its files, their roles and their uncommitted edits."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cached_property
from hashlib import blake2b
from pathlib import Path

from ..rules.product_code import OPENING_BYTES, is_product_code
from ..runs.coverage import Edit
from .hunks import uncommitted_edits
from .product_files import ProductFiles
from .working_tree import WorkingTree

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
        product = ProductFiles(tree, project)
        self.project = product.folder
        """The project's folder with a slash, or nothing if that is the root."""
        self.tracked = self._present(tree.ask("ls-files", "-z").split("\0"))
        self._untracked = {
            path
            for path in self._present(tree.untracked())
            if not path.removeprefix(self.project).startswith(_BUILT)
        }
        self.files = self.tracked | self._untracked
        self._attributes = product.attributes(self.files)

    def _present(self, listing: Iterable[str]) -> set[str]:
        paths = (path for path in listing if path.endswith(self._suffixes))
        return {p for p in paths if (file := self.root / p).is_file() and not file.is_symlink()}

    def content(self, path: str) -> bytes:
        """A file's bytes."""
        return (self.root / path).read_bytes()

    def is_product(self, path: str) -> bool:
        """Whether a file is the product's code."""
        with (self.root / path).open("rb") as file:
            opening = file.read(OPENING_BYTES)
        return is_product_code(path.removeprefix(self.project), opening, self._attributes.get(path))

    @cached_property
    def edits(self) -> dict[str, Edit]:
        """How the product's files differ from the commit's."""
        found = uncommitted_edits(self._tree.git, self.commit, self._untracked, self._suffixes)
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
        """The files that commits have changed from then on. None, if all commits are that late."""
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
