"""Links failures without a crash site that first appear together and look alike."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from ..failures.signature import Signature, without_parameters

_BURST_SIZE = 10
_NAME_WORD = re.compile(r"[A-Z]++(?![a-z])|[A-Z]?[a-z]+|\d{3,}")
_FILLERS = frozenset(
    """
    a an and be bug can for if in is issue it not of on returns should test that the to when with
    """.split()  # noqa: SIM905
)


class Link(StrEnum):
    """What two failures can share, strongest first."""

    FIXTURE = "a fixture that fails in the same way"
    FUNCTION = "a test function that fails in the same way"
    DISTINCTIVE_MESSAGE = "a distinctive message"
    NAME = "a test name and a message"
    SUBJECT = "the function whose result is wrong"
    MESSAGE = "a test file and a message"
    TOPIC = "a test file and a phrase in their names"
    WORDING = "a test file and the wording of their messages"
    BURST = "a test file in which many tests began to fail at once"


class Cluster(NamedTuple):
    """Failures that are taken for one defect, by index, and what they share."""

    members: list[int]
    links: list[Link]


Failed = tuple[str, Signature]
"""A test and how it failed."""

_Clue = tuple[Link, Hashable]
_FINE_LINKS = (Link.FIXTURE, Link.FUNCTION)


def clusters(failures: Sequence[Failed], *, fine: bool) -> list[Cluster]:
    """Sets of indexes into `failures`, each with the links that hold it together."""
    forest = _Forest(len(failures))
    for index, failure in enumerate(failures):
        for clue in _clues(*failure):
            if not fine or clue[0] in _FINE_LINKS:
                forest.join(index, clue)
    if not fine:
        _join_strays(forest, failures)
        _join_bursts(forest, failures)
    return forest.clusters()


def _clues(test: str, signature: Signature) -> Iterator[_Clue]:
    if not signature.message:
        return
    function = without_parameters(test)
    name = function.partition("::")[2] or function
    phrases = _phrases(name)
    yield Link.FUNCTION, (signature.area or function, name, signature.rough_fingerprint)
    if phrases:  # A name like test_create recurs in unrelated files.
        yield Link.NAME, (name, signature.message)
    if signature.fixture:
        yield Link.FIXTURE, signature.fixture
    if signature.is_distinctive:
        yield Link.DISTINCTIVE_MESSAGE, signature.message
    if signature.subject:
        yield Link.SUBJECT, (signature.subject, signature.message)
    if signature.area:
        yield from _clues_within_file(phrases, signature)


def _clues_within_file(phrases: list[tuple[str, str]], signature: Signature) -> Iterator[_Clue]:
    yield Link.MESSAGE, (signature.area, signature.message, signature.subject)
    if signature.subject:
        yield Link.SUBJECT, (signature.subject, signature.area)
    for phrase in phrases:
        yield Link.TOPIC, (signature.area, phrase)


def _phrases(name: str) -> list[tuple[str, str]]:
    """Each two words in a row that mean something."""
    words = (word.lower() for word in _NAME_WORD.findall(name[:200]))
    return list(pairwise(word for word in words if word not in _FILLERS))


def _join_strays(forest: "_Forest", failures: Sequence[Failed]) -> None:
    """Wording is weak evidence, so it joins only test functions that nothing else has placed."""
    for members, _ in forest.clusters():
        if _count_functions(members, failures) > 1:
            continue
        for index in members:
            signature = failures[index][1]
            if signature.area:
                forest.join(index, (Link.WORDING, (signature.area, signature.wording)))


def _join_bursts(forest: "_Forest", failures: Sequence[Failed]) -> None:
    """Many tests of a file seldom break at once for separate reasons."""
    areas: defaultdict[str, list[int]] = defaultdict(list)
    for index, (_, signature) in enumerate(failures):
        if signature.area and not signature.subject:
            areas[signature.area].append(index)
    for area, members in areas.items():
        if _count_functions(members, failures) >= _BURST_SIZE:
            for index in members:
                forest.join(index, (Link.BURST, area))


def _count_functions(members: list[int], failures: Sequence[Failed]) -> int:
    return len({without_parameters(failures[index][0]) for index in members})


class _Forest:
    """Disjoint sets of failures, joined through the clues that they share."""

    def __init__(self, size: int) -> None:
        self._parents = list(range(size))
        self._holders: dict[_Clue, int] = {}
        self._joins: list[tuple[int, Link]] = []

    def join(self, index: int, clue: _Clue) -> None:
        holder = self._holders.setdefault(clue, index)
        if holder != index and (root := self._root(index)) != (other := self._root(holder)):
            self._parents[root] = other
            self._joins.append((index, clue[0]))

    def clusters(self) -> list[Cluster]:
        found: dict[int, Cluster] = {}
        for index in range(len(self._parents)):
            found.setdefault(self._root(index), Cluster([], [])).members.append(index)
        for index, link in self._joins:
            if link not in (links := found[self._root(index)].links):
                links.append(link)
        return list(found.values())

    def _root(self, index: int) -> int:
        parents = self._parents
        while parents[index] != index:
            parents[index] = parents[parents[index]]
            index = parents[index]
        return index
