"""Sources to runs, through the `reliability_read` hook."""

import hashlib
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..hooks import plugin_manager
from ..notice import Notice
from ..run import Run
from ..wording import listed
from . import limits
from .archives import reading
from .decoding import opening_text
from .source import NotAReportError, Source

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm"}
_UNREAD_SUFFIXES = {".trx", ".xls", ".ods", ".tar", ".tgz", ".7z", ".rar", ".bz2", ".xz", ".zst"}
_JUNIT_OPENING = re.compile(r"(?:<\?xml[^>]*>\s*)?<testsuite")


@dataclass(frozen=True)
class Report:
    """The runs in one file."""

    name: str
    runs: list[Run]


def read_source(source: Source, *, built_in: bool = True) -> Report:
    manager = plugin_manager()
    read = manager.hook.reliability_read
    if not built_in:
        read = manager.subset_hook_caller("reliability_read", [sys.modules[__package__]])
    elif source.size > limits.MAX_FILE_BYTES:
        cause = f"is over the limit of {limits.in_megabytes(limits.MAX_FILE_BYTES)} for one file"
        raise InputError(source.name, f"{cause}. Split it, or leave out captured output.")
    with reading(source.name):
        return Report(source.name, _with_sources(read(source=source) or (), source))


def _with_sources(runs: Sequence[Run], source: Source) -> list[Run]:
    if all(run.sources for run in runs):
        return list(runs)
    digest = hashlib.sha256()
    with source.open() as stream:
        while chunk := stream.read(limits.MB):
            digest.update(chunk)
    token = digest.hexdigest()[:32]
    return [
        run if run.sources else run.with_source(f"{token}-{index}" if index else token)
        for index, run in enumerate(runs)
    ]


class Findings:
    """What a folder or an archive holds."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self.reports: list[Report] = []
        self.skipped: list[str] = []
        """Files that could be taken for results, unlike logs and pictures, but were not read."""
        tables = []
        for source in sources:
            if source.suffix in TABLE_SUFFIXES:
                tables.append(source)
            else:
                self._try(source, built_in=_may_be_junit(source))
        if self.reports:  # Tables beside reports tend to restate them: each test would count twice.
            self.skipped += [table.name for table in tables]
        else:
            for table in tables:
                self._try(table, built_in=True)

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not self.skipped:
            return ()
        message = (
            f"Skipped {listed(self.skipped)}: not JUnit XML, or a table beside other reports. "
            "To read such a file, name it."
        )
        return (Notice("file-skipped", message),)

    def _try(self, source: Source, *, built_in: bool) -> None:
        try:
            report = read_source(source, built_in=built_in)
        except NotAReportError:
            self.skipped.append(source.name)
            return
        if report.runs:
            self.reports.append(report)
        elif source.suffix in _UNREAD_SUFFIXES:
            self.skipped.append(source.name)


def _may_be_junit(source: Source) -> bool:
    with reading(source.name):
        return source.suffix == ".xml" or bool(_JUNIT_OPENING.match(opening_text(source)))
