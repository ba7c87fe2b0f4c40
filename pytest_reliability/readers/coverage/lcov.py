"""LCOV's tracefiles."""

import io
import re

from ...errors import InputError
from ...text.wording import quoted
from ..decoding import LEADING_BLANKS, evident_encoding
from ..source import Source, head_of
from .report import Entry, Report, is_hit, whole_number

OPENING = re.compile(r"(?:\s*(?:#.*|TN:.*)(?:\n|\r|$))*+\s*SF:|TN:")

_OTHER_RECORD = re.compile(r"[A-Z]{2,5}:|#|$")


def read_lcov(source: Source, report: Report) -> None:
    """Fill the report. Functions and branches are passed over."""
    entry: Entry | None = None
    encoding = evident_encoding(head_of(source)) or "utf-8"
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with io.TextIOWrapper(source.open(), encoding, errors) as lines:
        for number, line in enumerate(lines, 1):
            # Files are joined with `cat`, and not every tool ends its last line.
            if (text := line.strip(LEADING_BLANKS)).startswith("end_of_record"):
                entry, text = None, text.removeprefix("end_of_record").lstrip(LEADING_BLANKS)
            try:
                entry = _take(text, entry, report)
            except ValueError:
                cause = f"{quoted(text)} does not belong here in LCOV. Write the report again."
                raise InputError(source.name, cause, line=number) from None
    if entry is not None:
        cause = "is cut short: its last file has no end_of_record. Write the report again."
        raise InputError(source.name, cause)


def _take(text: str, entry: Entry | None, report: Report) -> Entry | None:
    """Take in one record, and return the entry that is open after it."""
    kind, _, value = text.partition(":")
    if kind == "SF" and entry is None:
        return report.entry(value.strip())
    if kind == "DA" and entry is not None:
        line, count, *checksum = value.split(",")
        entry.note(whole_number(line), is_hit(count))
        if checksum:
            entry.checksums[int(line)] = checksum[0].strip()
    elif kind in ("SF", "DA") or not _OTHER_RECORD.match(text):
        raise ValueError(text)
    return entry
