"""Putting a test's seeds into its reports: for the user to read, and for the history to keep."""

import os
import shlex
from collections.abc import Generator

import pytest

from .options import is_on

USED_SEED = pytest.StashKey[str]()
"""What repeats the test's latest execution, if anything does."""
REPEATED_SEEDS = pytest.StashKey[tuple[str, ...]]()
"""Set for a test whose ordinary run repeats a draw: all the seeds of that draw's failure."""
PASSED_SEEDS = pytest.StashKey[list[int]]()
"""The `key_of_seeds` of each of the test's stored failures that it has repeated without failing."""
PASSED_SEEDS_ATTRIBUTE = "reliability_passed_seeds"
"""That of the report which carries them: as text, since xdist cannot send every number."""
WAITING_SEEDS = "reliability_waiting_seeds"
"""Under this key, xdist's controller hands the stored seeds to its workers."""

_PLUGIN = "reliability-seed-notes"


def note_seed(item: pytest.Item, seed: str) -> None:
    """Say what repeats this execution of the test. Suites without seeds pay for no hook."""
    item.stash[USED_SEED] = seed
    if not item.config.pluginmanager.has_plugin(_PLUGIN):
        item.config.pluginmanager.register(_SeedNotes(is_on(item.config)), _PLUGIN)


def how_to_repeat(config: pytest.Config, node_id: str, seed: str) -> tuple[str, str]:
    """The title and the text of a section of a report."""
    file, separator, rest = node_id.partition("::")
    path = os.path.relpath(config.rootpath / file, config.invocation_params.dir)
    test = shlex.quote(path + separator + rest)
    return "Repeat this draw", f"pytest {test} --reliability-draw={seed}"


class _SeedNotes:
    def __init__(self, is_recorded: bool) -> None:
        self._is_recorded = is_recorded
        self._test = self._failed_seed = ""

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if report.when == "setup":  # Schemathesis alters the node ID while a test runs.
            self._test = item.nodeid
        if report.failed and (seed := item.stash.get(USED_SEED, "")):
            report.sections.append(how_to_repeat(item.config, self._test or item.nodeid, seed))
            self._failed_seed = seed
        if report.when == "teardown":
            if self._is_recorded:
                self._describe(item, report)
            self._failed_seed = ""
        return report

    def _describe(self, item: pytest.Item, report: pytest.TestReport) -> None:
        """The last report's properties are those that the recorder and the JUnit file take."""
        from ..readers.properties import EXAMPLES, FRESH_INPUT, SEED

        if repeated := item.stash.get(REPEATED_SEEDS, ()):
            seeds = " ".join(repeated)
            report.user_properties += [(FRESH_INPUT, "true"), (EXAMPLES, 0), (SEED, seeds)]
        elif self._failed_seed and (FRESH_INPUT, "true") in report.user_properties:
            report.user_properties.append((SEED, self._failed_seed))
        if passed := item.stash.get(PASSED_SEEDS, None):
            setattr(report, PASSED_SEEDS_ATTRIBUTE, list(map(str, passed)))
