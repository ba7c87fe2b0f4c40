"""The `--reliability-*` options."""

import re
from argparse import ArgumentTypeError
from typing import Any

import pytest

from ..settings.keys import ANALYSIS_KEYS, OUTPUT_FORMATS, PLUGIN_KEYS, shard

PREFIX = "--reliability-"

_SWITCHES = ("report", "gate", "until", "phase", "history", "output", *OUTPUT_FORMATS)
_RUNS_NO_TESTS = (
    "collectonly",
    "setuponly",
    "setupplan",
    "showfixtures",
    "show_fixtures_per_test",
    "cacheshow",
    "markers",
    "help",
)
_DURATION = re.compile("".join(rf"(?:([0-9]{{1,9}}(?:\.[0-9]+)?){unit})?" for unit in "hms"))


def duration(text: str) -> float:
    """An argparse type for `90s`, `10m` or `1h30m`, in seconds."""
    match = _DURATION.fullmatch(text)
    hours, minutes, seconds = (float(each or 0) for each in match.groups()) if match else (0, 0, 0)
    if not hours + minutes + seconds:
        raise ArgumentTypeError(f"write a time with its unit, such as 90s, 10m or 2h, not {text!r}")
    return 3600 * hours + 60 * minutes + seconds


def add_options(parser: pytest.Parser) -> None:
    """Add our options, and one for each setting."""
    group = parser.getgroup("reliability", "reliability estimates")

    def add(name: str, help: str, **attributes: Any) -> None:
        group.addoption(PREFIX + name, help=help, **attributes)

    add("report", "record this run and write reliability-report.html", action="store_true")
    add("gate", "the same, and exit 1 unless the verdict is pass", action="store_true")
    add(
        "until",
        "record and report, after drawing random inputs until the target is met, a defect is found "
        "or this time is up, such as 90s, 10m or 2h",
        metavar="DURATION",
        type=duration,
    )
    add("draw", "repeat the draw that a failure printed this seed for", metavar="SEED")
    for name, description in OUTPUT_FORMATS.items():
        add(name, f"write {description}", metavar="PATH")
    add("output", "write an extension's format", metavar="FORMAT=PATH", action="append")
    add("phase", "this run's phase (default: one for each git revision)", metavar="NAME")
    add("history", "default: .reliability/history.db under the root directory", metavar="PATH")
    add("revision", "the version under test (default: the git revision)", metavar="NAME")
    add("environment", "this matrix job (default: the platform and Python)", metavar="NAME")
    add("shard", "the part of the suite that this job runs", metavar="2/4", type=shard)
    for key in (*ANALYSIS_KEYS, *PLUGIN_KEYS):
        add(key.dashed, key.help, **key.kind.option)


def our_options(config: pytest.Config) -> dict[str, Any]:
    """The values of our options, by their names without the prefix."""
    return {
        name.removeprefix("reliability_"): value
        for name, value in vars(config.option).items()
        if name.startswith("reliability_")
    }


def is_on(config: pytest.Config) -> bool:
    """Whether an option turns the plugin on."""
    options = our_options(config)
    return any(options[name] for name in _SWITCHES)


def runs_tests(config: pytest.Config) -> bool:
    """Whether the session runs tests, and does not just list them or set them up."""
    return not any(config.getoption(name, None) for name in _RUNS_NO_TESTS)
