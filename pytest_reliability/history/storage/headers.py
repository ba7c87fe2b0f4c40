"""A run's header as a row of the table `runs`."""

import json
from dataclasses import asdict
from typing import Any

from ...errors import Notice
from ...runs.changes import Change
from ...runs.drawing import Drawing
from ...runs.header import HitsRow, Problem, RunHeader, Totals
from ...runs.result import Outcome
from ...runs.revisions import commit_of
from ...runs.selection import Selection

COLUMNS = (
    *("id", "generation", "recorded", "follows", "phase", "label"),
    *("revision", "environment", "shard", "position", "details"),
)
"""All other fields are in `details`, as JSON. One that is added there needs only a default."""


def header_to_row(header: RunHeader) -> tuple[Any, ...]:
    """Its values in the order of `COLUMNS`."""
    details = asdict(header)
    values = [details.pop(name) for name in COLUMNS[:-1]]
    return *values, json.dumps(details, separators=(",", ":"))


def header_from_row(row: list[Any]) -> RunHeader:
    """The reverse of `header_to_row`."""
    values = dict(zip(COLUMNS, row, strict=True))
    details = json.loads(values.pop("details"))
    return RunHeader(
        **values,
        problems=tuple(_problem(**each) for each in details["problems"]),
        totals=details["totals"] and _totals(**details["totals"]),
        notices=tuple(Notice(**each) for each in details["notices"]),
        narrowed=details["narrowed"],
        executed=details["executed"],
        commit=details.get("commit") or commit_of(values["revision"]),
        selection=details.get("selection") and Selection.from_json(details["selection"]),
        # The first release did not note the runner. To doubt its tests is the safer mistake.
        by_pytest=details.get("by_pytest", not details["totals"]),
        was_killed=details.get("was_killed", False),
        shard_group=details.get("shard_group", ""),
        stated_change=details.get("stated_change") and Change(**details["stated_change"]),
        drawing=details.get("drawing") and Drawing.from_json(details["drawing"]),
        passed_seeds=tuple(details.get("passed_seeds", ())),
    )


def _problem(name: str, message: str, counted_as: int | None) -> Problem:
    return Problem(name, message, None if counted_as is None else Outcome(counted_as))


def _totals(inputs: float | None, hits: list[dict[str, Any]], new_defects: int | None) -> Totals:
    return Totals(inputs, tuple(HitsRow(**each) for each in hits), new_defects)
