"""What each column of a table is for, told by its heading."""

import re
from collections.abc import Sequence
from enum import Enum
from fnmatch import fnmatchcase

from ...settings.values import ReadOptions
from ...text.wording import listed, quoted

# For each role, groups of headings. An earlier group outranks a later one; within one, two
# headings in the same table are ambiguous.
SYNONYMS = {
    "phase": (
        "phase, test phase, phase name",
        "cycle, test cycle, cycle name, test cycle name, run, test run, run name, build, "
        "iteration, round, sprint",
        "phase id, cycle id, test cycle key, run id, build id, build number, release, version",
    ),
    "test": (
        "test",
        "test case id, case id, test case key, test key, tc id, node id",
        "test id",
        "test case, case, test name, test case name, case name, scenario",
        "title, name",
    ),
    "suite": ("suite, test suite", "class, class name"),
    "outcome": (
        "outcome",
        "status, result, verdict, test status, test result, test outcome, execution status, "
        "execution result, pass/fail",
    ),
    "defect": (
        "defects, defect",
        "defect id, defect ids, bug, bugs, bug id, bug ids, issue, issues, issue id, issue ids",
    ),
    "message": ("message", "failure message, error message", "failure, error"),
    "inputs": ("inputs", "tests, test cases, cases, tests run, executed, executions"),
    "hits": ("hits", "detections, occurrences"),
    "exposure": ("exposure",),
    "new_defects": (
        "new defects",
        "new bugs, new faults, new issues, defects found, bugs found, faults found",
        "defects, bugs, faults",
    ),
    "changed_lines": ("changed lines", "lines changed"),
    "period": ("date, day, week, month, period, interval",),
    "date": (
        "execution date, executed on, executed at, tested on, test date, run date, date executed",
        "date, timestamp, start date, start time, started, end date, finished, day",
    ),
}


class TableKind(Enum):
    """What a row stands for: a test's result, a defect's hits, or a phase's new defects."""

    RESULTS = "results"
    HITS = "hits"
    COUNTS = "counts"


_ROLES = {
    TableKind.RESULTS: ("phase", "test", "suite", "outcome", "defect", "message", "changed_lines"),
    TableKind.HITS: ("phase", "inputs", "defect", "hits", "exposure", "changed_lines"),
    TableKind.COUNTS: ("phase", "inputs", "new_defects", "changed_lines"),
}
NUMERIC_ROLES = ("inputs", "hits", "exposure", "new_defects", "changed_lines")
_OPTIONAL_EXTRAS = {"suite", "message"}


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


_RANKS = {
    role: {_plain(name): rank for rank, names in enumerate(groups) for name in names.split(",")}
    for role, groups in SYNONYMS.items()
}


class Header:
    """A row, taken as a table's headings."""

    def __init__(self, headings: Sequence[str], options: ReadOptions) -> None:
        self.headings = headings
        self._chosen = {
            "phase": (options.phase_column,),
            "test": (options.test_column,),
            "outcome": (options.outcome_column,),
            "defect": options.defect_column,
        }
        plain = [_plain(heading) for heading in headings]
        self._found = {role: _best(ranks, plain) for role, ranks in _RANKS.items()}
        for role in filter(self.is_chosen, self._chosen):
            self._found[role] = self._matching(self._chosen[role])
        taken = {at for role in filter(self.is_chosen, self._chosen) for at in self._found[role]}
        for role in (role for role in _RANKS if not self.is_chosen(role)):
            self._found[role] = [at for at in self._found[role] if at not in taken]

    @property
    def likeness(self) -> int:
        """How many of its cells look like headings."""
        return len({at for columns in self._found.values() for at in columns})

    @property
    def kind(self) -> TableKind | None:
        """The kind of table that these headings make, if they make one."""
        has = {role for role, columns in self._found.items() if columns}
        if has >= {"inputs", "defect", "hits"}:
            return TableKind.HITS
        if "test" in has and has & {"outcome", "defect"} and "hits" not in has:
            return TableKind.RESULTS
        return TableKind.COUNTS if has >= {"inputs", "new_defects"} and "hits" not in has else None

    @property
    def date_column(self) -> int | None:
        """The first column that holds dates, if any does."""
        return next(iter(self._found["date"]), None)

    def is_chosen(self, role: str) -> bool:
        """Whether an option names the column for this role."""
        return any(self._chosen.get(role, ()))

    def columns(self, kind: TableKind) -> dict[str, list[int]]:
        """Raises ValueError, with the cause and the cure, where a role is in doubt."""
        if cause := self.unmatched_option():
            raise ValueError(cause)
        columns = {role: self._found[role] for role in _ROLES[kind]}
        if kind is not TableKind.RESULTS:  # In a results table, a date is when one test ran.
            columns["phase"] = columns["phase"] or self._found["period"][:1]
        for role, found in columns.items():
            if len(found) > 1 and role not in _OPTIONAL_EXTRAS and not self._may_repeat(role, kind):
                raise ValueError(self._ambiguity(role, found))
        return {role: found for role, found in columns.items() if found}

    def unmatched_option(self) -> str:
        """A complaint about an option that names no column, or nothing."""
        for role, patterns in self._chosen.items():
            for pattern in filter(None, patterns):
                if not self._matching([pattern]):
                    option = f"--{role}-column {quoted(pattern)}"
                    return f"{option} matches no column. The columns are {self.listed()}."
        return ""

    def listed(self, columns: Sequence[int] | None = None) -> str:
        """Some or all of the headings, for a message."""
        names = self.headings if columns is None else [self.headings[at] for at in columns]
        return listed([quoted(name) for name in names if name], most=12)

    def _matching(self, patterns: Sequence[str]) -> list[int]:
        wanted = [pattern.strip().casefold() for pattern in patterns]
        return [
            at
            for at, heading in enumerate(heading.casefold() for heading in self.headings)
            if heading and any(heading == each or fnmatchcase(heading, each) for each in wanted)
        ]

    def _may_repeat(self, role: str, kind: TableKind) -> bool:
        """Trackers export a test's several defects as several columns of one name."""
        names = {_plain(self.headings[at]) for at in self._found[role]}
        is_list = self.is_chosen(role) or len(names) == 1
        return role == "defect" and kind is TableKind.RESULTS and is_list

    def _ambiguity(self, role: str, found: Sequence[int]) -> str:
        cure = f"Choose with --{role}-column, or rename" if role in self._chosen else "Rename"
        return f"each of the columns {self.listed(found)} could be the {role}. {cure} all but one."


def _best(ranks: dict[str, int], headings: Sequence[str]) -> list[int]:
    known = {at: ranks[heading] for at, heading in enumerate(headings) if heading in ranks}
    best = min(known.values(), default=0)
    return [at for at, rank in known.items() if rank == best]
