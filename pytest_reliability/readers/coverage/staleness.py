"""Telling that a report is of other code than is checked out, as far as its format allows."""

import base64
import hashlib
import math
import re
import time
from collections.abc import Collection, Iterator

from ...git.measured_code import MeasuredCode
from .report import Entry, Report
from .source_text import SourceText

_MD5 = re.compile(r"[A-Za-z0-9+/]{22}(==)?|[0-9a-f]{32}")
_MOST_STRAYS = 0.05
_DEFINITION = re.compile(rb"(async +)?def |class ")


def misfits(entry: Entry, text: SourceText) -> Iterator[str]:
    """The signs that an entry is of another version of this file."""
    # Kotlin numbers the code that it inlines from the file's end.
    last = 0 if text.path.endswith(".kt") else max(entry.ran, default=0)
    if last > max(1, len(text.lines)):
        yield f"it lists line {last:,} of {text.path}, which has only {len(text.lines):,}"
    for number, checksum in entry.checksums.items():
        if 0 < number <= len(text.lines) and _differs(text.lines[number - 1], checksum):
            yield f"line {number:,} of {text.path} has another checksum"
    if strays := _strays(entry, text):
        yield f"it lists line {min(strays):,} of {text.path}, which is blank or a comment"


def _differs(line: bytes, checksum: str) -> bool:
    """Tools disagree on how to decode a line, so only plain ones are compared."""
    if not _MD5.fullmatch(checksum) or not re.fullmatch(rb"[\t -~]*", line):
        return False
    digests = (hashlib.md5(each, usedforsecurity=False) for each in (line, line + b"\r"))
    spellings = ((d.hexdigest(), base64.b64encode(d.digest()).decode()[:22]) for d in digests)
    return not any(checksum.rstrip("=") in each for each in spellings)


def _strays(entry: Entry, text: SourceText) -> list[int]:
    """The listed lines that hold no code, if there are too many for an accident."""
    last = len(text.lines)
    # Line 1 stands for the module, in an empty one and in compilers' own code.
    strays = [line for line in entry.ran if 1 < line <= last and line not in text.code_lines]
    if text.is_python or text.path.endswith(".java"):
        return strays
    # The tools of V8, Go and LLVM list whole stretches, and source maps are a little off.
    strays = [n for n in strays if n - 1 not in entry.ran or min(n + 1, last) not in entry.ran]
    return strays if len(strays) > _MOST_STRAYS * len(entry.ran) else []


def unlisted_definitions(
    entry: Entry, text: SourceText, statements: Collection[int]
) -> Iterator[str]:
    """Code that was added at a file's end moves no line, but coverage.py would have listed it."""
    for line in statements:
        if line not in entry.ran and _DEFINITION.match(text.lines[line - 1]):
            yield f"it lacks the definition on line {line:,} of {text.path}"


def later_edits(report: Report, paths: Collection[str], code: MeasuredCode) -> Iterator[str]:
    """The files that changed after the report was made.

    Every file of a fresh checkout is new, so a committed one must also be from a later commit.
    """
    written = {path: (code.root / path).stat().st_mtime for path in paths}
    for made in filter(None, [report.saved, report.dated]):
        if not (newer := {path for path in paths if written[path] > made}):
            continue
        edited = newer & code.edits.keys() if made == report.saved else set()
        # Commits are dated to the second, and another machine's clock may be ahead.
        is_fresh = made != report.saved or code.oldest_write() > made
        since = math.floor(made) + is_fresh
        # A date before the first commit is made up, and shows no change.
        committed = code.committed_since(since) if code.time <= time.time() else set()
        for path in sorted(edited | (newer & committed)):
            yield f"it is older than the last change to {path}"
