import pytest

from pytest_reliability.readers.discovery.paths import read_paths
from pytest_reliability.settings.values import ReadOptions


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file under a fresh working folder, and returns its name."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def read_xml(write):
    def read_xml(content, **options):
        (run,) = read_paths([write("report.xml", content)], ReadOptions(**options))
        return run

    return read_xml


@pytest.fixture
def read_table(write):
    def read_table(content, name="table.csv", **options):
        return read_paths([write(name, content)], ReadOptions(**options))

    return read_table
