import sqlite3
from contextlib import closing
from itertools import count

import pytest
from support.drivers import Suite, current_revision, green, write_junit

from pytest_reliability.history import measuring
from pytest_reliability.history.store import History
from pytest_reliability.runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change


def lines(many, name="x"):
    return "".join(f"{name}{number} = {number}\n" for number in range(many))


class Repository(Suite):
    """A project whose results are stored with `add`, in a history outside it."""

    def __init__(self, root, cli):
        super().__init__(root)
        self.history, self._cli, self._numbers = root.parent / "history.db", cli, count()

    def put(self, files):
        for name, content in files.items():
            (path := self.root / name).parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                path.unlink()
            else:
                path.write_bytes(content.encode())
        return self

    def add(self, revision, *options):
        results = write_junit(self.root.parent / "results.xml", green(1, next(self._numbers)))
        done = self._cli(
            "add", results, "--history", self.history, "--revision", revision, *options
        )
        assert done.status == 0, done.err
        return self.snapshot().changes[-1]

    def land(self, files):
        return self.add(self.put(files).commit())

    def edit(self, files):
        return self.add(current_revision(self.put(files).root))

    def snapshot(self):
        with History.open(self.history) as history:
            return history.snapshot()


@pytest.fixture
def repository(project, cli, monkeypatch):
    repository = Repository(project / "app", cli).put({"app.py": lines(30), "pyproject.toml": ""})
    monkeypatch.chdir(repository.root)
    assert repository.add(repository.commit()) == NO_CHANGE
    return repository


def test_only_the_products_lines_count(repository):
    steps = [
        ({}, NO_CHANGE),
        ({"README.md": "a", "tests/test_a.py": "a", ".github/ci.yml": "a"}, NO_CHANGE),
        ({"app.py": None, 'src/a "b"\n.py': lines(30)}, NO_CHANGE),
        ({'src/a "b"\n.py': None, "b.py": lines(29) + "y = 1\n"}, Change(2)),
        ({"api.py": "# @generated\n" + lines(9)}, NO_CHANGE),
        ({".gitattributes": "gen/** linguist-generated", "gen/a.py": "a"}, NO_CHANGE),
        ({"pyproject.toml": "[tool.pytest-reliability]\nmax_risk = 0.1"}, NO_CHANGE),
        ({"pyproject.toml": '[project]\ndependencies = ["a"]'}, UNKNOWN_SIZE),
        ({"logo.png": "\0", "c.py": lines(3, "z")}, Change(3, has_unknown_part=True)),
        ({"pkg/__init__.py": ""}, Change(1)),
        ({"b.py": None}, Change(30)),
    ]
    assert [repository.land(files) for files, _ in steps] == [change for _, change in steps]


def test_a_submodule_is_of_unknown_size(repository):
    inner = Suite(repository.root / "vendor")
    inner.write("", "a.py")
    inner.commit()
    assert repository.land({}) == UNKNOWN_SIZE
    inner.commit()
    assert repository.edit({}) == UNKNOWN_SIZE
    assert repository.land({}) == NO_CHANGE


def test_growing_edits_count_step_by_step_and_their_commit_is_no_change(repository):
    repository.git("config", "core.autocrlf", "true")
    assert repository.edit({"app.py": lines(40)}) == Change(10)
    assert repository.edit({"app.py": lines(43), "né w.py": "a = 1\r\n"}) == Change(4)
    assert repository.edit({"test_a.py": "a"}) == NO_CHANGE
    (repository.root / "link.py").symlink_to("app.py")
    assert repository.edit({"app.py": lines(41)}) == Change(3)
    assert repository.land({}) == NO_CHANGE
    assert repository.edit({"app.py": None}) == Change(41)
    assert repository.land({"app.py": lines(2)}) == Change(2)


def test_a_run_that_arrives_late_splits_the_change(repository, cli, monkeypatch):
    skipped = repository.put({"app.py": lines(35)}).commit()
    repository.git("tag", "v1")
    assert repository.land({"app.py": lines(42)}) == Change(12)
    monkeypatch.chdir(repository.root.parent)
    repository.add(skipped)
    assert repository.snapshot().changes == [NO_CHANGE, UNKNOWN_SIZE, UNKNOWN_SIZE]
    monkeypatch.chdir(repository.root)
    repository.add("v1")
    assert repository.snapshot().changes == [NO_CHANGE, Change(5), NO_CHANGE, Change(7)]


def test_a_shallow_clone_knows_no_change_and_a_merge_brings_the_sizes(repository, cli, monkeypatch):
    def in_shallow_clone(files):
        commit = repository.put(files).commit()
        clone = repository.root.with_name(commit)
        repository.git("clone", "--quiet", "--depth=1", repository.root.as_uri(), clone)
        monkeypatch.chdir(clone)
        return repository.add(commit)

    renamed = {"app.py": None, "b.py": lines(30), "c.py": "# @generated", "docs/a.md": "a"}
    assert in_shallow_clone(renamed) == NO_CHANGE
    assert in_shallow_clone({"b.py": lines(31)}) == UNKNOWN_SIZE
    full = repository.history.with_name("full.db")
    monkeypatch.chdir(repository.root)
    cli("merge", repository.history, "--history", full)
    with History.open(repository.history) as history:
        history.merge([full])
    assert repository.snapshot().changes == [NO_CHANGE, NO_CHANGE, Change(1)]


def test_a_partial_clone_fetches_nothing(repository, monkeypatch):
    commit = repository.put({"app.py": lines(31)}).commit()
    repository.git("config", "uploadpack.allowFilter", "true")
    clone = Suite(repository.root.with_name("partial"))
    repository.git("clone", "--quiet", "--filter=blob:none", repository.root.as_uri(), clone.root)
    before = clone.git("count-objects", "-v")
    monkeypatch.chdir(clone.root)
    assert repository.add(commit) == repository.add("a" * 40) == UNKNOWN_SIZE
    assert clone.git("count-objects", "-v") == before


def test_a_project_in_a_subfolder_counts_its_own_files(repository, monkeypatch):
    repository.history.unlink()
    repository.put({"examples/a/pyproject.toml": "", "examples/a/a.py": lines(2)})
    monkeypatch.chdir(repository.root / "examples/a")
    repository.land({})
    assert repository.land({"app.py": "", "examples/a/docs/a.py": "a"}) == NO_CHANGE
    assert repository.edit({"examples/a/a.py": lines(5)}) == Change(3)
    assert repository.land({"uv.lock": "a"}) == UNKNOWN_SIZE


def test_a_folder_of_tests_is_about_the_code_around_it(repository, monkeypatch):
    repository.put({"tests/pytest.ini": "", "tests/helpers.py": "a"})
    monkeypatch.chdir(repository.root / "tests")
    assert repository.land({"app.py": lines(31)}) == Change(1)


def test_an_old_history_is_measured_so_far_back(repository, cli, monkeypatch):
    for many in (31, 33, 36):
        repository.land({"app.py": lines(many)})
    with closing(sqlite3.connect(repository.history)) as db:
        db.executescript("DELETE FROM digests; DELETE FROM change_sizes")
    monkeypatch.setattr(measuring, "MOST_STEPS", 2)
    cli("phases", "--history", repository.history)
    assert repository.snapshot().changes == [NO_CHANGE, UNKNOWN_SIZE, Change(2), Change(3)]


def test_a_stated_size_overrides_git(repository, cli):
    commit = repository.put({"app.py": lines(31)}).commit()
    assert repository.add(commit, "--changed-lines", 70) == Change(70)
    assert repository.add(commit) == Change(70)
    assert repository.add("", "--changed-lines", 0) == NO_CHANGE
    assert repository.add("") is None
    assert "not a whole number" in cli("add", "a.xml", "--changed-lines=-1").err
    repository.put({"a.csv": "phase,inputs,new_defects\na,5,1\nb,5,1"})
    assert "hold 2 phases" in cli("add", "a.csv", "--changed-lines", 1).err


def test_the_same_green_file_with_another_size_is_another_phase(cli, project):
    write_junit(project / "a.xml", green(2))
    outputs = [cli("add", "a.xml", "--changed-lines", size).out for size in (5, 9, 9)]
    assert [each.split()[0] for each in outputs] == ["Added", "Added", "Nothing"]


def test_the_same_product_asks_more_than_a_change_of_no_lines(repository):
    repository.land({"tests/test_a.py": "a"})
    repository.edit({"tests/test_a.py": "b"})
    repository.land({"app.py": None, "b.py": lines(30)})
    repository.land({"c.py": "# @generated"})
    snapshot = repository.snapshot()
    same = map(snapshot.has_same_product, snapshot.runs, snapshot.runs[1:])
    assert (list(same), set(snapshot.changes)) == ([True, True, False, False], {NO_CHANGE})


def test_the_plugin_measures_even_a_killed_run_and_its_file_carries_the_digests(suite, cli):
    def changes(path=suite.root / ".reliability/history.db"):
        with History.open(path) as history:
            return history.snapshot().changes

    suite.write(lines(3), "app.py")
    suite.write("import os\ndef test_a(): 'DIE' in os.environ and os._exit(9)")
    first = suite.commit()
    cli("add", write_junit(suite.root / "junit.xml", green(1)), "--revision", first)
    suite.write(lines(8), "app.py")
    suite.pytest("--reliability-report", DIE="1")
    suite.write(lines(10), "app.py")
    suite.record("--junitxml=out.xml")
    assert changes() == [NO_CHANGE, Change(5), Change(2)]
    last = suite.commit()
    other = suite.root / ".reliability/other.db"
    cli("add", "out.xml", "--history", other)
    cli("add", "junit.xml", "--revision", last, "--history", other)
    assert changes(other) == [NO_CHANGE, NO_CHANGE]
