"""Turning the plugin on: check what was asked before any test runs, then register its parts."""

import os
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pytest

from ..errors import ReliabilityError, UsageError
from ..git.revision import current_revision
from ..output.write import STANDARD_OUTPUT, Output, check_targets, requested_outputs
from ..settings.project import default_history, load_settings, project_root
from ..settings.values import Settings
from ..text.wording import printable
from .faults import Faults
from .hypothesis_examples import ExampleCounter
from .marks import Annotator
from .options import PREFIX, our_options
from .recorder import DeselectionRelay, Recorder
from .session import Request, Session

DEFAULT_REPORT = Output("html", Path("reliability-report.html"))


def activate(config: pytest.Config) -> None:
    """Register the parts that this process needs: an xdist worker records nothing itself."""
    options, faults = our_options(config), Faults()
    is_worker = hasattr(config, "workerinput")
    try:
        settings = load_settings(config.rootpath, options, PREFIX)
        request = None if is_worker else _request(config, options, settings)
    except ReliabilityError as error:
        raise pytest.UsageError(f"pytest-reliability: {printable(str(error))}") from error
    register = config.pluginmanager.register
    register(Annotator(faults), "reliability-marks")
    if settings.hypothesis_examples:
        register(ExampleCounter(faults), "reliability-hypothesis")
    if request:
        recorder = Recorder(faults)
        register(recorder, "reliability-recorder")
        register(Session(request, recorder, faults), "reliability-session")
    else:
        register(DeselectionRelay(getattr(config, "workeroutput", {})), "reliability-relay")


def _request(config: pytest.Config, options: dict[str, Any], settings: Settings) -> Request:
    _check_root(config)
    settings.check_risk_is_a_chance()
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
        revision=options["revision"]
        or current_revision(config.rootpath, [history, *(each.path for each in outputs)]),
        environment=options["environment"] or _environment(),
        shard=options["shard"] or "",
    )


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
