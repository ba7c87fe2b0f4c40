"""Adding what we know of a run to the JUnit file that pytest writes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pytest

from ..runs.pytest_names import junit_identity

if TYPE_CHECKING:
    from ..runs.run import Run
    from .recorder import Recorder


def describe_in_junit_file(
    config: pytest.Config, run: "Run", token: str, recorder: "Recorder"
) -> None:
    """Add the run's properties, if there is a file and it has not been written yet."""
    for writer in _writers(config):
        from ..readers.run_properties import describe_run

        tests, prefix = {}, f"{writer.prefix}." if writer.prefix else ""  # From --junit-prefix.
        for test in recorder.beyond_junit():
            suite, name = junit_identity(test)
            suite = (prefix + suite).removesuffix(".")
            tests[suite, name] = [replace(each, suite=suite) for each in recorder.results_of(test)]
        described = replace(run, drawing=run.drawing and run.drawing.renamed(prefix.__add__))
        for name, value in describe_run(described, token, tests):
            writer.add_global_property(name, value)


class NoTestRuns:
    """With `--setup-only`, pytest writes each test as a pass though none ran."""

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        """Say so in the file."""
        for writer in _writers(session.config):
            from ..readers.run_properties import RUN_INCOMPLETE

            writer.add_global_property(RUN_INCOMPLETE, "pytest was told to run no test")


def _writers(config: pytest.Config) -> Iterator[Any]:
    """The fixture `record_testsuite_property` uses the same object, but cannot be had from here."""
    return (each for each in config.pluginmanager.get_plugins() if type(each).__name__ == "LogXML")
