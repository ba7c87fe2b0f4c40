"""Fitting a Markdown report into GitHub's limits, and leaving it well formed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

SUMMARY_BYTES = 1024 * 1024
COMMENT_BYTES = 65_536
"""GitHub counts characters, and none is shorter than a byte."""

_CUT_NOTE = "\n*Cut to fit GitHub's limit. The HTML report has the rest.*\n"
_CLOSING = "\n</details>\n"
_FENCE = re.compile(r" {0,3}(`{3,}|~{3,})")
_SECTION = re.compile(r"#{1,6} |<details\b")
_ITEM = re.compile(r"[-*] |\|")
_TABLE_RULE = re.compile(r"\|[ :|-]+\|\s*$")


@dataclass(frozen=True)
class _Gap:
    """A place between two lines, outside any block of code."""

    offset: int
    size: int
    open_details: int
    before: str
    """The last line with text."""
    after: str

    @property
    def is_clean(self) -> bool:
        """Whether a cut here leaves no heading, and no table's header, with nothing under it."""
        if _SECTION.match(self.before) or self.before.startswith("<summary"):
            return False
        if _SECTION.match(self.after):
            return True
        is_header = _TABLE_RULE.match(self.before) or _TABLE_RULE.match(self.after)
        return bool(_ITEM.match(self.before) and _ITEM.match(self.after) and not is_header)


def trimmed(markdown: str, most_bytes: int) -> str:
    """The report, cut at the last clean place that fits, with a note if it was cut."""
    if _size(markdown) <= most_bytes:
        return markdown
    kept = ""
    room = most_bytes - len(_CUT_NOTE)
    gaps = (gap for gap in _gaps(markdown) if gap.size + gap.open_details * len(_CLOSING) <= room)
    if clean := [gap for gap in gaps if gap.is_clean]:
        kept = markdown[: clean[-1].offset] + _CLOSING * clean[-1].open_details
    return kept + _CUT_NOTE


def after_first_section(markdown: str, insertion: str) -> str:
    """The report with more text put in before its second heading."""
    starts = [gap.offset for gap in _gaps(markdown) if _SECTION.match(gap.after)]
    at = starts[1] if len(starts) > 1 else len(markdown)
    return f"{markdown[:at].rstrip()}\n\n{insertion}\n{markdown[at:]}"


def _gaps(markdown: str) -> Iterator[_Gap]:
    offset = size = open_details = 0
    fence = before = ""
    for line in re.findall(r".*\n?", markdown):
        marks = match[1] if (match := _FENCE.match(line)) else ""
        if not fence:
            yield _Gap(offset, size, open_details, before, line)
            open_details += line.startswith("<details") - line.rstrip().endswith("</details>")
            fence = marks
        elif marks.startswith(fence) and line.strip() == marks:
            fence = ""
        offset, size = offset + len(line), size + _size(line)
        before = line if line.strip() else before


def _size(text: str) -> int:
    return len(text.encode("utf-8", "backslashreplace"))
