"""Bytes to text, for XML and tables alike."""

import codecs
import re

from .source import Source, head_of

# Longest first: UTF-32's little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Without a mark, wide encodings show in the zero bytes of their first ASCII characters.
_ZERO_PATTERNS = {
    rb"(?:[^\0]\0\0\0){2}": "utf-32-le",
    rb"(?:\0\0\0[^\0]){2}": "utf-32-be",
    rb"(?:[^\0]\0){2}": "utf-16-le",
    rb"(?:\0[^\0]){2}": "utf-16-be",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
LEADING_BLANKS = "\ufeff \t\r\n"


def evident_encoding(head: bytes) -> str:
    """The encoding that a file's first bytes prove, if they do."""
    marked = (name for mark, name in _MARKS.items() if head.startswith(mark))
    wide = (name for pattern, name in _ZERO_PATTERNS.items() if re.match(pattern, head))
    return next(marked, "") or next(wide, "")


def text_encoding(name: str) -> str:
    """Python's name for a character encoding, or nothing if it knows none by that name."""
    try:
        b"<a/>".decode(name, "replace")
    except (LookupError, ValueError):
        return ""
    known = codecs.lookup(name).name
    return "" if "escape" in known or known == "punycode" else known


def opening_text(source: Source, size: int = 4096) -> str:
    """The start of a file as text, without leading blanks."""
    head = head_of(source, size)
    return head.decode(evident_encoding(head) or "utf-8", "replace").lstrip(LEADING_BLANKS)


def mend_stray_bytes(text: str) -> str:
    """Read what `surrogateescape` set aside as Windows-1252, which keeps unlike names apart."""
    return text.translate(_STRAY_BYTES)
