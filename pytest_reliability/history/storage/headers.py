"""A run's header as a row of the table `runs`."""

import json
from dataclasses import asdict
from typing import Any

from ...errors import Notice
from ...runs.header import HitsRow, Problem, RunHeader, Totals
from ...runs.result import Outcome

_DETAILS = ("problems", "totals", "notices", "narrowed", "executed")


def header_to_row(header: RunHeader) -> tuple[Any, ...]:
    """Its values in the order of the table's columns, the last of which is JSON."""
    values = asdict(header)
    details = {name: values.pop(name) for name in _DETAILS}
    return *values.values(), json.dumps(details, separators=(",", ":"))


def header_from_row(row: list[Any]) -> RunHeader:
    """The reverse of `header_to_row`."""
    details = json.loads(row[-1])
    return RunHeader(  # type: ignore[misc]
        *row[:-1],
        problems=tuple(_problem(**each) for each in details["problems"]),
        totals=details["totals"] and _totals(**details["totals"]),
        notices=tuple(Notice(**each) for each in details["notices"]),
        narrowed=details["narrowed"],
        executed=details["executed"],
    )


def _problem(name: str, message: str, counted_as: int | None) -> Problem:
    return Problem(name, message, None if counted_as is None else Outcome(counted_as))


def _totals(inputs: float | None, hits: list[dict[str, Any]], new_defects: int | None) -> Totals:
    return Totals(inputs, tuple(HitsRow(**each) for each in hits), new_defects)
