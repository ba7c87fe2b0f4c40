"""A job's coverage, and the changes that it is judged on, which a shallow checkout cannot show."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from ..errors import ReliabilityError
from ..git.base import Diff, Differ, NoBaseError, Question, diff_in, diff_in_checkout
from ..git.remote import Clone, Remote
from ..history.storage.runs import StoredRun
from ..readers.coverage.measure import measure_files
from ..rules.untested_change import as_committed
from ..settings.project import project_root
from .job import repository_url


def with_coverage(
    runs: Sequence[StoredRun], patterns: Sequence[str], commit: str
) -> list[StoredRun]:
    """The job's runs, with coverage of the commit itself."""
    if patterns:
        given = measure_files(patterns, project_root(Path.cwd()), commit, commit)
        runs = [replace(run, coverage=(*run.coverage, given)) for run in runs]
    return [
        replace(run, coverage=tuple(replace(as_committed(c), commit=commit) for c in run.coverage))
        for run in runs
    ]


class Changes(ExitStack):
    """Asks the checkout, and where that lacks the base, a temporary clone of the remote."""

    def differ(self, target: str = "") -> Differ:
        """For a pull request into `target`, or else for a branch or a tag."""
        return partial(self._diff, target)

    def _diff(self, target: str, question: Question) -> Diff:
        try:
            return diff_in_checkout(Path.cwd(), target, question)
        except NoBaseError:
            pass
        try:
            self._clone.fetch_commits(question.commit)
        except ReliabilityError as error:
            cause = f"the remote did not give the commits ({str(error).rstrip('.')})"
            raise NoBaseError(cause, "Check out with `fetch-depth: 0`.") from None
        return diff_in(self._clone.git, target, question)

    @cached_property
    def _clone(self) -> Clone:
        return self.enter_context(Remote.at(repository_url()).clone())
