"""Asking git for the sizes of the changes that a history does not know yet.

Whatever git will not say stays unknown, and is asked again the next time.
"""

import time
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import ReliabilityError
from ..git.ancestry import commits_in
from ..git.change_size import change_between
from ..git.product_files import Edits, Files, ProductFiles
from ..git.revision import changed_files, revision_of
from ..git.working_tree import WorkingTree
from ..rules.change_sizes import steps_in
from ..runs.changes import Change, Digests, Measurements, Pair
from ..runs.phase import StoredPhase
from ..runs.revisions import commit_of, edits_in
from .running import read_leftovers
from .storage.database import Database
from .storage.measurements import add_measurements, edited_codes, keep_edits, read_edits

MOST_STEPS, MOST_SECONDS = 200, 10
"""How far back changes are measured, and for how long at a time."""

_STEPS_FETCHED_FOR = 3


@dataclass(frozen=True)
class Project:
    """The project whose changes are measured."""

    folder: Path
    borrow: Callable[[WorkingTree, Collection[str]], AbstractContextManager[WorkingTree]] | None = (
        None
    )
    """Gives the checkout with commits that it lacks, for a while."""


def measure(
    database: Database, project: Project, phases: Sequence[StoredPhase], known: Measurements
) -> Measurements:
    """Measure and store what is missing of the latest steps, and return all that is now known."""
    steps = steps_in(phase.runs for phase in phases[-MOST_STEPS - 1 :])
    latest = [step for step in steps[-MOST_STEPS:] if all(map(commit_of, step))]
    if not (wanted := [step for step in reversed(latest) if _is_wanted(step, known)]):
        return known
    measurer = _Measurer(database, known)
    with suppress(ReliabilityError, OSError), ExitStack() as stack:
        if tree := WorkingTree.around(project.folder):
            needed = {commit_of(code) for step in wanted for code in step}
            commits = commits_in(tree, needed)
            recent = (step for step in latest[-_STEPS_FETCHED_FOR:] if step in wanted)
            lacking = {commit_of(code) for step in recent for code in step} - commits.keys()
            product = ProductFiles(tree, project.folder)
            if lacking and project.borrow:
                # The digests may show that there is nothing to fetch for.
                measurer.run(product, commits, wanted)
                wanted = [step for step in wanted if _is_wanted(step, measurer.known)]
                if lacking := lacking & {commit_of(code) for step in wanted for code in step}:
                    tree = stack.enter_context(project.borrow(tree, lacking))
                    product, commits = ProductFiles(tree, project.folder), commits_in(tree, needed)
            measurer.run(product, commits, wanted)
    if measurer.digests or measurer.sizes:
        with database.writing() as db:
            add_measurements(db, Measurements(measurer.digests, measurer.sizes))
    return measurer.known


def _is_wanted(step: tuple[str, str], known: Measurements) -> bool:
    return known.pair(*step) is None or known.between(*step) is None


class _Measurer:
    def __init__(self, database: Database, known: Measurements) -> None:
        self._database = database
        self.digests: dict[str, Digests] = {}
        self.sizes: dict[Pair, Change] = {}
        self._digests, self._sizes = dict(known.digests), dict(known.sizes)
        self.known = Measurements(self._digests, self._sizes)

    def run(
        self, product: ProductFiles, commits: dict[str, str], steps: Sequence[tuple[str, str]]
    ) -> None:
        deadline = time.monotonic() + MOST_SECONDS
        with self._database.reading() as db:
            edited = edited_codes(db)
        codes = {code for step in steps for code in step}
        if any(edits_in(code) and commit_of(code) == product.tree.head for code in codes - edited):
            edited |= self._take_working_tree(product, codes - edited)
        for step in steps:
            if time.monotonic() > deadline:
                return
            for commit in filter(commits.__contains__, map(commit_of, step)):
                if commit not in self._digests:
                    self._note(commit, product.digests(commits[commit]))
            if (pair := self.known.pair(*step)) and self.known.between(*step) is None:
                sources = [self._source(code, commits, edited) for code in step]
                if all(sources):
                    before, after = (self._files(product, commits, each) for each in sources)
                    self.sizes[pair] = self._sizes[pair] = change_between(product, before, after)

    def _take_working_tree(self, product: ProductFiles, codes: Collection[str]) -> set[str]:
        """Results that are added from a file may be of the edits that are still there."""
        tree = product.tree
        with self._database.reading() as db:
            leftovers = read_leftovers(db)
        changes = changed_files(tree, tree.head).without(leftovers)
        if not changes or (code := revision_of(tree, tree.head, changes)) not in codes:
            return set()
        edits = product.edits(changes)
        if code not in self._digests:
            self._note(code, product.digests(tree.head, edits))
        with self._database.writing() as db:
            keep_edits(db, code, edits)
        return {code}

    def _note(self, code: str, digests: Digests) -> None:
        self.digests[code] = self._digests[code] = digests

    def _source(self, code: str, commits: Collection[str], edited: Collection[str]) -> str:
        """A code with the same content whose files can be had, or nothing."""
        content = self._digests[code].content
        for each in (commit_of(code), code, *edited):
            can_be_had = commit_of(each) in commits and (each in edited or not edits_in(each))
            if can_be_had and each in self._digests and self._digests[each].content == content:
                return each
        return ""

    def _files(self, product: ProductFiles, commits: dict[str, str], code: str) -> Files:
        edits: Edits | None = {}
        if edits_in(code):
            with self._database.reading() as db:
                edits = read_edits(db, code)
        if edits is None:
            raise ReliabilityError("later runs have pushed these edits out of the history")
        return product.at(commits[commit_of(code)], edits)
