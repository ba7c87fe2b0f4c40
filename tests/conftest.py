import gc
import os
import sys
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings
from support import ROOT
from support.drivers import CommandLine, Suite, clean_environment

pytest_plugins = ["support.hosted_project"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

DATA = Path(os.environ.get("RELIABILITY_DATA", ROOT.parent / "shared" / "data")).resolve()


@pytest.fixture(scope="session", autouse=True)
def _same_environment_everywhere():
    with mock.patch.dict(os.environ, clean_environment(), clear=True):
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of outside data, which is not part of the project."""
    if not DATA.is_dir():
        pytest.skip("no outside data: set RELIABILITY_DATA to its folder")
    return DATA


@pytest.fixture(scope="session")
def retry_plugins():
    """The PYTHONPATH of flaky and pytest-retry, which cannot be installed beside each other."""
    if not (folder := Path(sys.prefix, "retry-plugins")).is_dir():
        pytest.skip("flaky and pytest-retry are missing: run tests/run.sh once")
    return str(folder)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty project, as the working directory."""
    (tmp_path / "pyproject.toml").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(project, capsys):
    return CommandLine(capsys)


@pytest.fixture
def suite(project):
    return Suite(project)


def pytest_collection_finish():
    """What is loaded by now lasts to the end, so no garbage collection need walk through it."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure, so that a missing browser or data file cannot pass unseen."""
    report = yield
    if report.skipped and os.environ.get("RELIABILITY_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"may not skip: {report.longrepr}"
    return report
