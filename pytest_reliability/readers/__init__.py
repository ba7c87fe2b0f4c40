"""JUnit XML and tables to runs. This module is the built-in reader, and loads each on first use."""

from typing import TYPE_CHECKING

from ..hooks import hookimpl

if TYPE_CHECKING:
    from ..runs.run import Run
    from .source import Source


@hookimpl(trylast=True)
def reliability_read(source: "Source") -> "list[Run]":
    from .decoding import opening_text

    if source.suffix == ".xml" or opening_text(source).startswith("<"):
        from .junit.read import read_junit

        return [read_junit(source)]
    from .tables.read import read_table

    return read_table(source)
