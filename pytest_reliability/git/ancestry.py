"""Reading which commits came before which."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import Notice, ReliabilityError
from ..runs.revisions import KEPT_DIGITS, Parents, commit_of
from .working_tree import WorkingTree

MOST_COMMITS = 10_000
"""How far back the ancestry is read, which keeps it to about 350 kB of a history."""

LIST_PARENTS = ("rev-list", "--parents", f"--max-count={MOST_COMMITS}")

_TAG = re.compile(r"[^\s~^:?*\[\\{]+")


@dataclass(frozen=True)
class Located:
    """What git knows of some revisions."""

    commits: Mapping[str, str] = field(default_factory=dict)
    """The full hash for each that is a hash or a tag of this repository."""
    parents: Parents = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()


def locate(folder: Path, revisions: Collection[str]) -> Located:
    """Where revisions stand in the repository around a folder. If git refuses, a notice says so."""
    try:
        tree = WorkingTree.around(folder) if any(revisions) else None
        return locate_in(tree, revisions) if tree else Located()
    except ReliabilityError as error:
        message = f"Runs stand in the order of recording, since git gave no ancestry: {error}"
        return Located(notices=(Notice("no-ancestry", f"{message.rstrip('.')}."),))


def locate_in(tree: WorkingTree, revisions: Collection[str]) -> Located:
    """Where revisions stand in this repository."""
    if not (commits := commits_in(tree, revisions)):
        return Located()
    tips = "\n".join(commits.values()).encode()
    listing = tree.ask(*LIST_PARENTS, "--stdin", stdin=tips)
    return Located(commits, parents_in(_with_hidden_parents(tree, listing)))


def commits_in(tree: WorkingTree, revisions: Collection[str]) -> dict[str, str]:
    """The full hash for each revision that is a hash or a tag of this repository."""
    names = {
        each: commit_of(each) or f"refs/tags/{each}"
        for each in revisions
        if each.isprintable() and _TAG.fullmatch(each)
    }
    questions = "".join(f"{name}^{{commit}}\n" for name in names.values())
    answers = tree.ask_offline("cat-file", "--batch-check", stdin=questions.encode()).splitlines()
    return {
        revision: answer.split()[0].decode()
        for revision, answer in zip(names, answers, strict=True)
        if answer.split()[1] == b"commit"
    }


def parents_in(listing: str) -> Parents:
    """The ancestry in what `git rev-list --parents` prints. A commit's last line stands."""
    lines = ([each[:KEPT_DIGITS] for each in line.split()] for line in listing.splitlines())
    return {commit: tuple(parents) for commit, *parents in lines}


def _with_hidden_parents(tree: WorkingTree, listing: str) -> str:
    """A shallow clone hides the parents of its oldest commits, though those still name them."""
    for commit in re.findall(r"^\w+$", listing, re.MULTILINE):
        header = tree.ask("cat-file", "commit", commit).partition("\n\n")[0]
        listing += "\n" + " ".join([commit, *re.findall(r"^parent (\w+)$", header, re.MULTILINE)])
    return listing
