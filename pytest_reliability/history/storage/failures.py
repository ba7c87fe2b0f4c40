"""A failure as a row of the table `failures`."""

import json
import re
from dataclasses import fields

from ...failures.signature import Signature
from ...failures.stored import StoredFailure
from ...runs.keys import hash_of
from ...runs.result import Failure, Outcome, Result

_ADDRESS = re.compile(r"0x[0-9a-fA-F]{6,}")
# Histories hold four of a signature's fields under other names, which are part of the format.
_STORED_NAMES = {field.name: field.name for field in fields(Signature)} | {
    "is_unreachable": "outage",
    "fingerprint": "way",
    "rough_fingerprint": "rough_way",
    "is_distinctive": "telling",
}
_FIRST_VERSION = {"check": "", "version": 1}
"""The fields that release 0.1.0 did not store."""


def failure_to_row(stored: StoredFailure) -> tuple[int, int, str, bytes]:
    """A failure's digest, key, content and text.

    The digest leaves out what differs on every run, so a standing failure is stored once.
    """
    result, failure = stored.result, stored.failure
    test = result.suite, result.name, result.outcome
    # Left out where there are none, so that a failure keeps the digest it was stored under.
    draws = [failure.seeds, failure.hits] if failure.seeds or failure.hits is not None else []
    content = json.dumps(
        [
            [*test, result.defects, result.defect_source, result.fresh_input],
            [failure.message, failure.type, failure.file, failure.line],
            {key: getattr(stored.signature, name) for name, key in _STORED_NAMES.items()},
            stored.is_further,
            *draws,
        ],
        separators=(",", ":"),
    )
    digest = hash_of(f"{stored.key}{_ADDRESS.sub('', content)}")
    return digest, stored.key, content, stored.packed_text


def failure_from_row(key: int, content: str, text: bytes) -> StoredFailure:
    """The reverse of `failure_to_row`, without the digest."""
    test, failure, signature, is_further, *draws = json.loads(content)
    seeds, hits = draws or ((), None)
    suite, name, outcome, defects, source, is_random = test
    message, kind, file, line = failure
    failure = Failure(message, "", kind, file, line, tuple(seeds), hits)
    result = Result(suite, name, Outcome(outcome), failure, tuple(defects), source, is_random)
    signature = _FIRST_VERSION | signature
    values = {name: signature[stored] for name, stored in _STORED_NAMES.items()}
    return StoredFailure(key, result, Signature(**values), text, is_further)
