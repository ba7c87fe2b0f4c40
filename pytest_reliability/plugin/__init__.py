"""The pytest plugin. Until an option turns it on, it only adds options, markers and a fixture."""

import pytest

from .fixture import fresh_random as fresh_random
from .options import add_options, is_on, our_options, runs_tests

_MARKERS = (
    "defect(*ids): a failure of this test stands for these defects (pytest-reliability).",
    "fresh_input: every execution tries different, random input (pytest-reliability).",
    "sampled_inputs: its cases are a sample of real use, so each is an input (pytest-reliability).",
)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Register the `--reliability-*` options."""
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    """Register the markers, and load the rest if an option asks for it."""
    for marker in _MARKERS:
        config.addinivalue_line("markers", marker)
    if (seed := our_options(config)["draw"]) is not None:
        from .drawing.repeats import NamedDraw

        config.pluginmanager.register(NamedDraw(seed), "reliability-named-draw")
    if is_on(config) and not runs_tests(config):
        from .junit_file import NoTestRuns

        config.pluginmanager.register(NoTestRuns(), "reliability-no-test-runs")
    elif is_on(config):
        from .importing import quick_imports

        with quick_imports():
            from .activation import activate
        activate(config)
