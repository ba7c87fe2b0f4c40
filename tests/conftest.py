import os
from pathlib import Path

import pytest
from drivers import CommandLine, Suite
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("RELIABILITY_DATA", ROOT.parent / "shared" / "data")).resolve()


@pytest.fixture(scope="session")
def data():
    """The folder of outside data, which is not part of the project."""
    if not DATA.is_dir():
        pytest.skip("no outside data: set RELIABILITY_DATA to its folder")
    return DATA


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
