"""Speaking to GitHub's runner: annotations, outputs and the job summary."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal
from uuid import uuid4

from ..text.terminal import show
from ..text.wording import printable

Level = Literal["error", "warning", "notice"]

_IN_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTY = _IN_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def annotate(level: Level, message: str, title: str = "Reliability", **place: str) -> None:
    """Show a message on the run's page, and at a file and line if `place` gives them."""
    properties = ",".join(
        f"{name}={printable(value).translate(_IN_PROPERTY)}"
        for name, value in {"title": title, **place}.items()
    )
    text = "\n".join(map(printable, message.splitlines()))
    show(f"::{level} {properties}::{text.translate(_IN_MESSAGE)}")


def warn(message: str) -> None:
    """Show a warning on the run's page."""
    annotate("warning", message)


def set_outputs(outputs: Mapping[str, object]) -> None:
    """Hand values to later steps."""
    end = uuid4().hex
    _append("GITHUB_OUTPUT", "".join(f"{k}<<{end}\n{v}\n{end}\n" for k, v in outputs.items()))


def write_summary(markdown: str) -> None:
    """Append to the job's summary."""
    _append("GITHUB_STEP_SUMMARY", markdown)


def _append(variable: str, text: str) -> None:
    with Path(os.environ[variable]).open("ab") as file:
        file.write(text.encode("utf-8", "backslashreplace"))
