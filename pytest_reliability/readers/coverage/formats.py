"""The coverage files that some paths name, each recognised by its content."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from ...errors import InputError
from ...settings.values import ReadOptions
from ..archives import Unpacker, file_source, reading
from ..decoding import opening_text
from ..discovery.walking import expand, files_under
from ..source import Source, head_of
from . import lcov
from .coverage_py import read_data_file
from .report import NotCoverageError, Report
from .xml import XmlReader

FORMATS = "coverage.py data, Cobertura, LCOV or JaCoCo"

_REMEDIES = {
    b"\x01\xc0\xc0": "It is JaCoCo's raw data: give the jacoco.xml of its report.",
    b"mode: ": "It is Go's profile: convert it to Cobertura or LCOV.",
    b"{": "Ask the tool for XML or LCOV in place of JSON.",
}


def read_reports(patterns: Sequence[str]) -> Iterator[Report]:
    """The files named, and those that hold coverage among what a folder or a pattern gives."""
    for pattern in patterns:
        paths = list(expand([pattern]))
        if paths == [Path(pattern)] and not paths[0].is_dir():
            yield _read(paths[0])
            continue
        found = []
        for path in (f for each in paths for f in (files_under(each) if each.is_dir() else [each])):
            if path.suffix not in (".html", ".svg"):
                with suppress(NotCoverageError):
                    found.append(_read(path))
        if not found:
            raise InputError(pattern, f"holds no {FORMATS}. Check that the tests wrote any.")
        yield from found


def _read(path: Path) -> Report:
    with reading(str(path)), ExitStack() as stack:
        source = file_source(path, ReadOptions())
        report = Report(source.name, path.absolute().parent.resolve(), saved=path.stat().st_mtime)
        _fill(report, Unpacker(source, stack).gunzipped(source))
    return report


def _fill(report: Report, source: Source) -> None:
    head, text = head_of(source), opening_text(source)
    if head.startswith(b"SQLite format 3\0"):
        read_data_file(source, report)
    elif text.startswith("<"):
        XmlReader(source, report).read()
    elif lcov.OPENING.match(text):
        lcov.read_lcov(source, report)
    elif not text:
        raise NotCoverageError(source.name, "is empty. Check that the tests measured coverage.")
    else:
        remedies = (remedy for start, remedy in _REMEDIES.items() if head.startswith(start))
        raise NotCoverageError(
            source.name, f"is not {FORMATS}. {next(remedies, 'Check the path.')}"
        )
