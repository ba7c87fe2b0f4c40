"""Uniting runs that drew. Unlike a suite's tests, their draws are no copies of each other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .columns import MOST_EXAMPLES, ResultColumns, positions_in
from .keys import key_of
from .result import Result


def with_all_draws(united: ResultColumns, parts: Sequence[ResultColumns]) -> ResultColumns:
    """The united results, in which a random test has the draws of all of these parts."""
    draws: Counter[int] = Counter()
    for part in parts:
        keys, examples = part.keys[part.is_random], part.examples[part.is_random]
        draws.update(dict(zip(keys.tolist(), examples.tolist(), strict=True)))
    for part in parts:  # A part that exhausted a test has tried all that the others drew.
        is_spent = ~part.is_random & (part.examples > 1)
        for key in part.keys[is_spent].tolist():
            draws.pop(key, None)
    if not draws:
        return united
    rows = positions_in(united.keys, np.array(list(draws), dtype=np.int64))
    examples, is_random = united.examples.copy(), united.is_random.copy()
    examples[rows], is_random[rows] = [min(each, MOST_EXAMPLES) for each in draws.values()], True
    return replace(united, examples=examples, is_random=is_random)


def without_shared_hits(
    failures: Sequence[Sequence[Result]], parts: Sequence[ResultColumns]
) -> Iterator[Result]:
    """The failures of all parts. Those of an exhausted test are hits in only one of them."""
    spent = {key for p in parts for key in p.keys[~p.is_random & (p.examples > 1)].tolist()}
    owners: dict[str, int] = {}
    for number, its in enumerate(failures):
        for each in its:
            failure = each.failure
            is_shared = failure and failure.hits and key_of(each.test) in spent
            if failure and is_shared and owners.setdefault(each.test, number) != number:
                yield replace(each, failure=replace(failure, hits=0))
            else:
                yield each
