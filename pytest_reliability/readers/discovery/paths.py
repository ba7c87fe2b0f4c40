"""The paths on a command line to one run for each phase."""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...runs.run import Run
from ...settings.values import ReadOptions
from ...text.wording import listed
from ..archives import Unpacker, file_source, reading
from ..formats import TABLE_SUFFIXES
from ..source import Source, stem_of
from .files import FileRuns, Findings, read_source
from .group_by_phase import Phases
from .walking import expand, files_under, unpack_found, unpack_members


def read_paths(
    paths: Sequence[str],
    options: ReadOptions,
    *,
    phase: str = "",
    phase_per_file: bool = False,
    check: Callable[[str, Run], None] | None = None,
) -> list[Run]:
    """One run for each phase, in order. docs/inputs.md says which files make a phase."""
    phases = Phases(only=phase, per_file=phase_per_file, check=check)
    reader = _PathReader(options)
    for path in list(expand(paths)):
        with ExitStack() as open_archives:
            found = reader.read(path, open_archives)
        if isinstance(found, FileRuns):
            phases.add_file(found)
        elif found:
            phases.add_folder(_folder_name(path), _reports_in(path, found))
    return phases.runs()


class _PathReader:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._seen: set[str] = set()

    def read(self, path: Path, stack: ExitStack) -> FileRuns | Findings | None:
        """A file's report, or what a folder or an archive holds; None if it was read before."""
        if not self._is_new(path):
            return None
        with reading(str(path)):
            is_folder = path.is_dir()
        return self._folder(path, stack) if is_folder else self._file(path, stack)

    def _file(self, path: Path, stack: ExitStack) -> FileRuns | Findings:
        packed = file_source(path, self._options)
        unpacker = Unpacker(packed, stack)
        source = unpacker.gunzipped(packed)
        members = unpacker.members(source, depth=0)
        if members is None:
            return read_source(source)
        return Findings(unpack_members(source, members, unpacker))

    def _folder(self, folder: Path, stack: ExitStack) -> Findings | None:
        files = {os.path.realpath(path): path for path in files_under(folder)}
        new = [path for real, path in files.items() if real not in self._seen]
        findings = Findings(stack.enter_context(closing(self._sources(new, stack))))
        self._seen.update(files)
        # What was skipped is still read if it is named later.
        self._seen.difference_update(map(os.path.realpath, findings.skipped))
        return findings if findings.reports or len(new) == len(files) else None

    def _sources(self, files: list[Path], stack: ExitStack) -> Generator[Source, None, None]:
        """Each archive closes before the next opens, unless it has a table: those are read last."""
        for path in files:
            packed = file_source(path, self._options)
            with ExitStack() as archives:
                sources = list(unpack_found(packed, Unpacker(packed, archives)))
                yield from sources
                if any(source.suffix in TABLE_SUFFIXES for source in sources):
                    stack.enter_context(archives.pop_all())

    def _is_new(self, path: Path) -> bool:
        real = os.path.realpath(path)
        is_new = real not in self._seen
        self._seen.add(real)
        return is_new


def _folder_name(path: Path) -> str:
    return (path.resolve().name or str(path)) if path.is_dir() else stem_of(path.name)


def _reports_in(path: Path, findings: Findings) -> list[FileRuns]:
    """The reports, the first of them carrying the notice about files that were skipped."""
    if not findings.reports:
        skipped = f", only {listed(findings.skipped)}" if findings.skipped else ""
        cause = f"no data: it holds no report{skipped}. Check that the tests ran and wrote one."
        raise InputError(str(path), cause)
    first, *others = findings.reports
    run = replace(first.runs[0], notices=first.runs[0].notices + findings.notices)
    return [FileRuns(first.name, [run, *first.runs[1:]]), *others]
