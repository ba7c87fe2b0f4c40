"""What we tell users: errors that they can act on, and notices that fall short of an error.

Any other exception that escapes is a fault of ours.
"""

from dataclasses import dataclass

BAD_INPUT = 2
"""The exit status after a `ReliabilityError`."""


class ReliabilityError(Exception):
    """Base of every error we raise on purpose. The message says what is wrong and what to do."""


class UsageError(ReliabilityError, ValueError):
    """A setting, option or argument that cannot be used."""


class InputError(ReliabilityError):
    """A results file that cannot be read with certainty."""

    def __init__(self, file: str, cause: str, *, line: int | None = None) -> None:
        super().__init__(f"{file}, line {line}: {cause}" if line else f"{file}: {cause}")


class HistoryError(ReliabilityError):
    """A history that cannot be opened or changed."""


@dataclass(frozen=True)
class Notice:
    """`code` is stable and has an entry in docs/messages.md; `message` is plain words."""

    code: str
    message: str
