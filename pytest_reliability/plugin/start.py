"""What stands before a session's first test: above all, which code it is about to run."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace

import pytest

from ..errors import Notice, UsageError
from ..failures.masking import Masker
from ..git.ancestry import Located, locate, locate_in
from ..git.command import GitError, NoGitError
from ..git.leftovers import unnoted_leftovers
from ..git.product_files import ProductFiles
from ..git.revision import Changes, Files, changed_files, revision_of
from ..git.working_tree import WorkingTree
from ..history.running import Past, RunFacts, TestedFiles
from ..runs.revisions import Parents
from ..settings.project import project_root
from .request import Request
from .selection import selection_of

_REMEDY = "or name the code with --reliability-revision"


@dataclass(frozen=True)
class Start:
    """A run's facts, and the state of its checkout if the revision came from there."""

    facts: RunFacts
    parents: Parents
    tree: WorkingTree | None
    changed: Changes
    leftovers: Files
    files: TestedFiles | None
    has_seeds: bool
    """Whether a stored failure's seeds may be waiting to be tried."""


def read_start(config: pytest.Config, request: Request, past: Past) -> Start:
    """Ask git now, since tests may change files, or replace the means of asking."""
    revision, tree, located = request.revision, None, Located()
    changed, leftovers, files = Changes({}, {}), past.leftovers, None
    try:
        if revision:
            located = locate(config.rootpath, [revision])
        elif tree := WorkingTree.around(config.rootpath):
            changed = changed_files(tree, tree.head, request.written)
            leftovers = {**leftovers, **unnoted_leftovers(tree.root, changed, past.unended_since)}
            revision = revision_of(tree, tree.head, changed.without(leftovers))
            located = locate_in(tree, [revision])
            files = _tested_files(tree, config, changed.without(leftovers))
    except NoGitError:
        message = f"git is not installed, so the run has no revision. Install it, {_REMEDY}."
        located = Located(notices=(Notice("no-revision", message),))
    except GitError as error:
        raise UsageError(
            f"the run was not recorded, since git will not say what code it tested ({error}). "
            f"Mend that, {_REMEDY}."
        ) from None
    selection = selection_of(config, is_shard=bool(request.shard))
    gone = (
        each for each in past.paths if not os.path.lexists(config.rootpath / each.split("::")[0])
    )
    mask = Masker(os.environ)
    facts = RunFacts(
        phase=mask(request.phase),
        revision=revision,
        commit=located.commits.get(revision, ""),
        environment=request.environment,
        shard=request.shard,
        selection=replace(selection, gone=tuple(sorted(gone))).masked(mask),
        notices=located.notices,
    )
    return Start(facts, located.parents, tree, changed, leftovers, files, past.has_seeds)


def _tested_files(
    tree: WorkingTree, config: pytest.Config, changed: Collection[str]
) -> TestedFiles | None:
    """If they cannot be read, as in a partial clone, the change is of unknown size."""
    product = ProductFiles(tree, project_root(config.rootpath))
    try:
        edits = product.edits(changed)
        return TestedFiles(product.digests(tree.head, edits), edits)
    except GitError:
        return None
