"""One file of results, as readers get it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import IO

from ..errors import InputError
from ..settings.values import ReadOptions


@dataclass(frozen=True)
class Source:
    """A file that a reader is asked to read. docs/extending.md lists its public fields."""

    name: str
    """What to call it in messages: its path, which may lead into an archive."""
    open: Callable[[], IO[bytes]]
    """Call it for a new binary stream of the content, already unzipped or gunzipped."""
    size: int
    """The bytes in that stream."""
    options: ReadOptions

    @property
    def suffix(self) -> str:
        """The file's ending in lower case, which is `.xml` for `report.xml.gz` too."""
        return _unpacked_path(self.name).suffix.lower()


class NotAReportError(InputError):
    """A file that holds something other than results: an error if named, skipped if found."""


def stem_of(name: str) -> str:
    """A file's name without its folders and endings: `report` for `out/report.xml.gz`."""
    return _unpacked_path(name).stem


def head_of(source: Source, size: int = 4096) -> bytes:
    """The first bytes of a source."""
    with source.open() as stream:
        return stream.read(size)


def _unpacked_path(name: str) -> PurePath:
    return PurePath(name[:-3] if name.lower().endswith(".gz") else name)
