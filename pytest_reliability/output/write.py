"""Rendering an `Assessment`, and writing it where the user asked."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from ..errors import UsageError
from ..hooks import plugin_manager
from ..settings.keys import GATE_SUITE, OUTPUT_FORMATS

if TYPE_CHECKING:
    from ..assessment.types import Assessment

STANDARD_OUTPUT = Path("-")


@dataclass(frozen=True)
class Output:
    """A report that the user asked for, and where it goes."""

    format: str
    path: Path


def requested_outputs(options: Mapping[str, Any]) -> list[Output]:
    """The outputs from `--html PATH` and the like, and from each `--output FORMAT=PATH`."""
    outputs = [Output(name, Path(options[name])) for name in OUTPUT_FORMATS if options.get(name)]
    for pair in options.get("output") or ():
        format, _, path = pair.partition("=")
        if not (format and path):
            raise UsageError(f"an output is written FORMAT=PATH, not {pair!r}.")
        outputs.append(Output(format, Path(path)))
    return outputs


def check_targets(outputs: Sequence[Output], inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, to write over an input or another output."""
    taken = {os.path.realpath(path) for path in inputs}
    for output in outputs:
        target = os.path.realpath(output.path)
        if target in taken or output.path.is_dir():
            raise UsageError(
                f"{output.path} is a folder, an input or another output. "
                f"Choose another path for the {output.format} report."
            )
        if output.format == "junit" and _holds_other_than_gate(output.path):
            raise UsageError(
                f"{output.path} exists, and the gate's rules would be written over it. Choose "
                "another path for them. To read test results, name their file without an option."
            )
        taken.add(target)


def _holds_other_than_gate(path: Path) -> bool:
    """`--junit results.xml` is easily taken for the way to read results."""
    if path == STANDARD_OUTPUT or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            opening = file.read(512)
    except OSError:
        return True
    return bool(opening) and f'<testsuites name="{GATE_SUITE}"'.encode() not in opening


def render(assessment: "Assessment", format: str) -> str:
    """The report in a format, from whichever reporter writes it."""
    report: str | None = plugin_manager().hook.reliability_render(
        assessment=assessment, format=format
    )
    if report is None:
        raise UsageError(f"no reporter writes the format {format!r}. Is its extension installed?")
    return report


def write_outputs(assessment: "Assessment", outputs: Sequence[Output]) -> None:
    """Render all of them before writing any, so that an unknown format writes nothing."""
    reports = [render(assessment, output.format) for output in outputs]
    for output, report in zip(outputs, reports, strict=True):
        content = report.encode("utf-8", "backslashreplace")
        if output.path == STANDARD_OUTPUT:
            _write_bytes(sys.stdout, content)
        else:
            write_file(output.path, content)


def write_file(path: Path, content: bytes) -> None:
    """Write a file, making its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}.") from error


def _write_bytes(stream: TextIO, content: bytes) -> None:
    """A report is UTF-8, whatever the console is."""
    stream.flush()
    if hasattr(stream, "buffer"):
        stream.buffer.write(content)
    else:
        stream.write(content.decode())
