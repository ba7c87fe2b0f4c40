"""Text for a terminal: aligned columns, and printing that no console can fail on."""

import sys
from collections.abc import Sequence
from typing import TextIO

from .wording import amount, printable


def text_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """Numbers align right and text left. Every cell is made printable."""
    cells = [list(header), *([_text(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = ["<" if isinstance(cell, str) else ">" for cell in (rows[0] if rows else header)]
    specs = [f"{align}{width}" for align, width in zip(aligns, widths, strict=True)]
    return ["  ".join(map(format, row, specs)).rstrip() for row in cells]


def _text(cell: object) -> str:
    text = amount(cell) if isinstance(cell, int | float) else printable(str(cell))
    # At the start of a line, that would be a GitHub workflow command.
    return f"'{text}'" if text.lstrip().startswith("::") else text


def show(text: str, stream: TextIO | None = None) -> None:
    """Print text for a person, escaping what the console cannot encode."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(text.rstrip("\n").encode(encoding, "backslashreplace").decode(encoding), file=stream)
