"""XML as runners really write it, mended chunk by chunk into UTF-8 that a parser accepts."""

import codecs
import re
from collections.abc import Iterator

from ...errors import InputError
from ...text.progress import progress
from ...text.wording import quoted
from ..decoding import LEADING_BLANKS, evident_encoding, mend_stray_bytes, text_encoding
from ..limits import MB
from ..source import Source, head_of

CHUNK_BYTES = MB

_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([^\"']+)")
_CONTROLS = bytes(code for code in range(32) if code not in b"\t\n\r")
_FORBIDDEN = re.compile(f"[{_CONTROLS.decode()}\ud800-\udfff\ufffe\uffff]")
# Tabs and line ends are most of the references in real files, and need no closer look.
_REFERENCE = re.compile(r"&#(?!(?:9|10|13|x0?[9AaDd]);)(?:([0-9]{1,10})|x([0-9a-fA-F]{1,10}));")
_LONGEST_REFERENCE = len("&#x0123456789;")
_CONTROL_PICTURES = 0x2400


class XmlText:
    """Iterate over it for the file's mended chunks."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.was_mended = False
        self.lines_dropped = 0
        """Blank lines before the declaration, which XML forbids."""

    def __iter__(self) -> Iterator[bytes]:
        held, has_begun = "", False
        for text in self._decoded():
            if not has_begun:
                text = self._without_leading_blanks(text)
                has_begun = bool(text)
            text, held = _split_before_open_reference(held + text)
            yield self._mended(text)
        yield self._mended(held)

    def _decoded(self) -> Iterator[str]:
        source, encoding = self._source, self._encoding()
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        decoder = codecs.getincrementaldecoder(encoding)(errors)
        with source.open() as stream, progress("Reading results", source.size, "B") as advance:
            while chunk := stream.read(CHUNK_BYTES):
                text = decoder.decode(chunk)
                self.was_mended |= errors == "replace" and "\ufffd" in text
                yield text
                advance(len(chunk))
        yield decoder.decode(b"", final=True)

    def _encoding(self) -> str:
        head = head_of(self._source)
        if evident := evident_encoding(head):
            return evident
        declared = match[1].decode("latin-1") if (match := _DECLARED.match(head)) else "utf-8"
        if not (encoding := text_encoding(declared)):
            cause = f"declares the unknown encoding {quoted(declared)}. Save it as UTF-8."
            raise InputError(self._source.name, cause, line=1)
        # We could read the declaration, so a wide encoding is a false claim, as is often ASCII.
        return "utf-8" if encoding.startswith(("utf-16", "utf-32", "ascii")) else encoding

    def _without_leading_blanks(self, text: str) -> str:
        rest = text.lstrip(LEADING_BLANKS)
        self.lines_dropped += text.count("\n", 0, len(text) - len(rest))
        return rest

    def _mended(self, text: str) -> bytes:
        if "&" in text:
            text = _REFERENCE.sub(self._allowed_reference, text)
        if (data := _encoded_if_allowed(text)) is not None:
            return data
        self.was_mended = True
        text = text.replace("\x1b", _stand_in(0x1B))  # Coloured logs have millions.
        return _encoded_if_allowed(text) or _FORBIDDEN.sub(_stand_in_for, text).encode()

    def _allowed_reference(self, match: re.Match[str]) -> str:
        code = int(match[1]) if match[1] else int(match[2], 16)
        if code <= 0x10FFFF and not _FORBIDDEN.match(chr(code)):
            return match[0]
        self.was_mended = True
        return _stand_in(code) if code < 32 else "\ufffd"


def _encoded_if_allowed(text: str) -> bytes | None:
    """Several times quicker than searching for `_FORBIDDEN`."""
    try:
        data = text.encode()
    except UnicodeEncodeError:
        return None
    has_controls = any(code in data for code in _CONTROLS)
    return None if has_controls or "\ufffe" in text or "\uffff" in text else data


def _stand_in_for(match: re.Match[str]) -> str:
    return _stand_in(ord(match[0]))


def _stand_in(code: int) -> str:
    if code < 32:
        return chr(_CONTROL_PICTURES + code)
    return mend_stray_bytes(chr(code)) if 0xDC80 <= code <= 0xDCFF else "\ufffd"


def _split_before_open_reference(text: str) -> tuple[str, str]:
    at = text.rfind("&", -_LONGEST_REFERENCE)
    return (text, "") if at < 0 else (text[:at], text[at:])
