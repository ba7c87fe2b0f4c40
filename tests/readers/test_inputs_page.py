"""docs/inputs.md says what the readers do."""

import re

from support import ROOT

from pytest_reliability.readers.statuses import WORDS
from pytest_reliability.readers.tables.headings import SYNONYMS

PAGE = (ROOT / "docs/inputs.md").read_text(encoding="utf-8")


def test_it_lists_every_heading_and_status_word():
    rows = [f"| `{role}` | {'; '.join(groups)} |" for role, groups in SYNONYMS.items()]
    rows += [f"| {outcome.name.lower()} | {words} |" for outcome, words in WORDS.items()]
    assert [row for row in rows if row not in PAGE] == []


def test_its_tables_are_read(read_table):
    tables = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
    phases = [[run.phase for run in read_table(table)] for table in tables]
    assert phases == [
        ["Cycle 1", "Cycle 2"],
        ["Review", "System", "Soak"],
        ["1", "2"],
        ["1", "2", "3"],
    ]
