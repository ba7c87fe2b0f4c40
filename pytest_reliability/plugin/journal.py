"""Telling the history of a session as it goes, in case the process never gets to its end."""

import os
from collections.abc import Generator
from contextlib import suppress
from uuid import uuid4

import pytest

from ..errors import ReliabilityError
from ..failures.masking import Masker
from ..git.leftovers import left_by_run
from ..git.revision import changed_files
from ..history.running import RunningNote
from ..runs.result import Result, masked
from .collection import Collection
from .faults import Faults
from .recorder import Recorder
from .request import Request
from .start import Start, read_start

# Each write waits for the disk, so once so many are made, failures are written in batches.
_WRITES_AT_ONCE, _BATCH = 200, 100


class Journal:
    """Notes that the run has begun, its tests, its failures, and the files that it leaves."""

    def __init__(
        self, request: Request, collection: Collection, recorder: Recorder, faults: Faults
    ) -> None:
        self.token = uuid4().hex
        self.start: Start | None = None
        self._request, self._collection = request, collection
        self._recorder, self._faults = recorder, faults
        self._note: RunningNote | None = None
        self._kept: dict[str, list[Result]] = {}
        self._unwritten: dict[str, list[Result]] = {}
        self._writes = 0
        self._has_noted_tests = False
        recorder.on_failure = self._keep

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionstart(self, session: pytest.Session) -> None:
        """Note that the run has begun."""
        with self._faults:
            self._note = RunningNote(self._request.history, self.token)
            self.start = read_start(session.config, self._request, self._note.past())
            patterns = [r.message.pattern for r in self._request.settings.rules if r.message]
            self._note.begin(self.start.facts, self.start.parents, self.start.files, patterns)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self) -> None:
        """Note the tests that are due."""
        self._note_tests()

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self) -> None:
        """Under xdist they are known only now."""
        self._note_tests()

    def _note_tests(self) -> None:
        if self._note and self._collection.selected and not self._has_noted_tests:
            self._has_noted_tests = True
            with suppress(ReliabilityError):
                self._note.expect(self._collection.selected)

    def _keep(self, test: str) -> None:
        """A write that fails is no fault: the run's end stores all of it, or says why it cannot."""
        results = [each for each in self._recorder.results_of(test) if each.failure]
        if results == self._kept.get(test, []):
            return
        mask = Masker(os.environ)
        self._kept[test], self._unwritten[test] = results, [masked(each, mask) for each in results]
        # Known bugs must not use up the writes that a new failure will need.
        is_urgent = self._writes < _WRITES_AT_ONCE and not all(r.is_expected for r in results)
        if self._note and (is_urgent or len(self._unwritten) >= _BATCH):
            self._writes += 1
            with suppress(ReliabilityError):
                self._note.keep(self._unwritten)
            self._unwritten.clear()

    def discard(self) -> None:
        """Take back that a run has begun."""
        if self._note:
            self._note.discard()

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_unconfigure(self) -> Generator[None, None, None]:
        """Once other plugins have written their reports, note what the run leaves behind."""
        try:
            yield
        finally:
            if self._note:
                with suppress(ReliabilityError, OSError):
                    self._note_leftovers(self._note)
                self._note.close()

    def _note_leftovers(self, note: RunningNote) -> None:
        if self.start and (tree := self.start.tree):
            after = changed_files(tree, tree.head, self._request.written)
            leftovers = left_by_run(self.start.changed, after, self.start.leftovers)
            if leftovers or self.start.leftovers:
                note.replace_leftovers(leftovers)
