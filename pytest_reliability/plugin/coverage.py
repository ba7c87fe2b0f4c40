"""Taking what pytest-cov measured in this session."""

from dataclasses import replace
from pathlib import Path

import pytest

from ..errors import Notice, ReliabilityError
from ..git.revision import changed_files
from ..git.working_tree import WorkingTree, is_source
from ..readers.coverage import coverage_py
from ..readers.coverage.measure import measure
from ..readers.coverage.report import Report
from ..runs.run import Run
from ..settings.project import project_root
from ..text.wording import listed
from .start import Start

_NAME = "pytest-cov's data"


def with_coverage(run: Run, config: pytest.Config, start: Start) -> Run:
    """The run with pytest-cov's data, in which that of xdist's workers is by now."""
    controller = getattr(config.pluginmanager.get_plugin("_cov"), "cov_controller", None)
    # It is off, or the session ended before it had gathered its data.
    if not controller or controller.cov is not controller.combining_cov:
        return run
    if _has_no_commit(config.rootpath):
        message = f"{_NAME} is not used, since it takes a commit in git to say what has changed."
        return replace(run, notices=(*run.notices, Notice("coverage-unused", message)))
    report = Report(_NAME, Path(controller.topdir), is_current=not controller.cov_append)
    coverage_py.take_data(controller.cov.get_data(), report)
    if not report.entries and (run.shard or run.problems):
        return run
    options = coverage_py.Options(report.folder, controller.cov_config, controller.cov_source)
    project = project_root(config.rootpath)
    coverage = measure(lambda: [report], project, run.revision, run.commit, options)
    if edited := [path for path in _edited_since(start) if path in coverage.files]:
        error = f"{_NAME}: {listed(edited)} changed while the tests ran. Run them again."
        coverage = replace(coverage, files={}, edits={}, error=error)
    return replace(run, coverage=(coverage,))


def _has_no_commit(folder: Path) -> bool:
    """Where git is missing or refuses, there may be one, and measuring says so."""
    try:
        return WorkingTree.around(folder) is None
    except ReliabilityError:
        return False


def _edited_since(start: Start) -> list[str]:
    """Tests may write source of their own, but not into the files that git tracks."""
    if not start.tree:
        return []
    before, after = start.changed.tracked, changed_files(start.tree, start.tree.head).tracked
    return sorted(p for p in {*before, *after} if is_source(p) and before.get(p) != after.get(p))
