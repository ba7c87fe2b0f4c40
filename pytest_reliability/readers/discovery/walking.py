"""Patterns to paths, and folders and archives to the files in them."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...errors import InputError
from ..archives import Unpacker, reading
from ..source import Source

# What version control, macOS and Excel leave beside files, often with the same suffixes.
_CLUTTER = re.compile(r"(?:^|/)(?:(?:\.git|__MACOSX)(?:/|$)|\._|~\$)")


def natural_key(name: object) -> list[tuple[int, str]]:
    """Sorts `run-9` before `run-10`."""
    runs = re.findall(r"([0-9]*)([^0-9]*)", str(name))
    return [(int(digits[:99] or -1), text) for digits, text in runs]


def expand(patterns: Iterable[str]) -> Iterator[Path]:
    """The paths meant, for shells that leave patterns alone. A path that exists is no pattern."""
    for pattern in patterns:
        if os.path.lexists(pattern):
            yield Path(pattern)
        elif not re.search(r"[*?[]", pattern) or "\0" in pattern:
            raise InputError(pattern or '""', "no such file or folder. Check the path.")
        else:
            yield from _matches(pattern)


def _matches(pattern: str) -> list[Path]:
    # Unlike Path.glob, this takes absolute patterns.
    found = glob.glob(os.path.expanduser(pattern), recursive=True)  # noqa: PTH111, PTH207
    if not found:
        raise InputError(pattern, "matches no file. Check that the tests ran and wrote a report.")
    return [Path(name) for name in sorted(found, key=natural_key)]


def files_under(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Follows links, except those back to a folder that we are in."""
    with reading(str(folder)):
        if (real := folder.resolve()) in above:
            return
        for path in sorted(folder.iterdir(), key=natural_key):
            if _CLUTTER.search(path.name):
                continue
            if path.is_dir():
                yield from files_under(path, above | {real})
            elif path.is_file() or (path.suffix == ".xml" and not path.exists()):
                yield path  # A dangling link is a lost report, and reading it says so.


def unpack_found(source: Source, unpacker: Unpacker, depth: int = 0) -> Iterator[Source]:
    """A file found by walking, or the files in it. Only its name makes it an archive: jars stay."""
    if source.name.lower().endswith(".gz"):
        source = unpacker.gunzipped(source)
    members = unpacker.members(source, depth) if source.suffix == ".zip" else None
    if members is None:
        yield source
    else:
        yield from unpack_members(source, members, unpacker, depth)


def unpack_members(
    archive: Source, members: list[Source], unpacker: Unpacker, depth: int = 0
) -> Iterator[Source]:
    """The files in an archive, and in the archives inside it, in natural order."""
    for member in sorted(members, key=lambda each: natural_key(each.name)):
        if not _CLUTTER.search(member.name[len(archive.name) :]):
            yield from unpack_found(member, unpacker, depth + 1)
