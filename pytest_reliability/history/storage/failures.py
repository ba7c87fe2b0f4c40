"""A failure as the history keeps it: masked, shortened, and with its signature taken first."""

import json
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, fields, replace

from ...failures.signature import Signature, signature_of
from ...runs.keys import hash_of, key_of
from ...runs.result import Failure, Outcome, Result
from ...text.wording import clipped

STORED_MESSAGE_LENGTH = 2_000
STORED_TEXT_LENGTH = 6_000

_ADDRESS = re.compile(r"0x[0-9a-fA-F]{6,}")
# Histories hold four of a signature's fields under other names, which are part of the format.
_STORED_NAMES = {field.name: field.name for field in fields(Signature)} | {
    "is_unreachable": "outage",
    "fingerprint": "way",
    "rough_fingerprint": "rough_way",
    "is_distinctive": "telling",
}


@dataclass(frozen=True, eq=False, slots=True)
class StoredFailure:
    key: int
    """The test's key, taken before any secret in its name was masked."""
    result: Result
    """Without the failure's text, which few readers need."""
    signature: Signature
    packed_text: bytes
    is_further: bool
    """Whether the test had failed otherwise before it, in the same run."""

    @classmethod
    def of(
        cls, result: Result, mask: Callable[[str], str], *, is_further: bool = False
    ) -> "StoredFailure":
        failure = result.failure or Failure()
        failure = replace(failure, message=mask(failure.message), text=mask(failure.text))
        masked = replace(result, suite=mask(result.suite), name=mask(result.name), failure=failure)
        brief = replace(failure, message=clipped(failure.message, STORED_MESSAGE_LENGTH), text="")
        return cls(
            key_of(result.test),
            replace(masked, failure=brief),
            signature_of(masked),
            zlib.compress(clipped(failure.text, STORED_TEXT_LENGTH, "\n").encode()),
            is_further,
        )

    @classmethod
    def from_row(cls, key: int, content: str, text: bytes) -> "StoredFailure":
        test, failure, signature, is_further = json.loads(content)
        suite, name, outcome, defects, source, fresh = test
        message, kind, file, line = failure
        failure = Failure(message, "", kind, file, line)
        result = Result(suite, name, Outcome(outcome), failure, tuple(defects), source, fresh)
        values = {name: signature[stored] for name, stored in _STORED_NAMES.items()}
        return cls(key, result, Signature(**values), text, is_further)

    def row(self) -> tuple[int, int, str, bytes]:
        """The digest leaves out what differs on every run, so a standing failure is stored once."""
        result, failure = self.result, self.failure
        test = result.suite, result.name, result.outcome
        content = json.dumps(
            [
                [*test, result.defects, result.defect_source, result.fresh_input],
                [failure.message, failure.type, failure.file, failure.line],
                {stored: getattr(self.signature, name) for name, stored in _STORED_NAMES.items()},
                self.is_further,
            ],
            separators=(",", ":"),
        )
        digest = hash_of(f"{self.key}{_ADDRESS.sub('', content)}")
        return digest, self.key, content, self.packed_text

    @property
    def failure(self) -> Failure:
        return self.result.failure or Failure()

    @property
    def text(self) -> str:
        return zlib.decompress(self.packed_text).decode()

    def whole_result(self) -> Result:
        return replace(self.result, failure=replace(self.failure, text=self.text))
