"""A coverage file's content, in its own paths."""

from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError

MOST_LINES = 50_000_000


class NotCoverageError(InputError):
    """A file that holds something else: an error if named, passed over if found."""


@dataclass
class Entry:
    """What a report says of one source file."""

    ran: dict[int, bool] = field(default_factory=dict)
    """For each line that it lists, whether that ran."""
    checksums: dict[int, str] = field(default_factory=dict)

    def note(self, line: int, has_run: bool) -> None:
        """Some list a line once for each class or test. Line 0 stands for an empty module."""
        if line > 0:
            self.ran[line] = has_run or self.ran.get(line, False)


@dataclass
class Report:
    """One coverage file."""

    name: str
    folder: Path
    """Where it lies, which tells a module's files from those of the same name in another."""
    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)
    """By the module that the report puts a file in, if any, and the file's path."""
    roots: list[str] = field(default_factory=list)
    """The folders from which its paths may start."""
    saved: float | None = None
    """When the file was last written, in seconds since 1970. Copying it changes that."""
    dated: float | None = None
    """When it says that it was made."""
    is_raw: bool = False
    """Whether it lists only the lines that ran, as coverage.py's data does."""
    is_from_coverage_py: bool = False
    is_current: bool = False
    """Whether it is known to be of the code that is checked out, as this session's data is."""

    def entry(self, path: str, module: str = "") -> Entry:
        """The entry for a file, made if it is new."""
        return self.entries.setdefault((module, path), Entry())


def whole_number(text: str) -> int:
    """A line's number. Raises ValueError for anything else."""
    if not -1 <= (number := int(text)) <= MOST_LINES:
        raise ValueError(text)
    return number


def is_hit(count: str) -> bool:
    """Counts overflow to below 0, or come as `1.2e+21`. Raises ValueError for anything else."""
    if (number := float(count)) != number:
        raise ValueError(count)
    return number != 0
