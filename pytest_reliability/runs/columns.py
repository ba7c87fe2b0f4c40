"""The tests of one run as columns, so that a million of them take little memory.

A test's own name is not kept, only its key and its parent's name. Its *parent* is its test function
if it is a parameter case or draws random input, and otherwise its file or class.
"""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .case_names import (
    FunctionFinder,
    Kind,
    Role,
    distant_siblings,
    function_of,
    holds_passing_value,
    is_bracketed_case,
)
from .keys import digest_of, key_of, suite_hash
from .result import Outcome, Result, full_name, suite_in

KEY_TYPE = np.dtype("<i8")
MOST_EXAMPLES = 2**32 - 1
"""Of one test in one run."""

Numbers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class ResultColumns:
    """One row per distinct test, sorted by key."""

    keys: NDArray[np.int64]
    outcomes: NDArray[np.uint8]
    is_random: NDArray[np.bool_]
    examples: Numbers
    parents: NDArray[np.uint32]
    """Indexes into `parent_names`."""
    kinds: NDArray[np.uint8]
    """Each is a `Kind`."""
    roles: NDArray[np.uint8]
    """Each is a `Role`."""
    parent_names: tuple[str, ...]
    """Each is `suite::function`, or just `suite`."""

    def __len__(self) -> int:
        return len(self.keys)

    def __contains__(self, test: str) -> bool:
        key = key_of(test)
        row = int(self.keys.searchsorted(key))
        return row < len(self.keys) and int(self.keys[row]) == key

    @classmethod
    def union(cls, parts: Sequence[Self]) -> "ResultColumns":
        """Every test once, with its worst outcome."""
        offsets = np.cumsum([0, *(len(results.parent_names) for results in parts)])
        parents = [r.parents + np.uint32(at) for r, at in zip(parts, offsets, strict=False)]
        return cls(
            np.concatenate([results.keys for results in parts]),
            np.concatenate([results.outcomes for results in parts]),
            np.concatenate([results.is_random for results in parts]),
            np.concatenate([results.examples for results in parts]),
            np.concatenate(parents),
            np.concatenate([results.kinds for results in parts]),
            np.concatenate([results.roles for results in parts]),
            tuple(name for results in parts for name in results.parent_names),
        ).distinct()

    def distinct(self) -> "ResultColumns":
        """Sorted by key, with only the worst result of each test."""
        rows = np.argsort(self.keys)
        keys = self.keys[rows]
        is_last = np.ones(len(keys), dtype=bool)
        is_last[:-1] = keys[:-1] != keys[1:]
        if not is_last.all():  # Only then is the slower sort, by outcome too, needed.
            rows, keys = np.lexsort((self.outcomes, self.keys))[is_last], keys[is_last]
        return ResultColumns(
            keys,
            self.outcomes[rows],
            self.is_random[rows],
            self.examples[rows],
            self.parents[rows],
            self.kinds[rows],
            self.roles[rows],
            self.parent_names,
        )


class ColumnsBuilder:
    """Gathers results one at a time, in little memory."""

    def __init__(self) -> None:
        self._keys = bytearray()
        self._outcomes = bytearray()
        self._parents = array("I")
        self._parent_numbers: dict[str, int] = defaultdict(count().__next__)
        self._generated: list[tuple[int, bool, int, Role]] = []
        self._samples: dict[str, tuple[str, str]] = {}
        """The suite and the name of one test of each parent that may be a function."""
        self._is_function: dict[str, bool] = {}
        """What a `FunctionFinder` said of a parent. Of the others, pytest's way of naming tells."""

    def add(
        self,
        suite: str,
        name: str,
        outcome: int = Outcome.PASSED,
        finder: FunctionFinder | None = None,
    ) -> None:
        """Add a test of fixed input. Give a `finder` if its runner names cases unlike pytest."""
        self._keys += key_of(full_name(suite, name)).to_bytes(8, "little", signed=True)
        self._outcomes.append(outcome)
        if finder:
            parent = self._found_parent(finder, suite, name)
        else:
            parent = _parent(suite, name)
            self._samples[parent] = suite, name
        self._parents.append(self._parent_numbers[parent])

    def add_passes(
        self, suites: Sequence[str], names: Sequence[str], finder: FunctionFinder | None = None
    ) -> None:
        """`add` for each pair, but quicker."""
        self._keys += keys_of(suites, names).tobytes()
        self._outcomes += bytes([Outcome.PASSED]) * len(names)
        text = " ".join(names)
        parents = suites
        if finder:
            parents = list(map(partial(self._found_parent, finder), suites, names))
        elif "[" in text or "::" in text or holds_passing_value(text):
            parents = list(map(_parent, suites, names))
            rows = dict(zip(parents, count())).items()
            self._samples.update((parent, (suites[row], names[row])) for parent, row in rows)
        self._parents.extend(map(self._parent_numbers.__getitem__, parents))

    def _found_parent(self, finder: FunctionFinder, suite: str, name: str) -> str:
        function = finder(suite, name)
        parent = function or _parent(suite, name)
        self._is_function[parent] = bool(function) or self._is_function.get(parent, False)
        if parent != suite and function_of(name):
            self._samples[parent] = suite, name
        return parent

    def add_generated(self, result: Result, finder: FunctionFinder | None = None) -> None:
        """Add a test that makes or samples its own inputs."""
        role = Role.SAMPLED if result.sampled_inputs else Role.TEST
        role = Role.EXAMPLES if result.examples > 1 else role
        self._generated.append((len(self._outcomes), result.fresh_input, result.examples, role))
        self.add(result.suite, result.name, result.outcome, finder)
        function = finder(result.suite, result.name) if finder else ""
        function = function or full_name(result.suite, result.name.partition("[")[0])
        self._parents[-1] = self._parent_numbers[function]

    def build(self, *, separate_skips: bool = False) -> ResultColumns:
        """The columns, with each test once.

        With `separate_skips`, a skip that shares an executed test's name is a test of its own.
        TestNG, for one, gives every row of a data provider the same name.
        """
        keys = np.frombuffer(self._keys, dtype=KEY_TYPE).astype(np.int64)
        outcomes = np.frombuffer(self._outcomes, dtype=np.uint8)
        is_random = np.zeros(len(keys), dtype=bool)
        examples = np.ones(len(keys), dtype=np.uint32)
        parents = np.asarray(self._parents, dtype=np.uint32)
        are_functions = self._are_functions()
        self._adopt_namesakes(keys, parents)
        roles = are_functions[parents].view(np.uint8)
        for row, draws_input, tried, role in self._generated:
            is_random[row], examples[row] = draws_input, tried
            roles[row] = role or roles[row]
        if separate_skips and (skips := np.flatnonzero(outcomes == Outcome.SKIPPED)).size:
            executed = np.sort(keys[outcomes != Outcome.SKIPPED])
            keys[skips[positions_in(executed, keys[skips]) >= 0]] ^= 1
        names, kinds = tuple(self._parent_numbers), np.zeros(len(keys), dtype=np.uint8)
        results = ResultColumns(keys, outcomes, is_random, examples, parents, kinds, roles, names)
        results = results.distinct()
        if cases := {parent: its for parent, its in self._samples.items() if function_of(its[1])}:
            results.kinds[:] = self._kinds(results, cases)[results.parents]
        return results

    def _are_functions(self) -> Mask:
        """For each parent, whether its tests are the cases of one written test."""
        said = {parent: is_bracketed_case(name) for parent, (_, name) in self._samples.items()}
        said |= self._is_function
        return np.array([said.get(parent, False) for parent in self._parent_numbers], dtype=bool)

    def _adopt_namesakes(self, keys: NDArray[np.int64], parents: NDArray[np.uint32]) -> None:
        """Go and unittest list a test itself beside its subtests. It is one more of its cases."""
        functions = sorted(
            (key_of(name), name) for name, is_one in self._is_function.items() if is_one
        )
        if functions:
            positions = positions_in(np.array([key for key, _ in functions]), keys)
            numbers = np.array([self._parent_numbers[name] for _, name in functions])
            parents[positions >= 0] = numbers[positions[positions >= 0]]

    def _kinds(
        self, results: ResultColumns, cases: dict[str, tuple[str, str]]
    ) -> NDArray[np.uint8]:
        """The kind of each parent's tests, given one case of each function."""
        kinds = np.zeros(len(results.parent_names), dtype=np.uint8)
        sizes = np.bincount(results.parents, minlength=len(kinds))
        for parent, (suite, name) in cases.items():
            number = self._parent_numbers[parent]
            siblings = distant_siblings(name, int(sizes[number]))
            is_numbered = any(full_name(suite, each) in results for each in siblings)
            kinds[number] = Kind.NUMBERED if is_numbered else Kind.NAMED
        return kinds


def keys_of(suites: Sequence[str], names: Sequence[str]) -> NDArray[np.int64]:
    """`key_of` for many tests, but quicker."""
    if ":" in "".join(set(suites)) or ("" in suites and "::" in " ".join(names)):
        return np.fromiter(map(key_of, map(full_name, suites, names)), KEY_TYPE, len(names))
    hashes = {suite: suite_hash(suite) if suite else 0 for suite in set(suites)}
    keys = np.fromiter(map(hashes.__getitem__, suites), KEY_TYPE, len(suites))
    keys ^= np.frombuffer(b"".join(map(digest_of, names)), dtype=KEY_TYPE)
    return keys


def _parent(suite: str, name: str) -> str:
    if function := function_of(name):
        return full_name(suite, function)
    return suite or suite_in(name)


def positions_in(ordered: Numbers, wanted: Numbers) -> NDArray[np.int64]:
    """Where each wanted value stands in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(wanted), -1, dtype=np.int64)
    positions = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[positions] == wanted, positions, -1)
