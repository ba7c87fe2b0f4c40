"""A failure as the history keeps it: masked, shortened, and with its signature taken first."""

import os
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..runs.keys import key_of
from ..runs.result import Failure, Result
from ..text.wording import clipped
from .masking import Masker
from .signature import Signature, signature_of

STORED_MESSAGE_LENGTH = 2_000
STORED_TEXT_LENGTH = 6_000


def storable(text: str) -> str:
    """SQLite and the reports take UTF-8, in which a lone surrogate cannot be written."""
    return text.encode("utf-8", "backslashreplace").decode()


def mask_for_storing() -> Callable[[str], str]:
    """What makes text fit for the history: storable, and without this process's secrets."""
    masker = Masker(os.environ)
    return lambda text: storable(masker(text))


def packed(text: str) -> bytes:
    """A failure's text as it is stored."""
    return zlib.compress(text.encode())


@dataclass(frozen=True, eq=False, slots=True)
class StoredFailure:
    """A failed result, with its text packed and its signature at hand."""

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
        """Mask a result, take its signature, and only then shorten it."""
        failure = result.failure or Failure()
        failure = replace(failure, message=mask(failure.message), text=mask(failure.text))
        masked = replace(result, suite=mask(result.suite), name=mask(result.name), failure=failure)
        brief = replace(failure, message=clipped(failure.message, STORED_MESSAGE_LENGTH), text="")
        return cls(
            key_of(result.test),
            replace(masked, failure=brief),
            signature_of(masked),
            packed(clipped(failure.text, STORED_TEXT_LENGTH, "\n")),
            is_further,
        )

    @property
    def failure(self) -> Failure:
        """The failure without its text."""
        return self.result.failure or Failure()

    @property
    def text(self) -> str:
        """The failure's text, unpacked."""
        return zlib.decompress(self.packed_text).decode()

    def whole_result(self) -> Result:
        """The result with the failure's text put back."""
        return replace(self.result, failure=replace(self.failure, text=self.text))
