"""The lines of every source file of the product, whether or not the reports mention it."""

import posixpath
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

from ...errors import InputError
from ...git.measured_code import MeasuredCode
from ...rules.untested_change import united_file
from ...runs.coverage import FileCoverage, Mention
from . import coverage_py, staleness
from .omitted import OtherTools
from .report import Entry, Report
from .source_text import PYTHON, SourceText, language_of

Matched = Sequence[tuple[Report, Sequence[tuple[str, Entry]]]]
"""Reports, each with its entries and the files that those mean."""

_RUN_AGAIN = "Run the tests with coverage again, or check out the code that they tested."


class Accounting:
    """Reads reports against the checkout, and under the project's coverage configuration."""

    def __init__(
        self, code: MeasuredCode, python: coverage_py.Project | None, matched: Matched
    ) -> None:
        mentioned = {path for _, entries in matched for path, _ in entries}
        self._matched, self._measured_folders = matched, _measured_folders(matched)
        self._code, self._python, self._texts = code, python, dict[str, SourceText]()
        self._mentioned = set(filter(code.is_product, mentioned))
        self._languages = set(map(language_of, mentioned))
        self._folders = {code.project, *(f"{posixpath.dirname(p)}/" for p in self._mentioned)}
        self._other_tools = OtherTools(code.root)
        # A limit that no mentioned file is within is about other paths, as of an installed copy.
        limits = [python.reports, python.measures] if python else []
        ours = [code.root / path for path in self._mentioned]
        self._limits = [each for each in limits if any(map(each, ours))]

    def files(self) -> dict[str, FileCoverage]:
        """By their paths. A report of other code is an error."""
        files: dict[str, FileCoverage] = {}
        raw: dict[str, tuple[Report, set[int]]] = {}
        for report, entries in self._matched:
            kept = [(path, entry) for path, entry in entries if self._is_kept(path)]
            signs = () if report.is_current else self._signs_of_other_code(report, kept)
            if sign := next(iter(signs), ""):
                raise InputError(report.name, f"is of another revision: {sign}. {_RUN_AGAIN}")
            for path, entry in kept:
                if report.is_raw:
                    raw.setdefault(path, (report, set()))[1].update(entry.ran)
                else:
                    self._add(files, path, entry.ran)
        for path, (report, ran) in raw.items():
            self._add(files, path, self._statements_of(report, path, ran))
        folders = tuple(self._folders)
        for path in self._code.files - files.keys():
            if path.startswith(folders) and self._code.is_product(path):
                files[path] = self._unmentioned(path)
        return files

    def _add(self, files: dict[str, FileCoverage], path: str, ran: Mapping[int, bool]) -> None:
        file = FileCoverage(Mention.MEASURED, self._text(path).marked(ran))
        files[path] = united_file(files.get(path, file), file)

    def _is_kept(self, path: str) -> bool:
        """coverage.py's data also holds the files that only its reports leave out."""
        python, file = self._python, self._code.root / path
        if path not in self._mentioned or not python or language_of(path) != PYTHON:
            return path in self._mentioned
        return not python.omits(file) and (
            python.reports not in self._limits or python.reports(file)
        )

    def _signs_of_other_code(
        self, report: Report, entries: Sequence[tuple[str, Entry]]
    ) -> Iterator[str]:
        for path, entry in entries:
            yield from staleness.misfits(entry, self._text(path))
        yield from staleness.later_edits(report, [path for path, _ in entries], self._code)
        for path, entry in entries if report.is_from_coverage_py and self._python else ():
            text = self._text(path)
            # The second question is slow, and knows what the project excludes.
            if any(staleness.unlisted_definitions(entry, text, text.likely_statements())):
                yield from staleness.unlisted_definitions(entry, text, self._statements(path))

    def _statements_of(self, report: Report, path: str, ran: Collection[int]) -> dict[int, bool]:
        assert self._python
        try:
            return self._python.statements(self._code.root / path, ran)
        except ValueError as error:
            if not ran:  # A template, or a file for another version of Python.
                return dict.fromkeys(self._text(path).likely_statements(), False)
            remedy = (
                "Use the Python that ran the tests, or give the file that `coverage xml` writes."
            )
            raise InputError(report.name, f"{error}. {remedy}") from None

    def _unmentioned(self, path: str) -> FileCoverage:
        if language_of(path) not in self._languages or self._is_omitted(path):
            return FileCoverage(Mention.LEFT_OUT)
        missed = dict.fromkeys(self._statements(path), False)
        return FileCoverage(Mention.ABSENT, self._text(path).marked(missed))

    def _is_omitted(self, path: str) -> bool:
        file, text = self._code.root / path, self._text(path)
        if text.needs_no_mention:
            return True
        if not text.is_python:
            return self._other_tools.omits(path)
        if path == f"{self._code.project}setup.py" or (self._python and self._python.omits(file)):
            return True
        return not (path.startswith(self._measured_folders) and all(f(file) for f in self._limits))

    def _statements(self, path: str) -> Collection[int]:
        if self._python and self._text(path).is_python:
            with suppress(ValueError):
                return self._python.statements(self._code.root / path)
        return self._text(path).likely_statements()

    def _text(self, path: str) -> SourceText:
        if path not in self._texts:
            self._texts[path] = SourceText(path, self._code.content(path))
        return self._texts[path]


def _measured_folders(matched: Matched) -> tuple[str, ...]:
    """What coverage.py's XML says that it was told to measure, as with `--cov=src`."""
    folders = set()
    for report, entries in matched:
        written = {id(entry): path for (_, path), entry in report.entries.items()}
        for path, entry in entries:
            if language_of(path) == PYTHON:
                is_told = report.is_from_coverage_py and path.endswith(written[id(entry)])
                folders.add(path.removesuffix(written[id(entry)]) if is_told else "")
    return tuple(folders)
