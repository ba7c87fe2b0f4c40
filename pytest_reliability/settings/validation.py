"""Checking a table of the user's values against the keys it may have."""

from collections.abc import Mapping
from typing import Any

from ..errors import UsageError
from ..text.wording import suggestion
from .keys import Kind


def converted(kind: Kind, value: object, where: str) -> Any:
    """The value in its proper type, or an error that says what was expected `where`."""
    try:
        return kind.convert(value)
    except (TypeError, ValueError, OverflowError):
        raise UsageError(f"{where} must be {kind.expected}, not {value!r}.") from None


def converted_table(table: object, kinds: Mapping[str, Kind], where: str) -> dict[str, Any]:
    """Each value in its proper type. An unknown key is an error."""
    if not isinstance(table, dict):
        raise UsageError(f"{where} must be a table of keys and values.")
    for name in table:
        if name not in kinds:
            raise UsageError(f"{where}: unknown key {name!r}. {suggestion(name, kinds)}")
    return {name: converted(kinds[name], each, f"{where}: {name}") for name, each in table.items()}
