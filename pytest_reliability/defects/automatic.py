"""Groups failures that nobody has named into defects."""

from collections.abc import Sequence
from dataclasses import dataclass

from pytest_reliability.defects.signature import Signature, digest


@dataclass(frozen=True, slots=True)
class Sighting:
    phase: int
    test: str
    signature: Signature
    fresh_input: bool = False


@dataclass(frozen=True, slots=True)
class Group:
    id: str
    title: str
    reason: str


def group(sightings: Sequence[Sighting], *, fine: bool = False) -> list[Group]:
    return [_group(sighting) for sighting in sightings]


def _group(sighting: Sighting) -> Group:
    signature = sighting.signature
    key = signature.site or digest(sighting.test, signature.way)
    reason = "They crash in one place." if signature.site else "One test fails in one way."
    return Group(f"auto-{key[:7]}", signature.title, reason)
