"""A table with a row for each test in each phase."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from string import digits

from ...failures.text import capped_failure
from ...runs.result import Outcome, Result
from ...runs.run import Run, RunBuilder
from ...text.wording import quoted
from ..properties import split_ids
from ..statuses import Statuses, how_to_map
from .records import Record, Records

_NOTHING = {"nan", "nil", "#n/a", "--", "\N{EN DASH}", "\N{EM DASH}"}
# Taken as an ID, one of these would merge every defect that is still to be filed.
_NOT_YET_FILED = {"?", "??", "???", "tbd", "tba", "todo", "new", "unknown", "pending"}
_FLAGS = {"yes", "no", "y", "n", "true", "false", "x"}
_KEY = r"(?:[A-Za-z][A-Za-z0-9]*-[0-9]+|#[0-9]+)"
_LIST_OF_KEYS = re.compile(rf"{_KEY}(?:(?:[ &/|+]|\band\b)+{_KEY})+")
_WORDS_IN_PROSE = 3
_PASSES_AT_ONCE = 100

_Test = tuple[str, str]


def read_results(table: Records) -> dict[str, Run]:
    """A results table's runs, by phase."""
    rows = _Rows(table)
    phases: dict[str, _Phase] = defaultdict(_Phase)
    for record in table:
        phase, test = phases[record.phase], rows.test(record)
        if phase.has_seen(test):
            table.remark("rows-repeated", record.line)
        phase.add(test, rows.verdict(record, test))
    rows.refuse_unread_outcomes()
    return {name: phase.run() for name, phase in phases.items()}


class _Phase:
    def __init__(self) -> None:
        self._builder = RunBuilder()
        self._passes: list[_Test] = []
        self._seen: set[int] = set()
        self._failures: dict[_Test, Result] = {}

    def has_seen(self, test: _Test) -> bool:
        return hash(test) in self._seen

    def add(self, test: _Test, verdict: Outcome | Result) -> None:
        self._seen.add(hash(test))
        if isinstance(verdict, Result):
            self._failures[test] = _merged(self._failures.get(test, verdict), verdict)
        elif verdict is not Outcome.PASSED:
            self._builder.add_plain(*test, verdict)
        else:
            self._passes.append(test)
            if len(self._passes) == _PASSES_AT_ONCE:
                self._add_passes()

    def _add_passes(self) -> None:
        if self._passes:
            self._builder.add_passes(*zip(*self._passes, strict=True))
            self._passes.clear()

    def run(self) -> Run:
        self._add_passes()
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
    def __init__(self, table: Records) -> None:
        self._table = table
        self._statuses = Statuses(table.source.options.outcomes)
        self._has_outcomes = "outcome" in table.columns
        self._spellings: dict[str, str] = {}
        self._possible_outcomes = [] if self._has_outcomes else table.unused_columns()
        self._status_words: Counter[int] = Counter()
        self._count = 0

    def test(self, record: Record) -> _Test:
        """Its suite and name."""
        table = self._table
        if not (name := table.cell(record, "test")):
            raise table.error(record.line, f"{table.heading('test')} is empty. Name the test.")
        return table.cell(record, "suite"), name

    def verdict(self, record: Record, test: _Test) -> Outcome | Result:
        """The outcome says all about a pass or a skip, and most rows are those."""
        listed = self._listed_defects(record)
        if "0" in listed and not self._says_failed(record):
            # Zero stands for none, so the column's other numbers may be counts and not IDs.
            self._refuse_unless_chosen(record, "0", "flags or counts")
            listed = [each for each in listed if each != "0"]
        outcome = self._outcome(record, names_defect=bool(listed))
        if outcome < Outcome.FLAKY:
            if listed:
                self._table.remark("defect-without-failure", record.line)
            return outcome
        message = self._table.cell(record, "message")
        failure = capped_failure("", message) if message else None
        return Result(*test, outcome, failure, self._ids(record, listed), "column")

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

    def _says_failed(self, record: Record) -> bool:
        outcome = self._statuses.outcome(self._table.cell(record, "outcome"))
        return outcome is not None and outcome >= Outcome.FLAKY

    def _count_status_words(self, record: Record) -> None:
        self._count += 1
        for at in self._possible_outcomes:
            if record.cells[at] and self._statuses.outcome(record.cells[at]) is not None:
                self._status_words[at] += 1

    def _listed_defects(self, record: Record) -> list[str]:
        text = ";".join(map(record.cells.__getitem__, self._table.columns.get("defect", ())))
        if not text.strip(";"):
            return []
        return [each for each in split_ids(text.replace("\n", ";")) if each.lower() not in _NOTHING]

    def _ids(self, record: Record, listed: list[str]) -> tuple[str, ...]:
        """An ID keeps its first spelling, whatever the letter case of later ones."""
        ids = [each for part in listed for each in _separated(part)]
        ids = [each for each in ids if each.casefold() not in _NOT_YET_FILED]
        for each in ids:
            if _is_prose(each):
                self._refuse_unless_chosen(record, each, "prose")
            elif each.casefold() in _FLAGS:
                self._refuse_unless_chosen(record, each, "flags or counts")
        return tuple(dict.fromkeys(self._spellings.setdefault(i.casefold(), i) for i in ids))

    def _refuse_unless_chosen(self, record: Record, text: str, found: str) -> None:
        table = self._table
        if not table.header.is_chosen("defect"):
            cause = f"{table.heading('defect')} holds {found}, such as {quoted(text)}, not IDs."
            raise table.error(record.line, f"{cause} {_how_to_choose_defects(table)}")


def _separated(part: str) -> list[str]:
    return re.findall(_KEY, part) if _LIST_OF_KEYS.fullmatch(part) else [part]


def _is_prose(text: str) -> bool:
    words = [word for word in text.split() if any(map(str.isalnum, word))]
    return len(words) >= _WORDS_IN_PROSE or (len(words) > 1 and ":" in text)


def _how_to_choose_defects(table: Records) -> str:
    insist = f"To take its text as IDs, give --defect-column {table.heading('defect')}."
    if not (others := table.unused_columns()):
        return insist
    stems = Counter(table.header.headings[at].casefold().rstrip(digits) for at in others)
    ((stem, count),) = stems.most_common(1)
    example = quoted(stem + "*") if count > 1 else "NAME"
    columns = table.header.listed(others)
    return f"If the IDs are among {columns}, give --defect-column {example}. {insist}"
