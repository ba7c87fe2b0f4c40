"""The user's answers to what a file leaves ambiguous."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also a setting and an option of the same name."""

    phase_column: str = ""
    test_column: str = ""
    outcome_column: str = ""
    defect_column: tuple[str, ...] = ()
    outcomes: Mapping[str, str] = field(default_factory=dict)
    """A table's own status words, each mapped to passed, failed, errored or skipped."""
    encoding: str = ""
    sheet: str = ""
    decimal: str = ""
    """`.` or `,`, where a number such as 1,234 could be read either way."""
    date_order: str = ""
    """`day-first` or `month-first`, where phases named like 01/02/2026 could be either."""
