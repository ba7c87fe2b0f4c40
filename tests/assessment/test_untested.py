"""The rule on untested changes, through the command."""

import sqlite3
from contextlib import closing

import pytest
from support.coverage_samples import CART, CART_LINES, Repository, lcov
from support.drivers import green, write_junit

ALL_RAN = dict.fromkeys(CART_LINES, 1)
LOOSE = ("--max-risk", "0.5")


@pytest.fixture
def repository(project):
    """A release, and then a commit that adds lines 8 to 10."""
    repository = Repository(project)
    repository.release({"shop/cart.py": CART.partition("\n\n\n")[0] + "\n"})
    repository.head = repository.put({"shop/cart.py": CART}).commit()
    write_junit(project / "results.xml", green(50))
    return repository


def coverage(repository, lines=CART_LINES, path="shop/cart.py"):
    repository.put({"cov.info": lcov({path: lines})})
    return "--coverage", "cov.info"


def row(report):
    [found] = (rule for rule in report["verdict"]["rules"] if rule["name"] == "untested change")
    return found["passed"], found["observed"]


def test_without_coverage_it_does_not_block(cli, repository):
    report = cli.json("results.xml", *LOOSE)
    assert row(report) == (True, "not measured")
    assert (report["verdict"]["status"], report["untested_change"]) == ("pass", None)


def test_every_output_lists_the_lines(cli, repository):
    repository.put({"shop/<b>new.py": "a = 1\n", "web/a.js": "f()\n", "tests/test_a.py": "a = 1\n"})
    outputs = ("--html", "report.html", "--markdown", "report.md")
    status, out, _ = cli("gate", "results.xml", *coverage(repository), *LOOSE, *outputs)
    assert status == 3
    assert "NO  3 of 4 (75%) since v1" in out
    assert "  shop/cart.py: 9-10\n  shop/<b>new.py: 1 (not in the coverage)\n" in out
    assert "outside what coverage measures: web/a.js" in out
    for name in ("report.html", "report.md"):
        text = (repository.root / name).read_text(encoding="utf-8")
        assert "9-10" in text
        assert "<b>new" not in text
    change = cli.json("results.xml", *coverage(repository))["untested_change"]
    assert change["base"] == repository.git("rev-parse", "v1")
    assert change["files"][0] == {
        "path": "shop/cart.py",
        "changed": 3,
        "untested": 2,
        "lines": [[9, 10]],
        "in_coverage": True,
    }


def test_settings_apply_to_stored_coverage_after_the_edits_are_gone(cli, repository):
    repository.put({"shop/new.py": "a = 1\n"})
    assert cli("add", "results.xml", *coverage(repository)).status == 0
    (repository.root / "shop/new.py").unlink()
    assert row(cli.json("--max-untested-change", "0.75")) == (True, "3 of 4 (75%) since v1")
    assert row(cli.json("--base", "HEAD")) == (
        False,
        f"1 of 1 (100%) since {repository.head[:7]} (HEAD)",
    )
    assert row(cli.json("--base", "v0")) == (False, "unknown: git knows no 'v0'")
    assert row(cli.json("--base", "v0", "--max-untested-change", "1"))[0]


def test_jobs_unite_through_merge_and_a_rerun_takes_nothing_away(cli, repository):
    def add(environment, *more):
        options = ("--revision", repository.head, "--environment", environment)
        assert cli("add", "results.xml", *options, *more).status == 0

    add("linux", *coverage(repository, CART_LINES | {9: 1}))
    add("windows")
    write_junit(repository.root / "results.xml", green(51))
    add("linux")
    report = cli.json(*LOOSE)
    assert row(report) == (False, "1 of 3 (33.4%) since v1")
    assert "Give the coverage of windows too" in report["verdict"]["advice"][1]
    assert row(cli.json(*coverage(repository, CART_LINES | {10: 1})))[0]
    # The other history has a run that this one has too, but with coverage.
    add("linux", "--history", "other.db", *coverage(repository, CART_LINES | {10: 1}))
    assert "1 run changed" in cli("merge", "other.db").out
    assert "0 runs changed" in cli("merge", "other.db").out
    status, out, _ = cli("gate", *LOOSE)
    assert status == 0
    assert "Tests ran every line that has changed since v1." in out


def test_coverage_holds_until_the_product_changes(cli, repository):
    def after(files):
        assert cli("add", "results.xml", "--revision", repository.put(files).commit()).status == 0
        return row(cli.json())

    assert (
        cli("add", "results.xml", "--revision", repository.head, *coverage(repository)).status == 0
    )
    (repository.root / "cov.info").unlink()
    assert after({"README.md": "A shop.\n"}) == (False, "2 of 3 (66.7%) since v1")
    assert after({"shop/tax.py": "RATE = 1\n"}) == (True, "not measured")


def test_bad_coverage_loses_no_results_and_blocks_until_it_is_mended(cli, repository):
    status, out, err = cli("add", "results.xml", *coverage(repository, path="/else/where.py"))
    assert status == 2
    assert "50 tests" in out
    assert "none of its paths" in err
    assert cli("gate", *LOOSE).status == 3
    assert cli("gate", "--coverage", "cov.info").status == 2
    assert cli("add", "results.xml", *coverage(repository, ALL_RAN)).status == 0
    assert cli("gate", *LOOSE).status == 0


def test_without_a_tag_changes_are_measured_from_the_first_run(cli, repository):
    repository.git("tag", "--delete", "v1")
    assert (
        "no pull request, earlier tag or history"
        in row(cli.json("results.xml", *coverage(repository)))[1]
    )
    cli("add", "results.xml", *coverage(repository))
    assert "no-base" in [notice["code"] for notice in cli.json()["notices"]]
    repository.put({"shop/cart.py": CART.replace("1", "2")}).commit()
    cli("add", write_junit(repository.root / "results.xml", green(51)), *coverage(repository))
    first = f"{repository.head[:7]} (the first recorded revision)"
    assert row(cli.json()) == (False, f"1 of 1 (100%) since {first}")


def test_a_file_is_stored_once_and_goes_with_its_last_run(cli, repository):
    def stored():
        with closing(sqlite3.connect(".reliability/history.db")) as db:
            return db.execute("SELECT count(*) FROM covered_files").fetchone()[0]

    for phase in "ab":
        cli("add", "results.xml", "--phase", phase, "--environment", phase, *coverage(repository))
    for phase in "ab":
        assert stored() == 1
        cli("forget", phase)
    assert stored() == 0
