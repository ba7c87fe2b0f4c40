"""Making a `Run` of what a session has shown so far."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import pytest

from ..readers.properties import unclear_xfails
from ..rules.completeness import PytestSession, session_gaps
from ..runs.drawing import Drawing
from ..runs.header import Problem
from ..runs.keys import keys_of_node_ids
from ..runs.pytest_names import junit_identity
from ..runs.result import Outcome, full_name
from ..runs.selection import WHOLE_SUITE
from .collection import Collection
from .journal import Journal
from .recorder import Recorder
from .selection import rerun_options, selectors

if TYPE_CHECKING:
    from ..runs.run import Run

_CUT_SHORT: dict[int, str] = {
    pytest.ExitCode.INTERRUPTED: "the run was interrupted",
    pytest.ExitCode.INTERNAL_ERROR: "pytest had an internal error",
}


class RunMaker:
    """Puts together what the parts of the plugin have seen."""

    def __init__(self, collection: Collection, recorder: Recorder, journal: Journal) -> None:
        self._collection, self.recorder, self.journal = collection, recorder, journal
        self.drawing: Callable[[], Drawing | None] = lambda: None

    def run(self, session: pytest.Session) -> "Run":
        """It loads numpy."""
        from ..runs.run import RunBuilder

        collection, recorder, builder = self._collection, self.recorder, RunBuilder()
        recorder.supply_properties(collection.properties)
        recorder.add_results_to(builder)
        start = self.journal.start
        run = replace(builder.build(), **vars(start.facts) if start else {})
        if start and start.files:
            run = replace(run, digests={run.revision: start.files.digests})
        unfinished = recorder.unfinished(collection.selected)
        problems = [
            Problem(full_name(*junit_identity(node)), f"not collected: {why}", Outcome.ERRORED)
            for node, why in recorder.collection_errors.items()
        ]
        seen = self._describe(session, run, len(unfinished))
        gaps = session_gaps(seen, has_executed=bool(run.results.outcomes.any()))
        return replace(
            run.with_source(self.journal.token),
            problems=(*problems, *(Problem("", gap) for gap in gaps)),
            notices=run.notices + unclear_xfails(recorder.skipped_xfail_reasons()),
            narrowed=self._is_narrowed(run),
            unfinished=keys_of_node_ids(unfinished),
            left_out=keys_of_node_ids(collection.left_out),
            drawing=self.drawing(),
            passed_seeds=frozenset(recorder.passed_seeds),
        )

    def _describe(self, session: pytest.Session, run: "Run", unfinished: int) -> PytestSession:
        status = int(session.exitstatus)
        is_empty = status == pytest.ExitCode.NO_TESTS_COLLECTED
        return PytestSession(
            collected=len(self._collection.selected),
            unfinished=unfinished,
            has_collection_errors=bool(self.recorder.collection_errors),
            cut_short=_CUT_SHORT.get(status, ""),
            is_shard=bool(run.shard),
            is_split=bool(run.selection and run.selection.is_split),
            rerun_options=rerun_options(session.config),
            selectors=list(selectors(session.config)),
            unexplained_status=0 if is_empty or self.recorder.has_seen_failure else status,
        )

    def _is_narrowed(self, run: "Run") -> bool:
        """Whether something other than sharding picked the tests. They may still be all."""
        selection = run.selection
        is_picked = selection and (selection.paths != WHOLE_SUITE or selection.filters)
        return bool(is_picked or (self._collection.has_removed and not run.shard))
