"""The revision under test: the commit, plus whatever is not yet committed."""

import os
import re
import subprocess
from collections.abc import Collection, Iterator
from functools import cache
from hashlib import blake2b
from pathlib import Path

_SECONDS_FOR_GIT = 60
_LARGEST_HASHED = 4 << 20

# What running the tests leaves behind. Counting it would make every run a new revision.
_LITTER = re.compile(
    r"(^|/)(__pycache__|\.(pytest|mypy|ruff)_cache|\.hypothesis|\.reliability|\.tox|\.nox|htmlcov)/"
    r"|(^|/)(\.coverage(\.[^/]*)?|coverage\.(xml|json|lcov))$|\.(pyc|log)$"
)
_REPORT_SUFFIXES = {".xml", ".json", ".html", ".md", ".svg", ".db"}
_REPORT_OPENING = re.compile(
    rb"""<testsuites?\ name="pytest
    |generator\W+(content\W+)?pytest-reliability
    |\ASQLite\ format\ 3.{53}PyRl""",
    re.DOTALL | re.VERBOSE,
)


def current_revision(folder: Path, outputs: Collection[Path] = ()) -> str:
    """Empty where git cannot tell: outside a repository, or in a folder that it ignores."""
    try:
        top, commit = _git(folder, "rev-parse", "--show-toplevel", "HEAD").splitlines()
        root = Path(top)
        if not folder.samefile(root) and _git(folder, "check-ignore", ".", check=False):
            return ""
        skipped = {path.resolve() for path in outputs}
        changes = [name for name in _changed_files(root) if root / name not in skipped]
    except (OSError, ValueError, subprocess.SubprocessError):
        return ""
    if not changes:
        return commit
    digest = blake2b(digest_size=8)
    for name in sorted(changes):
        digest.update(os.fsencode(name) + blake2b(_content(root / name)).digest())
    return f"{commit}+{digest.hexdigest()}"


def _git(folder: Path, *arguments: str, check: bool = True) -> str:
    finished = subprocess.run(
        ["git", "--no-optional-locks", *arguments],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=check,
        timeout=_SECONDS_FOR_GIT,
    )
    return os.fsdecode(finished.stdout)


def _changed_files(root: Path) -> Iterator[str]:
    @cache
    def is_in_environment(folder: Path) -> bool:
        is_one = (folder / "pyvenv.cfg").exists()
        return folder != root and (is_one or is_in_environment(folder.parent))

    status = _git(root, "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all")
    for entry in filter(None, status.split("\0")):
        name = entry[3:]
        path = root / name
        if not (_LITTER.search(name) or is_in_environment(path.parent) or _is_report(path)):
            yield name


def _is_report(path: Path) -> bool:
    if path.suffix not in _REPORT_SUFFIXES or not path.is_file():
        return False
    with path.open("rb") as file:
        return _REPORT_OPENING.search(file.read(512)) is not None


def _content(path: Path) -> bytes:
    try:
        if path.is_symlink():
            return os.fsencode(path.readlink())
        if path.is_dir():
            return current_revision(path).encode() if (path / ".git").exists() else b"folder"
        status = path.stat()
        if status.st_size > _LARGEST_HASHED or not path.is_file():
            return f"{status.st_size} {status.st_mtime_ns}".encode()
        return b"file" + path.read_bytes()
    except OSError:
        return b"gone"
