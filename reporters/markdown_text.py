"""Users' text in GitHub's Markdown, where it must stay text."""

import re

from pytest_reliability.text.wording import printable

# GitHub makes links, mentions, emoji and formulas after it has read the Markdown, so a backslash
# does not stop it. It leaves code alone, and code, unlike an invisible space, can be copied.
_ACTIVE = re.compile(
    r"[@$]|#\d|://|www\.|gh-\d|:[\w+-]+:|\b(?=\d*[a-f])[0-9a-f]{7,40}\b", re.IGNORECASE
)
# A code span can hold none of these so that it reads the same inside and outside a table.
_WORD_OR_BREAK = re.compile(r"[^ |`\\]+|.")
_BREAKS = {" ": " ", "|": r"\|", "`": "&#96;", "\\": "\\\\"}
_INLINE = re.compile(r"[*~\[\]<>&#]|(?<![^\W_])_|_(?![^\W_])")
_LINE_START = re.compile(r"^(?:(?=[-+=:])|\d+(?=[.)](?: |$)))")


def escape(text: str) -> str:
    """One line that shows `text` as it is: in a paragraph, a heading, a list or a table cell.

    Not for a line of raw HTML, such as a `<summary>`, where Markdown is not read.
    """
    line = _WORD_OR_BREAK.sub(_escaped_word, printable(text).strip())
    return _LINE_START.sub(r"\g<0>\\", line)


def _escaped_word(match: re.Match[str]) -> str:
    word = match[0]
    if word in _BREAKS:
        return _BREAKS[word]
    if not _ACTIVE.search(word):
        return _INLINE.sub(r"\\\g<0>", word)
    name = word.lstrip("(").rstrip(".,;)")
    before, name, after = word.partition(name if _ACTIVE.search(name) else word)
    return f"{before}`{name}`{after}"
