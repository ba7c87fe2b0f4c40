"""Results and keys as text, in which the plugin leaves them for a later process to read."""

import base64
import json
import struct
from collections.abc import Collection, Iterable
from dataclasses import asdict
from typing import Any

from .result import Failure, Outcome, Result


def results_to_text(results: Iterable[Result]) -> str:
    """The results as JSON, in ASCII."""
    return json.dumps([asdict(each) for each in results], separators=(",", ":"))


def results_from_text(text: str) -> list[Result]:
    """The reverse of `results_to_text`."""
    return [
        Result(
            **fields
            | {
                "outcome": Outcome(fields["outcome"]),
                "failure": fields["failure"] and _failure(**fields["failure"]),
                "defects": tuple(fields["defects"]),
            }
        )
        for fields in json.loads(text)
    ]


def _failure(seeds: Iterable[str] = (), **fields: Any) -> Failure:
    return Failure(**fields, seeds=tuple(seeds))


def keys_to_text(keys: Collection[int]) -> str:
    """Tests' keys in Base64."""
    return base64.b64encode(struct.pack(f"<{len(keys)}q", *sorted(keys))).decode()


def keys_from_text(text: str) -> frozenset[int]:
    """The reverse of `keys_to_text`."""
    data = base64.b64decode(text, validate=True)
    return frozenset(struct.unpack(f"<{len(data) // 8}q", data))
