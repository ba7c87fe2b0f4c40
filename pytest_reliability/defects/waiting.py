"""The seeds that *wait*: those of failing draws that a run should try again, to prove a fix."""

from collections.abc import Iterable

from ..failures.records import Occurrence, occurrences_of
from ..history.snapshot import Snapshot
from ..rules.defect_status import awaits_proof, is_settled_by_rule
from ..settings.values import Settings
from .catalogue import catalogue


def waiting_seeds(snapshot: Snapshot, settings: Settings) -> dict[int, list[tuple[str, ...]]]:
    """By test key, the seeds of each failure that waits, oldest first."""
    defects = catalogue(snapshot, settings).defects
    failures = occurrences_of(d for d in defects if not is_settled_by_rule(d, snapshot.end))
    by_test: dict[int, dict[frozenset[str], tuple[str, ...]]] = {}
    for each in _oldest_first(failures):
        seeds = each.stored.failure.seeds  # A repeat has the same ones, in another order.
        by_test.setdefault(each.stored.key, {})[frozenset(seeds)] = seeds
    return {key: list(seeds.values()) for key, seeds in by_test.items()}


def seeds_to_show(failures: Iterable[Occurrence]) -> tuple[str, ...]:
    """Those of one defect that wait. The latest come first, as the likeliest to fail still."""
    latest_first = reversed(_oldest_first(failures))
    return tuple(dict.fromkeys(seed for each in latest_first for seed in each.stored.failure.seeds))


def _oldest_first(failures: Iterable[Occurrence]) -> list[Occurrence]:
    return sorted(filter(awaits_proof, failures), key=lambda each: each.run.position)
