"""The end of a pytest session: store the run, assess the history, report and gate."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import pytest

from ..output.write import Output, render, write_outputs
from ..readers import properties
from ..rules.completeness import PytestSession, session_gaps
from ..runs.header import Problem
from ..runs.pytest_names import junit_identity
from ..runs.result import Outcome, full_name
from ..settings.values import Settings
from ..text.terminal import show
from ..text.wording import printable
from .faults import Faults
from .importing import quick_imports
from .recorder import Recorder
from .selection import describe_session, is_narrowed

if TYPE_CHECKING:
    from ..runs.run import Run


@dataclass(frozen=True)
class Request:
    """What the user asked of this session, checked before any test ran."""

    settings: Settings
    history: Path
    outputs: Sequence[Output]
    is_gate: bool
    phase: str
    revision: str
    environment: str
    shard: str


class Session:
    """Ends a session. numpy and the rest load only now, where they cannot disturb the tests."""

    def __init__(self, request: Request, recorder: Recorder, faults: Faults) -> None:
        self._request, self._recorder, self._faults = request, recorder, faults
        self._token = uuid4().hex
        self._has_passed = False
        self._summary = ""

    # First, because pytest writes its JUnit file in this hook.
    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        """Store and report the run, and under the gate fail a session that does not pass."""
        if session.exitstatus == pytest.ExitCode.USAGE_ERROR:
            return
        with self._faults, warnings.catch_warnings(), quick_imports():
            warnings.simplefilter("ignore")
            seen = describe_session(session, self._recorder, is_shard=bool(self._request.shard))
            self._describe_in_junit_file(session.config, session_gaps(seen))
            if not self._faults.message:
                self._store_and_report(self._run(session.config, seen))
        if self._faults.message:
            self._has_passed = False
            closing = "\nReliability gate: no verdict, so it does not pass." * self._request.is_gate
            self._summary += self._faults.message + closing
        if self._request.is_gate and not self._has_passed and not session.exitstatus:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def _describe_in_junit_file(self, config: pytest.Config, missing: Sequence[str]) -> None:
        facts = {
            properties.RUN_TOKEN: self._token,
            properties.RUN_REVISION: self._request.revision,
            properties.RUN_ENVIRONMENT: self._request.environment,
            properties.RUN_SHARD: self._request.shard,
            properties.RUN_NARROWED: "true" * self._is_narrowed(config),
            properties.RUN_INCOMPLETE: "; ".join(missing),
        }
        # The fixture `record_testsuite_property` calls this method, but cannot be used from here.
        for plugin in config.pluginmanager.get_plugins():
            if type(plugin).__name__ == "LogXML":
                for name, value in facts.items():
                    if value:
                        plugin.add_global_property(name, value)

    def _run(self, config: pytest.Config, seen: PytestSession) -> "Run":
        from ..runs.run import RunBuilder

        request, builder = self._request, RunBuilder()
        self._recorder.add_results_to(builder)
        run = builder.build()
        problems = [
            Problem(full_name(*junit_identity(node)), f"not collected: {why}", Outcome.ERRORED)
            for node, why in self._recorder.collection_errors.items()
        ]
        missing = session_gaps(seen, has_executed=bool(run.results.outcomes.any()))
        return replace(
            run.with_source(self._token),
            problems=(*problems, *(Problem("", reason) for reason in missing)),
            phase=request.phase,
            revision=request.revision,
            environment=request.environment,
            shard=request.shard,
            narrowed=self._is_narrowed(config),
        )

    def _is_narrowed(self, config: pytest.Config) -> bool:
        return not self._request.shard and is_narrowed(config, self._recorder)

    def _store_and_report(self, run: "Run") -> None:
        from ..assessment.assess import assess
        from ..history.store import History

        request = self._request
        with History.open(request.history) as history:
            history.add([run])
            snapshot = history.snapshot()
        assessment = assess(snapshot, request.settings)
        self._summary = render(assessment, "terminal")
        write_outputs(assessment, request.outputs)
        self._summary += f"Wrote {printable(', '.join(str(o.path) for o in request.outputs))}\n"
        if request.is_gate:
            self._summary += f"\n{render(assessment, 'gate')}"
        self._has_passed = assessment.verdict.status == "pass"

    @pytest.hookimpl(optionalhook=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        """Show our summary after pytest's own."""
        if self._summary:
            terminalreporter.write_sep("=", "reliability")
            for line in self._summary.splitlines():
                terminalreporter.write_line(line)
            self._summary = ""

    def pytest_unconfigure(self) -> None:
        """Show our summary where pytest shows none, as with `--no-summary`."""
        if self._summary:
            show(self._summary)
