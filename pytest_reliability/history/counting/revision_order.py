"""Which code is older, as far as the order of the runs can tell."""

from collections.abc import Iterable

from ...runs.header import RunHeader
from ...runs.revisions import commit_of


class RevisionOrder:
    def __init__(self, runs: Iterable[RunHeader]) -> None:
        self._first_of_revision: dict[str, tuple[int, str]] = {}
        self._first_of_commit: dict[str, tuple[int, str]] = {}
        for run in runs:
            self.note(run)

    def note(self, run: RunHeader) -> None:
        for firsts, name in self._names(run):
            firsts[name] = min(run.position, firsts.get(name, run.position))

    def is_older(self, run: RunHeader, *, than: RunHeader) -> bool:
        """Whether its revision, or the commit under its edits, was tested before the other's."""
        return any(
            name and other and firsts[name] < firsts[other]
            for (firsts, name), (_, other) in zip(self._names(run), self._names(than), strict=True)
        )

    def _names(self, run: RunHeader) -> list[tuple[dict[str, tuple[int, str]], str]]:
        commit = commit_of(run.revision)
        return [(self._first_of_revision, run.revision), (self._first_of_commit, commit)]
