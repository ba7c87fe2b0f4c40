"""What the user asked of a session, checked before any test runs."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pytest

from ..errors import UsageError
from ..output.write import STANDARD_OUTPUT, Output, check_targets, requested_outputs
from ..settings.project import default_history, project_root
from ..settings.values import Settings
from .options import PREFIX, our_options
from .selection import splitter

DEFAULT_REPORT = Output("html", Path("reliability-report.html"))


@dataclass(frozen=True)
class Request:
    """The options of one session, with their defaults applied."""

    settings: Settings
    history: Path
    outputs: Sequence[Output]
    is_gate: bool
    phase: str
    revision: str
    """Empty unless the user named it."""
    environment: str
    shard: str
    seconds_to_draw: float
    """From the start of the session. It is 0 without `--reliability-until`."""

    @property
    def written(self) -> list[Path]:
        """The files that we write."""
        return [self.history, *(each.path for each in self.outputs)]


def shard_of(config: pytest.Config) -> str:
    """The shard that our option declares, or else that of a plugin which splits the suite."""
    return str(our_options(config)["shard"] or splitter(config)[1])


def read_request(config: pytest.Config, settings: Settings) -> Request:
    """Read the options, and refuse those that cannot work."""
    options = our_options(config)
    _check_root(config)
    settings.check_risk_is_a_chance()
    if options["until"]:
        _check_drawing(options, settings)
    start = config.invocation_params.dir
    outputs = requested_outputs(options) or [DEFAULT_REPORT]
    if any(output.path == STANDARD_OUTPUT for output in outputs):
        raise UsageError("standard output is pytest's. Give each report a file.")
    outputs = [replace(output, path=start / output.path) for output in outputs]
    history = start / (options["history"] or default_history(config.rootpath))
    junit_file = config.getoption("xmlpath", None)
    check_targets(outputs, [history, *([start / junit_file] if junit_file else [])])
    return Request(
        settings=settings,
        history=history,
        outputs=outputs,
        is_gate=options["gate"],
        phase=options["phase"] or "",
        revision=options["revision"] or "",
        environment=options["environment"] or _environment(),
        shard=shard_of(config),
        seconds_to_draw=options["until"] or 0,
    )


def _check_drawing(options: Mapping[str, Any], settings: Settings) -> None:
    if options["draw"] is not None:
        raise UsageError(f"{PREFIX}draw repeats one draw, so it cannot go with {PREFIX}until.")
    if settings.max_risk is None:
        raise UsageError(f"{PREFIX}until draws towards a max_risk. Set that in place of max_size.")
    if settings.repeats != "once":
        raise UsageError(f'{PREFIX}until counts each input once, so it needs repeats = "once".')


def _environment() -> str:
    runner = os.environ.get("TOX_ENV_NAME") or os.environ.get("NOX_CURRENT_SESSION")
    language = "py" if sys.implementation.name == "cpython" else sys.implementation.name
    python = f"{language}{sys.version_info.major}.{sys.version_info.minor}"
    return "-".join(filter(None, [sys.platform, python, runner]))


def _check_root(config: pytest.Config) -> None:
    """pytest picks its root before it knows our options, and takes their paths for test paths.

    Another root gives every test another name, and old tests would count as fresh inputs.
    """
    start, arguments = config.invocation_params.dir, config.invocation_params.args
    root = project_root(start)
    if config.rootpath.is_relative_to(root) or config.option.rootdir or config.option.inifilename:
        return
    for option, value in pairwise(arguments):
        is_ours = str(option).startswith(PREFIX) and value in our_options(config).values()
        path = Path(os.path.normpath(start / value))
        if is_ours and path.exists() and not path.is_relative_to(root):
            raise UsageError(
                f"pytest took {value} for a test path and moved its root to {config.rootpath}. "
                f"Write {option}={value}, with the equals sign."
            )
