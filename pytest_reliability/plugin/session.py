"""The end of a pytest session: store the run, assess the history, report and gate."""

from collections.abc import Generator
from typing import TYPE_CHECKING, Any

import pytest

from ..output.write import render, write_outputs
from ..text.terminal import show
from ..text.wording import printable
from .assessing import add_and_assess, quietly
from .faults import Faults
from .junit_file import describe_in_junit_file
from .request import Request
from .run_maker import RunMaker

if TYPE_CHECKING:
    from ..runs.run import Run


class Session:
    """Ends a session. numpy and the rest load only now, where they cannot disturb the tests."""

    def __init__(self, request: Request, maker: RunMaker, faults: Faults) -> None:
        self._request, self._faults, self._run = request, faults, maker.run
        self._recorder, self._journal = maker.recorder, maker.journal
        self._has_passed = False
        self._summary = ""

    # Innermost, to come before pytest writes its JUnit file, and then after every hook that may
    # change the exit status, yet before the summary is printed.
    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> Generator[None, None, None]:
        """Store and report the run, and under the gate fail a session that does not pass."""
        if session.exitstatus == pytest.ExitCode.USAGE_ERROR and not self._recorder.has_results:
            with self._faults:
                self._journal.discard()
            return (yield)
        status, run = session.exitstatus, None
        with quietly(self._faults):
            run = self._run(session)
            describe_in_junit_file(session.config, run, self._journal.token, self._recorder)
        yield
        with quietly(self._faults):
            if run and self._journal.start and not self._faults.message:
                is_changed = session.exitstatus and not status
                self._store_and_report(self._run(session) if is_changed else run, session.config)
        if self._faults.message:
            self._has_passed = False
            closing = "\nReliability gate: no verdict, so it does not pass." * self._request.is_gate
            self._summary += self._faults.message + closing
        if self._request.is_gate and not self._has_passed and not session.exitstatus:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
        return None

    def _store_and_report(self, run: "Run", config: pytest.Config) -> None:
        request = self._request
        if config.pluginmanager.has_plugin("_cov") and self._journal.start:
            from .coverage import with_coverage

            with self._faults:
                run = with_coverage(run, config, self._journal.start)
        _, assessment = add_and_assess(run, request, config)
        self._summary = render(assessment, "terminal")
        write_outputs(assessment, request.outputs)
        self._summary += f"Wrote {printable(', '.join(str(o.path) for o in request.outputs))}\n"
        for error in filter(None, (each.error for each in run.coverage)):
            self._summary += f"pytest-reliability: error: {printable(error)}\n"
        if request.is_gate:
            self._summary += f"\n{render(assessment, 'gate')}"
        self._has_passed = assessment.verdict.status == "pass"

    @pytest.hookimpl(optionalhook=True, trylast=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        """Show our summary after pytest's own, and after pytest-cov's long table."""
        if self._summary:
            terminalreporter.write_sep("=", "reliability")
            for line in self._summary.splitlines():
                terminalreporter.write_line(line)
            self._summary = ""

    def pytest_unconfigure(self) -> None:
        """Show our summary where pytest shows none, as with `--no-summary`."""
        if self._summary:
            show(self._summary)
