"""A table with a row for each test in each phase."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from string import digits

from ..properties import split_ids
from ..results import Outcome, Result
from ..run import Run, RunBuilder
from .limits import capped_failure
from .statuses import Statuses, how_to_map
from .table import Record, Table
from .wording import quoted

_NOTHING = {"nan", "nil", "#n/a", "--", "\N{EN DASH}", "\N{EM DASH}"}
# Taken as an ID, one of these would merge every defect that is still to be filed.
_NOT_YET_FILED = {"?", "??", "???", "tbd", "tba", "todo", "new", "unknown", "pending"}
_FLAGS = {"yes", "no", "y", "n", "true", "false", "x"}
_KEY = r"(?:[A-Za-z][A-Za-z0-9]*-[0-9]+|#[0-9]+)"
_LIST_OF_KEYS = re.compile(rf"{_KEY}(?:(?:[ &/|+]|\band\b)+{_KEY})+")
_WORDS_IN_PROSE = 3


def read_results(table: Table) -> dict[str, Run]:
    rows = _Rows(table)
    phases: dict[str, _Phase] = defaultdict(_Phase)
    for record in table:
        if phases[record.phase].add(rows.result(record)):
            table.remark("rows-repeated", record.line)
    rows.refuse_unread_outcomes()
    return {name: phase.run() for name, phase in phases.items()}


class _Phase:
    def __init__(self) -> None:
        self._builder = RunBuilder()
        self._seen: set[int] = set()
        self._failures: dict[str, Result] = {}

    def add(self, result: Result) -> bool:
        """Returns whether the test was there already."""
        test = result.test
        if result.outcome < Outcome.FLAKY:
            self._builder.add_plain(result.suite, result.name, result.outcome)
        else:
            self._failures[test] = _merged(self._failures.get(test, result), result)
        is_repeat = hash(test) in self._seen
        self._seen.add(hash(test))
        return is_repeat

    def run(self) -> Run:
        for result in self._failures.values():
            self._builder.add(result)
        return self._builder.build()


def _merged(first: Result, second: Result) -> Result:
    return replace(
        first,
        outcome=max(first.outcome, second.outcome),
        failure=first.failure or second.failure,
        defects=tuple(dict.fromkeys(first.defects + second.defects)),
    )


class _Rows:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._statuses = Statuses(table.source.options.outcomes)
        self._has_outcomes = "outcome" in table.columns
        self._spellings: dict[str, str] = {}
        self._possible_outcomes = [] if self._has_outcomes else table.unused_columns()
        self._status_words: Counter[int] = Counter()
        self._count = 0

    def result(self, record: Record) -> Result:
        table = self._table
        if not (name := table.cell(record, "test")):
            raise table.error(record.line, f"{table.heading('test')} is empty. Name the test.")
        suite, listed = table.cell(record, "suite"), self._listed_defects(record)
        outcome = self._outcome(record, names_defect=bool(listed))
        if outcome < Outcome.FLAKY:
            if listed:
                table.remark("defect-without-failure", record.line)
            return Result(suite, name, outcome)
        message = table.cell(record, "message")
        failure = capped_failure("", message) if message else None
        return Result(suite, name, outcome, failure, self._ids(record, listed), "column")

    def refuse_unread_outcomes(self) -> None:
        """Taking every row without a defect as a pass would hide what such a column says."""
        for at, count in self._status_words.most_common(1):
            if 2 * count > self._count:
                column = self._table.header.listed([at])
                cause = f"{column} seems to hold outcomes. Say so with --outcome-column {column}."
                raise self._table.error(self._table.line, cause)

    def _outcome(self, record: Record, *, names_defect: bool) -> Outcome:
        if not self._has_outcomes:
            self._count_status_words(record)
            return Outcome.FAILED if names_defect else Outcome.PASSED
        word = self._table.cell(record, "outcome")
        if (outcome := self._statuses.outcome(word)) is not None:
            return outcome
        if word:
            cause = f"unknown status {quoted(word)} in {self._table.heading('outcome')}."
            raise self._table.error(record.line, f"{cause} {how_to_map(word)}")
        if names_defect:
            return Outcome.FAILED
        self._table.remark("outcome-empty", record.line)
        return Outcome.SKIPPED

    def _count_status_words(self, record: Record) -> None:
        self._count += 1
        for at in self._possible_outcomes:
            if record.cells[at] and self._statuses.outcome(record.cells[at]) is not None:
                self._status_words[at] += 1

    def _listed_defects(self, record: Record) -> list[str]:
        cells = (record.cells[at] for at in self._table.columns.get("defect", ()))
        parts = (part for cell in cells if cell for part in split_ids(cell.replace("\n", ";")))
        return [part for part in parts if part.casefold() not in _NOTHING]

    def _ids(self, record: Record, listed: list[str]) -> tuple[str, ...]:
        """An ID keeps its first spelling, whatever the letter case of later ones."""
        ids = [each for part in listed for each in _separated(part)]
        ids = [each for each in ids if each.casefold() not in _NOT_YET_FILED]
        if not self._table.header.is_chosen("defect"):
            for each in ids:
                self._refuse_unless_id(record, each)
        return tuple(dict.fromkeys(self._spellings.setdefault(i.casefold(), i) for i in ids))

    def _refuse_unless_id(self, record: Record, text: str) -> None:
        if _is_prose(text):
            found = "prose"
        elif text.casefold() in _FLAGS or (text == "0" and not self._has_outcomes):
            found = "flags or counts"
        else:
            return
        table = self._table
        cause = f"{table.heading('defect')} holds {found}, such as {quoted(text)}, not defect IDs."
        raise table.error(record.line, f"{cause} {_how_to_choose_defects(table)}")


def _separated(part: str) -> list[str]:
    return re.findall(_KEY, part) if _LIST_OF_KEYS.fullmatch(part) else [part]


def _is_prose(text: str) -> bool:
    words = [word for word in text.split() if any(map(str.isalnum, word))]
    return len(words) >= _WORDS_IN_PROSE or (len(words) > 1 and ":" in text)


def _how_to_choose_defects(table: Table) -> str:
    insist = f"To take its text as IDs, give --defect-column {table.heading('defect')}."
    if not (others := table.unused_columns()):
        return insist
    stems = Counter(table.header.headings[at].casefold().rstrip(digits) for at in others)
    ((stem, count),) = stems.most_common(1)
    example = quoted(stem + "*") if count > 1 else "NAME"
    columns = table.header.listed(others)
    return f"If the IDs are among {columns}, give --defect-column {example}. {insist}"
