"""The file formats that we read, and how each is recognised.

A new format needs a function from a `Source` to its runs, and a branch in `reliability_read` above
the tables, which take all that is left. If its files should also be found in folders and archives,
`looks_like_report` must know them.
"""

import re

from ..hooks import hookimpl
from ..runs.run import Run
from .decoding import opening_text
from .limits import MB
from .source import Source

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm"}
"""In a folder, these are read only if it holds no other report."""

UNREAD_SUFFIXES = {".trx", ".xls", ".ods", ".tar", ".tgz", ".7z", ".rar", ".bz2", ".xz", ".zst"}
"""These may hold results that we cannot read, so skipping one raises a notice."""

_JUNIT_OPENING = re.compile(
    r"(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+"
    r"<(?:[\w.-]+:)?test(?:suite|run|case)",
    re.DOTALL,
)


@hookimpl(trylast=True)
def reliability_read(source: Source) -> list[Run]:
    """The runs in a file that no extension claims. Each reader loads only when it is needed."""
    if source.suffix == ".xml" or opening_text(source).startswith("<"):
        from .junit.read import read_junit

        return [read_junit(source)]
    from .tables.read import read_table

    return read_table(source)


def looks_like_report(source: Source) -> bool:
    """Whether a file that was found among others, such as logs and pictures, is one to read."""
    if source.suffix in {".xml", ".junit"}:
        return True
    is_markup = opening_text(source).startswith("<")
    return is_markup and bool(_JUNIT_OPENING.match(opening_text(source, MB)))
