"""Files, and the files inside zip and gzip archives, as sources."""

import gzip
import io
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, cast

from ..errors import InputError
from ..settings.values import ReadOptions
from . import limits
from .limits import MB, in_megabytes
from .source import Source, head_of

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_MAGIC = b"\x1f\x8b"
_OFFICE_MEMBERS = {"/[Content_Types].xml", "/mimetype"}
_ENCRYPTED_FLAG = 1
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn what the system and the decompressors raise into our own error."""
    try:
        yield
    except _DAMAGE as error:
        raise _damaged(name, error) from error
    except OSError as error:
        cause = f"cannot be read ({error.strerror or error}). Check the path and its permissions."
        raise InputError(name, cause) from error


def _damaged(name: str, error: Exception) -> InputError:
    return InputError(name, f"the archive is damaged or cut short ({error}). Fetch it again.")


def file_source(path: Path, options: ReadOptions) -> Source:
    """A file or a pipe as a source."""
    with reading(str(path)):
        if path.is_file():
            return Source(str(path), lambda: path.open("rb"), path.stat().st_size, options)
        with path.open("rb") as pipe:  # It can be read only once, and readers open it again.
            content = pipe.read(limits.MAX_TABLE_BYTES + 1)
    if len(content) > limits.MAX_TABLE_BYTES:
        limit = in_megabytes(limits.MAX_TABLE_BYTES)
        raise InputError(str(path), f"is over the limit of {limit} for a pipe. Save it as a file.")
    return Source(str(path), partial(io.BytesIO, content), len(content), options)


class Unpacker:
    """Opens one file on disk. Archives within it draw on the same allowance of bytes and files."""

    def __init__(self, outermost: Source, stack: ExitStack) -> None:
        self._outermost = outermost
        self._stack = stack
        self._allowance = limits.unpacking_allowance(outermost.size)
        self._bytes = 0
        self._members = 0

    def gunzipped(self, source: Source) -> Source:
        """The source itself unless it is gzipped."""
        with reading(source.name):
            if head_of(source, 2) != _GZIP_MAGIC:
                return source
            unpacked = replace(source, open=lambda: cast("IO[bytes]", _Gunzipped(source.open())))
            before = self._bytes
            # Its stated size cannot be trusted, and measuring is far quicker than parsing.
            with unpacked.open() as stream:
                while chunk := stream.read(MB):
                    self._spend(len(chunk))
        return replace(unpacked, size=self._bytes - before)

    def members(self, source: Source, depth: int) -> list[Source] | None:
        """The files in a zip archive; None for anything else, workbooks included."""
        with reading(source.name):
            if source.suffix != ".zip" and not head_of(source, 4).startswith(ZIP_MAGIC):
                return None
        if depth >= limits.MAX_ARCHIVE_DEPTH:
            cause = f"archives nest deeper than the limit of {limits.MAX_ARCHIVE_DEPTH}"
            raise InputError(source.name, f"{cause}. Unpack the outer ones first.")
        parts = self.parts(source)
        is_document = any(part.name[len(source.name) :] in _OFFICE_MEMBERS for part in parts)
        return None if is_document else parts

    def parts(self, source: Source) -> list[Source]:
        """The files in a zip archive, counted against the limits."""
        with reading(source.name):
            archive = self._open_zip(source)
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        self._spend(sum(entry.file_size for entry in entries), len(entries))
        return [_member(source, archive, entry) for entry in entries]

    def _open_zip(self, source: Source) -> zipfile.ZipFile:
        stream = self._stack.enter_context(source.open())
        if source is not self._outermost:  # Seeking in a compressed stream starts it over.
            copy = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            shutil.copyfileobj(stream, copy)
            stream = copy
        try:
            return self._stack.enter_context(zipfile.ZipFile(stream))
        except (ValueError, OverflowError) as error:
            raise _damaged(source.name, error) from error

    def _spend(self, size: int, members: int = 0) -> None:
        self._bytes += size
        self._members += members
        if self._bytes > self._allowance:
            cause = f"unpacks to more than the limit of {in_megabytes(self._allowance)}"
        elif self._members > limits.MAX_ARCHIVE_MEMBERS:
            cause = f"holds more than the limit of {limits.MAX_ARCHIVE_MEMBERS:,} files"
        else:
            return
        raise InputError(self._outermost.name, f"{cause}. If you trust it, unpack it yourself.")


def _member(parent: Source, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Source:
    name = f"{parent.name}/{entry.filename}".replace("\\", "/")
    if entry.flag_bits & _ENCRYPTED_FLAG:
        raise InputError(name, "is encrypted. Unpack the archive first.")
    # Python bounds the memory of no other method.
    if entry.compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError(name, "is compressed by an unusual method. Unpack the archive first.")

    def open_member() -> IO[bytes]:
        try:
            return archive.open(entry)
        except (ValueError, OverflowError) as error:
            raise _damaged(name, error) from error

    return Source(name, open_member, entry.file_size, parent.options)


class _Gunzipped(gzip.GzipFile):
    """Unlike its base, it closes the stream that it reads."""

    def __init__(self, packed: IO[bytes]) -> None:
        super().__init__(fileobj=packed, mode="rb")
        self._packed = packed

    def close(self) -> None:
        super().close()
        self._packed.close()
