"""What a source file's own text says: its language, and which of its lines hold code."""

import io
import posixpath
import re
import tokenize
from collections.abc import Mapping
from functools import cached_property

from ...runs.coverage import Line

PYTHON = "Python"

# One tool measures each of these families, so a report that has one ending should have the others.
_FAMILIES = {
    PYTHON: ".py .pyw",
    "JavaScript": ".js .jsx .mjs .cjs .ts .tsx .mts .cts .vue .svelte",
    "JVM": ".java .kt .scala .groovy",
    "C": ".c .cc .cpp .cxx .m .mm",
    "headers": ".h .hh .hpp .hxx",
    ".NET": ".cs .fs .vb",
    **{each: each for each in (".go", ".rs", ".rb", ".php", ".swift", ".dart", ".ex", ".lua")},
}
LANGUAGES = {suffix: name for name, suffixes in _FAMILIES.items() for suffix in suffixes.split()}

# Declarations, which have nothing to run, and the scripts that build the product.
_NEVER_LOADED = re.compile(
    r"\.d\.[cm]?ts$|\.h(h|pp|xx)?$|(^|/)(module|package)-info\.java$"
    r"|(^|/)(build\.rs|[^/]*\.config\.[cm]?[jt]s)$"
)
_IGNORES_ITSELF = re.compile(rb"(?://|/\*|#).*\b(?:istanbul|[cv]8|coverage)[ :]+ignore[ -]file\b")
# Only those that begin a line, since it takes a parser to tell others from strings and patterns.
_SLASH_COMMENTS = re.compile(r"^[ \t]*(?://.*|/\*(?s:.*?)\*/)", re.MULTILINE)
_HASH_COMMENTS = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_DECLARATION = re.compile(
    r"\s*(\W*$|(pub )?(import|package|using|use|mod|namespace)\s|#|(else|try|finally|end)\W*$)"
)
_NOT_CODE = {tokenize.COMMENT, tokenize.NL, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER}


def suffix_of(path: str) -> str:
    """A path's ending, with its dot."""
    return posixpath.splitext(path)[1]


def language_of(path: str) -> str:
    """A name that all files share which one tool would measure."""
    return LANGUAGES.get(suffix_of(path), suffix_of(path))


class SourceText:
    """One file. Lines are numbered from 1."""

    def __init__(self, path: str, content: bytes) -> None:
        self.path, self._content = path, content.removeprefix(b"\xef\xbb\xbf")
        self.lines = self._content.splitlines()
        self.is_python = language_of(path) == PYTHON

    @property
    def needs_no_mention(self) -> bool:
        """Whether a report is right to say nothing of it."""
        return bool(_NEVER_LOADED.search(self.path) or _IGNORES_ITSELF.search(self._content[:2048]))

    @cached_property
    def code_lines(self) -> set[int]:
        """The lines that are neither blank nor a comment."""
        if self._statements is not None:
            return {line for lines, _ in self._statements for line in lines}
        return {number for number, text in enumerate(self._bare_lines, 1) if text.strip()}

    def likely_statements(self) -> list[int]:
        """The lines that a coverage tool would list, as far as the text tells."""
        if self._statements is not None:
            firsts = [lines[0] for lines, is_string in self._statements if not is_string]
            return [n for n in firsts if not re.match(rb"\s*(else|finally)\b", self.lines[n - 1])]
        code = {
            n: text for n, text in enumerate(self._bare_lines, 1) if not _DECLARATION.match(text)
        }
        # With no call, function or value, it only declares types.
        return list(code) if any(re.search(r"[(=]|\bdef\b", text) for text in code.values()) else []

    def marked(self, ran: Mapping[int, bool]) -> bytes:
        """A `Line` for each line, given whether each listed line ran."""
        marks = bytearray(len(self.lines))
        for (first, *further), _ in self._statements or ():
            for line in further if first in ran else ():
                marks[line - 1] = Line.CONTINUED
        for line, has_run in ran.items():
            if line in self.code_lines:  # V8 lists comments, which would pass for tested code.
                marks[line - 1] = Line.RAN if has_run else Line.MISSED
        return bytes(marks).rstrip(b"\0")

    @cached_property
    def _text(self) -> str:
        return b"\n".join([*self.lines, b""]).decode("utf-8", "replace")

    @cached_property
    def _bare_lines(self) -> list[str]:
        """Without their comments."""
        has_hashes = self.is_python or suffix_of(self.path) in (".rb", ".ex")
        pattern = _HASH_COMMENTS if has_hashes else _SLASH_COMMENTS
        return pattern.sub(lambda found: "\n" * found[0].count("\n"), self._text).split("\n")

    @cached_property
    def _statements(self) -> list[tuple[list[int], bool]] | None:
        """Of Python: the lines of each statement, and whether it is only a string."""
        if not self.is_python:
            return None
        found, lines, is_string = [], set[int](), True
        try:
            for token in tokenize.generate_tokens(io.StringIO(self._text).readline):
                if token.type == tokenize.NEWLINE:
                    found += [(sorted(lines), is_string)] if lines else []
                    lines, is_string = set(), True
                elif token.type not in _NOT_CODE:
                    lines.update(range(token.start[0], token.end[0] + 1))
                    is_string &= token.type == tokenize.STRING
        except (tokenize.TokenError, SyntaxError, ValueError):
            return None
        return found
