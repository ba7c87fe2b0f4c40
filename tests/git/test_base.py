import pytest
from support.coverage_samples import CART, Repository

from pytest_reliability.git.base import NoBaseError, Question, diff_in, pull_request_target
from pytest_reliability.git.command import Git
from pytest_reliability.git.hunks import edits_between, uncommitted_edits
from pytest_reliability.runs.coverage import Edit, Hunk


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """first, v1, fork and then main; from the fork, topic, which has two tags."""
    repository, commits = Repository(tmp_path_factory.mktemp("origin")), {}
    repository.git("init", "--quiet", "--initial-branch=main")
    for name in ("first", "v1", "fork", "main", "topic"):
        if name == "topic":
            repository.git("checkout", "--quiet", "-b", "topic", commits["fork"])
        commits[name] = repository.put({f"{name}.py": "a = 1\n"}).commit()
    for tag, name in (("v1", "v1"), ("v2", "topic"), ("latest", "topic")):
        repository.git("tag", tag, commits[name])
    return repository, commits


def find(folder, commit, *, target="", has_edits=False, setting="", recorded=()):
    return diff_in(Git(folder), target, Question(commit, has_edits, setting, recorded, [".py"]))


@pytest.mark.parametrize(
    ("asked", "base", "kind"),
    [
        ({}, "v1", "tag"),
        ({"has_edits": True}, "topic", "tag"),
        ({"target": "main"}, "fork", "pull request"),
        ({"target": "main", "setting": "v1~1"}, "first", "setting"),
        ({"setting": "main"}, "fork", "setting"),
    ],
)
def test_the_base(history, asked, base, kind):
    repository, commits = history
    found = find(repository.root, commits["topic"], **asked)
    assert (found.base, found.kind) == (commits[base], kind)
    assert "main.py" not in found.edits


def test_without_a_tag_it_is_the_first_recorded_revision_that_git_has(history):
    repository, commits = history
    found = find(repository.root, commits["v1"], recorded=["abc1234", *commits.values()])
    assert (found.base, list(found.edits)) == (commits["first"], ["v1.py"])


@pytest.mark.parametrize("name", ["mian", "--output=x", "a\nb"])
def test_a_base_that_git_lacks(history, name):
    with pytest.raises(NoBaseError, match="git knows no"):
        find(history[0].root, history[1]["topic"], setting=name)


def test_a_shallow_clone_says_what_to_do(history, tmp_path):
    repository, commits = history
    repository.git("clone", "--quiet", "--depth=1", repository.root.as_uri(), tmp_path)
    for asked in ({}, {"target": "main"}, {"setting": "v1"}):
        with pytest.raises(NoBaseError, match=r"too shallow.*git fetch --unshallow --tags"):
            find(tmp_path, commits["topic"], recorded=[commits["topic"]], **asked)
    Repository(tmp_path).git("fetch", "--quiet", "--unshallow", "--tags")
    assert find(tmp_path, commits["topic"]).name == "v1"
    with pytest.raises(NoBaseError, match="`git fetch origin main:refs/remotes/origin/main`"):
        find(tmp_path, commits["topic"], target="main")
    Repository(tmp_path).git("fetch", "--quiet", "origin", "main:refs/remotes/origin/main")
    assert find(tmp_path, commits["topic"], target="main").base == commits["fork"]


def test_ci_systems_name_the_target(monkeypatch):
    assert pull_request_target() == ""
    monkeypatch.setenv("SYSTEM_PULLREQUEST_TARGETBRANCH", "refs/heads/release/1")
    assert pull_request_target() == "release/1"


def test_edits_follow_moves_and_odd_names_whether_committed_or_not(tmp_path):
    repository, git, odd = Repository(tmp_path), Git(tmp_path), "my café.py"
    base = repository.put({"old.py": CART, "dos.py": "a\nb\n", odd: "a\nb\nc\n"}).commit()
    for setting in ("diff.noprefix=true", "diff.renames=false", "diff.interHunkContext=9"):
        repository.git("config", *setting.split("="))
    (tmp_path / "old.py").unlink()
    moved = CART.replace("fee = 1", "fee = 2")
    repository.put({"moved.py": moved, "new.py": "a", "dos.py": "a\r\nb\r\n", "notes.txt": "a"})
    repository.put({odd: "++ b/x.py\n@@ -1 +1 @@\na\nb\n"})
    expected = {
        "moved.py": Edit("old.py", (Hunk(9, 1, 9, 1),)),
        "new.py": Edit("", (Hunk(1, 0, 1, 1),)),
        odd: Edit(odd, (Hunk(1, 0, 1, 2), Hunk(3, 1, 5, 0))),
    }
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert uncommitted_edits(git, base, ["moved.py", "new.py"], [".py"]) == expected
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
    assert edits_between(git, base, repository.commit(), [".py"]) == expected
