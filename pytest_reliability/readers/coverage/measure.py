"""From coverage files to the `Coverage` of the product code that is checked out."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ...errors import InputError, ReliabilityError, UsageError
from ...git.measured_code import MeasuredCode
from ...git.working_tree import WorkingTree
from ...runs.coverage import Coverage, FileCoverage
from ...runs.revisions import edits_in
from ...text.wording import quoted
from ..archives import reading
from . import coverage_py
from .accounting import Accounting
from .formats import read_reports
from .paths import Matcher, is_installed, spellings
from .report import Entry, Report
from .source_text import LANGUAGES, PYTHON, language_of, suffix_of


def measure_files(patterns: Sequence[str], project: Path, revision: str, commit: str) -> Coverage:
    """The coverage in these files, of a run of that revision and commit if they are known."""
    folder = Path.cwd() if Path(".coveragerc").exists() else project
    options = coverage_py.Options(folder)
    return measure(lambda: read_reports(patterns), project, revision, commit, options)


def measure(
    read: Callable[[], Iterable[Report]],
    project: Path,
    revision: str,
    commit: str,
    options: coverage_py.Options,
) -> Coverage:
    """Fit reports to the checkout. What goes wrong is the result's `error`, to be stored too."""
    coverage = Coverage(commit, taken=time.time_ns())
    try:
        with reading(str(project)):
            tree = _checkout(project)
            code = MeasuredCode(tree, _tested_commit(tree, commit), project, LANGUAGES)
            coverage = replace(coverage, commit=code.commit, edits_digest=code.digest(code.edits))
            if code.commit != tree.head and code.edits and not edits_in(revision):
                raise UsageError(_not_checked_out(commit, tree))
            reports = list(read())
            suffixes = {suffix_of(path) for report in reports for _, path in report.entries}
            if others := {each for each in suffixes - LANGUAGES.keys() if each[1:].isalnum()}:
                code = MeasuredCode(tree, code.commit, project, [*LANGUAGES, *others])
            return replace(coverage, files=_files(reports, code, options), edits=code.edits)
    except ReliabilityError as error:
        return replace(coverage, error=str(error))


def _checkout(project: Path) -> WorkingTree:
    if not (tree := WorkingTree.around(project)):
        raise UsageError(
            f"coverage needs git to say what has changed, and {project} is in no repository that "
            "has a commit. Run this in the project's checkout."
        )
    return tree


def _tested_commit(tree: WorkingTree, commit: str) -> str:
    """The one checked out, unless the results name one. A build's number may look like a hash."""
    found = commit and tree.ask("rev-list", "--max-count=1", "--ignore-missing", commit, "--")
    if commit and not found and not commit.isdigit():
        raise UsageError(_not_checked_out(commit, tree))
    return found or tree.head


def _not_checked_out(commit: str, tree: WorkingTree) -> str:
    return (
        f"the results are of {commit[:7]}, and {tree.head[:7]} is checked out. Coverage is read "
        f"against the source, so check out {commit[:7]} first."
    )


def _files(
    reports: Sequence[Report], code: MeasuredCode, options: coverage_py.Options
) -> dict[str, FileCoverage]:
    matcher = Matcher(code.root.as_posix(), code.project, code.files, code.tracked)
    matched = [(report, _matched(report, matcher, code)) for report in reports]
    mentioned = {path for _, entries in matched for path, _ in entries}
    if not mentioned:
        raise _no_match(reports[0], code)
    with ExitStack() as stack:
        python = None
        if PYTHON in map(language_of, mentioned):
            is_raw = any(report.is_raw for report in reports)
            python = stack.enter_context(coverage_py.configured(options, needs_plugins=is_raw))
        return Accounting(code, python, matched).files()


def _matched(report: Report, matcher: Matcher, code: MeasuredCode) -> list[tuple[str, Entry]]:
    found = []
    for key, path in matcher.match(report, code.is_product).items():
        if _is_same_code(report, key[1], path, code):
            found.append((path, report.entries[key]))
    # A shard may have run nothing, but a report with files must have some of ours.
    if report.entries and not found:
        raise _no_match(report, code)
    return found


def _is_same_code(report: Report, written: str, path: str, code: MeasuredCode) -> bool:
    """The file that was measured may still be here to compare, in a build or an environment."""
    parts, *others = spellings(report, written)
    copy = Path("/".join(parts))
    if others or not copy.is_absolute() or not (is_installed(parts) or code.root in copy.parents):
        return True
    if not copy.is_file() or copy.read_bytes().splitlines() == code.content(path).splitlines():
        return True
    # A build writes the version into its copy.
    if is_installed(parts) and "version" not in copy.name and code.is_product(path):
        cause = f"the tests ran {copy}, which differs from {path}"
        raise InputError(report.name, f"{cause}. Install the project again, and run them again.")
    return False


def _no_match(report: Report, code: MeasuredCode) -> InputError:
    if not report.entries:
        cause = "lists no source file. Check what the coverage tool was told to measure."
        return InputError(report.name, cause)
    return InputError(
        report.name,
        f"none of its paths, such as {quoted(min(report.entries)[1], 200)}, matches a file in "
        f"{code.root}. Give this project's coverage, with paths that end as the repository's do.",
    )
