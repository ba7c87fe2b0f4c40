"""Adding the job's history to the data branch."""

import os
from functools import partial
from pathlib import Path

from ..git.remote import Remote
from ..history.branch import DataBranch
from ..output.badge import draw_badge
from ..text.terminal import show
from ..text.wording import counted, printable
from . import inputs
from .coverage import Changes
from .job import repository_url
from .runner import warn


def run() -> None:
    """Push the history that the report step prepared."""
    with Remote.at(repository_url()).clone() as clone, Changes() as changes:
        branch = DataBranch(clone, inputs.given("branch"), warn)
        history = Path(os.environ["RELIABILITY_HISTORY_PATH"])
        changed = branch.push(history, partial(draw_badge, inputs.settings(), changes.differ()))
    show(printable(f"Saved {counted(changed, 'run')} to {branch}."))
