"""What a pytest session set out to run, and how far it got."""

from collections.abc import Iterator
from itertools import pairwise

import pytest

from ..rules.completeness import PytestSession
from .recorder import Recorder

_CUT_SHORT: dict[int, str] = {
    pytest.ExitCode.INTERRUPTED: "the run was interrupted",
    pytest.ExitCode.INTERNAL_ERROR: "pytest had an internal error",
}


def describe_session(
    session: pytest.Session, recorder: Recorder, *, is_shard: bool
) -> PytestSession:
    """The facts from which `rules.completeness` tells whether the session was complete."""
    config = session.config
    return PytestSession(
        collected=len(recorder.collected),
        unfinished=recorder.unfinished(),
        has_collection_errors=bool(recorder.collection_errors),
        cut_short=_CUT_SHORT.get(session.exitstatus, ""),
        is_shard=is_shard,
        rerun_options=[f"--{name}" for name in ("lf", "stepwise") if config.getoption(name, None)],
        selectors=list(_selectors(config)),
    )


def _selectors(config: pytest.Config) -> Iterator[str]:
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
    """Whether paths or marks picked the tests. They may still be the whole suite."""
    option = config.option
    has_paths = config.args_source is pytest.Config.ArgsSource.ARGS
    is_below_root = config.invocation_params.dir != config.rootpath
    has_filter = option.markexpr or option.ignore or option.ignore_glob or recorder.has_deselected
    return bool(has_paths or is_below_root or has_filter)
