import json
import shutil
import sys
import tomllib

import numpy as np
import pytest
from support.drivers import execute, green, write_junit


@pytest.fixture
def results(project):
    write_junit(project / "one" / "a.xml", green(100) | {"test_0": ["BUG-1"], "test_1": []})
    write_junit(project / "two" / "a.xml", green(150))


def test_report_exits_0_and_gate_with_the_verdict(cli, results):
    assert cli("report", "one").status == 0
    assert cli("gate", "one").status == 1
    assert cli("gate", "one", "two").status == 3
    assert cli("gate", "one", "--max-risk", "0.1", "two").status == 0


def test_the_gate_says_what_would_make_it_pass(cli, results):
    out = cli("gate", "one").out
    assert all(words in out for words in ("rule", "required", "observed", "BUG-1", "fresh inputs"))


def test_reporting_on_files_stores_nothing(cli, results, project):
    cli("report", "one", "--html", "out/r.html", "--history", "h.db")
    assert {path.name for path in project.iterdir()} == {"one", "two", "out", "pyproject.toml"}


def test_the_history_gives_what_the_files_give(cli, results):
    for folder in ("one", "two", "one"):
        assert cli("add", folder).status == 0
    assert cli.json() == cli.json("one", "two")


def test_importing_random_inputs_twice_adds_none(cli, project):
    write_junit(project / "a.xml", green(2000), fresh=True)
    shutil.copy("a.xml", "b.xml")
    cli("add", "a.xml")
    assert "Nothing changed" in cli("add", "b.xml", "--phase", "again").out
    assert cli("gate").status == cli("gate", "a.xml", "b.xml", "--phase-per", "file").status == 3


def test_with_no_history_a_gate_says_so_and_creates_none(cli, project):
    finished = cli("gate")
    assert (finished.status, "no history yet" in finished.out) == (3, True)
    assert not (project / ".reliability").exists()


def test_the_gate_does_not_pass_code_that_no_run_has_seen(cli, suite, results):
    cli("add", "two", "--revision", suite.commit())
    suite.write("[tool.pytest-reliability]\nmax_risk = 0.1", "pyproject.toml")
    suite.commit()
    assert cli("gate").status == 0
    suite.write("import nope", "conftest.py")
    suite.commit()
    finished = cli("gate")
    assert (finished.status, "the code has moved on" in finished.out) == (3, True)


def test_standard_output_carries_only_the_report(cli, results):
    for command in ("report", "gate", "phases", "defects"):
        assert json.loads(cli(command, "one", "--json", "-").out)["schema"] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "COMMAND"),
        (["bogus"], "invalid choice"),
        (["report", "--bogus"], "--bogus"),
        (["report", "missing.xml"], "missing.xml"),
        (["report", "--history", "none.db"], "no history at none.db"),
        (["report", "--confidence", "2"], "--confidence must be"),
        (["gate", "--max-risk", "5"], "Write 5% as 0.05"),
        (["report", "--since", "three"], "not a phase"),
        (["report", "--phase", "x"], "--since"),
        (["report", "--json", "-", "--html", "-"], "another output"),
        (["report", "--json", ".reliability/history.db"], "an input"),
        (["report", "--html", "cut.xml/r.html"], "cannot be written"),
        (["report", "--output", "pdf=r.pdf"], "no reporter writes"),
        (["report", "--draws", "d.npz"], "--engine mcmc"),
        (["add", "two", "cut.xml"], "cut.xml"),
        (["add", "two", "--shard", "3/2"], "NUMBER/TOTAL"),
        (["merge", "none.db"], "no history there"),
        (["forget", "three"], "no phase or run"),
        (["defects", "BUG-2"], "Did you mean 'BUG-1'"),
        (["simulate", "one"], "already exists"),
        (["simulate", "--phases", "0"], "phases"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_bad_input_gets_one_message_and_leaves_the_history(cli, results, project, arguments, words):
    cli("add", "one")
    (project / "cut.xml").write_text('<testsuite><testcase name="a"/><test')
    history = project / ".reliability" / "history.db"
    before = history.read_bytes()
    finished = cli(*arguments)
    assert (finished.status, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert words in finished.err
    assert history.read_bytes() == before


def test_a_fault_of_ours_is_not_taken_for_a_verdict(cli, results, monkeypatch):
    monkeypatch.setattr("pytest_reliability.cli.analysing.assess", None)
    assert cli("gate", "one").status == 4


def test_phases_lists_the_runs_that_forget_takes(cli, results):
    cli("add", "one", "two")
    lines = cli("phases").out.splitlines()
    assert lines[1].split() == ["1", "one", "98", "2", "0", "0", "0", "100", "2"]
    assert cli("forget", lines[-1].split()[0]).status == 0
    assert [phase["name"] for phase in cli.json()["phases"]] == ["one"]


def test_the_rule_that_defects_prints_can_be_pasted(cli, results, project):
    cli("add", "one")
    [automatic] = [each["id"] for each in cli.json()["defects"] if each["source"] == "automatic"]
    assert automatic in cli("defects").out
    explanation, _, rule = cli("defects", automatic).out.partition("# A rule")
    assert all(words in explanation for words in ("Grouped", "app::test_1", "it broke"))
    rule = f"#{rule}".replace("# accepted", "accepted").replace(automatic, "BUG-2", 1)
    (project / "pyproject.toml").write_text(rule)
    assert {d["id"]: d["status"] for d in cli.json()["defects"]} == {
        "BUG-1": "open",
        "BUG-2": "accepted",
    }


def test_any_id_survives_the_pasted_rule(cli, project):
    awkward = 'a"\\ ##[x] \N{PILE OF POO}\N{RIGHT-TO-LEFT OVERRIDE}z'
    cli("add", write_junit(project / "a.xml", {"test": [awkward]}))
    rule = "[[" + cli("defects", awkward).out.partition("\n[[")[2]
    assert tomllib.loads(rule)["tool"]["pytest-reliability"]["defect"] == [{"id": awkward}]


def test_a_simulation_reads_back_alike_from_both_formats(cli, project):
    cli("simulate", "campaign.csv", "--truth", "truth.json")
    cli("simulate", "campaign")
    truth = json.loads((project / "truth.json").read_text())
    table, files = (cli.json(path, "--model", "paper") for path in ("campaign.csv", "campaign/*"))
    assert table["estimates"] == files["estimates"]
    assert len(table["defects"]) == truth["total_defects"] - truth["remaining_defects"]
    total = table["estimates"]["total_defects"]
    assert total["low"] <= truth["total_defects"] <= total["high"]
    assert cli("simulate").out == (project / "campaign.csv").read_text()


def test_the_sampler_reports_its_convergence_and_saves_its_draws(cli, project):
    cli("simulate", "campaign.csv", "--defects", "40")
    report = cli.json("campaign.csv", "--engine", "mcmc", "--max-defects=120", "--draws", "d.npz")
    assert all(each["r_hat"] < 1.01 for each in report["convergence"])
    with np.load(project / "d.npz") as draws:
        assert draws["r"].mean() == pytest.approx(report["estimates"]["r"]["mean"])


def test_the_summary_fits_a_console_that_is_not_utf8(project):
    write_junit(project / "a.xml", {"test": ["\N{SNOWMAN}"]})
    command = sys.executable, "-m", "pytest_reliability", "report", "a.xml"
    finished = execute(*command, PYTHONIOENCODING="ascii")
    assert "\\u2603" in finished.out
    assert len(finished.out.splitlines()) <= 12
