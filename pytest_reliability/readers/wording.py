"""Users' values inside our messages, kept short and on one line."""

from collections.abc import Sequence

_LONGEST_QUOTE = 60


def quoted(value: str) -> str:
    return repr(value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "...")


def some_of(names: Sequence[str], most: int = 3) -> str:
    listed = ", ".join(names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most:,} more"
