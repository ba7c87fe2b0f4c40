"""Adding a session's run to a history, and assessing that."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import pytest

from ..runs.revisions import commit_of
from ..settings.project import project_root, replay_command
from .faults import Faults
from .importing import quick_imports
from .request import Request

if TYPE_CHECKING:
    from ..assessment.types import Assessment
    from ..history.snapshot import Snapshot
    from ..runs.run import Run


@contextmanager
def quietly(faults: Faults) -> Iterator[None]:
    """Keep our errors and warnings from the user's results."""
    with faults, warnings.catch_warnings(), quick_imports():
        warnings.simplefilter("ignore")
        yield


def add_and_assess(
    run: "Run", request: Request, config: pytest.Config, *, in_a_copy: bool = False
) -> tuple["Snapshot", "Assessment"]:
    """With `in_a_copy`, the history is left as it was."""
    from ..assessment.assess import assess
    from ..failures.concealing import Concealer
    from ..git.base import diff_in_checkout, pull_request_target
    from ..git.survey import survey_checkout
    from ..history.measuring import Project
    from ..history.store import History

    project = Project(project_root(config.rootpath))
    with (History.copy_of if in_a_copy else History.open)(request.history) as history:
        history.add([run], concealer=Concealer(request.settings.rules))
        snapshot = history.snapshot(run.commit or commit_of(run.revision), project)
    differ = partial(diff_in_checkout, project.folder, pull_request_target())
    surveyor = partial(survey_checkout, project.folder)
    command = replay_command(project.folder, request.history)
    return snapshot, assess(
        snapshot, request.settings, differ=differ, surveyor=surveyor, replay_command=command
    )
