"""Taking what pytest-cov measured in this session."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from ..git.revision import changed_files
from ..git.working_tree import is_source
from ..readers.coverage import coverage_py
from ..readers.coverage.measure import measure
from ..readers.coverage.report import Report
from ..runs.coverage import Coverage
from ..runs.run import Run
from ..text.wording import listed
from .start import Start

_NAME = "pytest-cov's data"


def controller_of(config: pytest.Config) -> Any:
    """What runs coverage.py for pytest-cov, or None if that is off."""
    return getattr(config.pluginmanager.get_plugin("_cov"), "cov_controller", None)


def session_coverage(config: pytest.Config, run: Run, start: Start) -> Coverage | None:
    """None if the session ended before pytest-cov had gathered its data, or xdist's workers'."""
    controller = controller_of(config)
    if controller.cov is not controller.combining_cov:
        return None
    report = Report(_NAME, Path(controller.topdir), is_current=not controller.cov_append)
    coverage_py.take_data(controller.cov.get_data(), report)
    if not report.entries and (run.shard or run.problems):
        return None
    options = coverage_py.Options(report.folder, controller.cov_config, controller.cov_source)
    coverage = measure(lambda: [report], config.rootpath, run.revision, run.commit, options)
    if edited := [path for path in _edited_since(start) if path in coverage.files]:
        error = f"{_NAME}: {listed(edited)} changed while the tests ran. Run them again."
        return replace(coverage, files={}, edits={}, error=error)
    return coverage


def _edited_since(start: Start) -> list[str]:
    """Tests may write source of their own, but not into the files that git tracks."""
    if not start.tree:
        return []
    before, after = start.changed.tracked, changed_files(start.tree, start.tree.head).tracked
    return sorted(p for p in {*before, *after} if is_source(p) and before.get(p) != after.get(p))
