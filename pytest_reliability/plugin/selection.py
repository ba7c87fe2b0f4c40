"""Whether a pytest session set out to run the whole suite, and did."""

from collections.abc import Iterator
from itertools import pairwise

import pytest

from ..text.wording import counted
from .recorder import Recorder

_CUT_SHORT = {
    pytest.ExitCode.INTERRUPTED: "the run was interrupted",
    pytest.ExitCode.INTERNAL_ERROR: "pytest had an internal error",
}


def shortfalls(session: pytest.Session, recorder: Recorder, *, is_shard: bool) -> Iterator[str]:
    """Collection errors apart."""
    if not recorder.collection_errors:
        if unfinished := recorder.unfinished():
            yield f"{unfinished:,} of {counted(len(recorder.collected), 'test')} did not finish"
        elif session.exitstatus in _CUT_SHORT:
            yield _CUT_SHORT[pytest.ExitCode(session.exitstatus)]
        elif not recorder.collected and not is_shard:
            yield "no test was collected"
    if selectors := list(_selectors(session.config, is_shard=is_shard)):
        yield f"only the tests selected by {' and '.join(selectors)} ran"


def _selectors(config: pytest.Config, *, is_shard: bool) -> Iterator[str]:
    if config.getoption("lf", None):
        yield "--lf"
    if config.getoption("stepwise", None):
        yield "--stepwise"
    if is_shard:
        return
    # What the project's own configuration always leaves out is no part of its suite.
    if config.option.keyword not in ("", *_configured(config, "-k")):
        yield "-k"
    if set(config.option.deselect or ()) - set(_configured(config, "--deselect")):
        yield "--deselect"
    if any("::" in argument for argument in config.args):
        yield "name"


def _configured(config: pytest.Config, option: str) -> Iterator[str]:
    """The option's values in the project's `addopts`."""
    for before, argument in pairwise(["", *config.getini("addopts")]):
        if before == option:
            yield argument
        elif argument.startswith(option):
            yield argument.removeprefix(option).removeprefix("=")


def is_narrowed(config: pytest.Config, recorder: Recorder) -> bool:
    option = config.option
    has_paths = config.args_source is pytest.Config.ArgsSource.ARGS
    is_below_root = config.invocation_params.dir != config.rootpath
    has_filter = option.markexpr or option.ignore or option.ignore_glob or recorder.has_deselected
    return bool(has_paths or is_below_root or has_filter)
