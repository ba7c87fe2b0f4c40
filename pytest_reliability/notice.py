"""Something the reader of a report should know, short of an error."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """`code` is stable and has an entry in docs/messages.md; `message` is plain words."""

    code: str
    message: str
