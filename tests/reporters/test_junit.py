"""`--junit`: the gate's rules for a CI system's test tab."""

import sys
from xml.etree import ElementTree

import pytest
from junitparser import JUnitXml
from support.drivers import current_revision, execute, green, write_junit
from support.scenarios import assessed, failure, passes, run

from pytest_reliability.output.write import render


def failures(xml):
    """By rule, the text of its failure, or None."""
    cases = list(ElementTree.fromstring(xml).iter("testcase"))
    by_name = {case.get("name"): case.findtext("failure") for case in cases}
    assert len(by_name) == len(cases)
    return by_name


@pytest.mark.parametrize(
    ("runs", "verdict", "failed"),
    [
        ([run(passes(50))], "pass", []),
        ([run(passes(1))], "insufficient", ["reliability"]),
        ([run(passes(99), failure(0, "BUG-1"))], "fail", ["open defects"]),
        ([], "insufficient", ["reliability", "last run"]),
    ],
)
def test_a_case_fails_for_each_rule_that_is_not_met(runs, verdict, failed):
    xml = render(assessed(*runs, max_risk=0.2), "junit")
    assert list(failures(xml))[:3] == ["reliability", "open defects", "last run"]
    assert [name for name, text in failures(xml).items() if text] == failed
    root = ElementTree.fromstring(xml)
    assert (root.get("tests"), root.get("failures")) == (str(len(failures(xml))), str(len(failed)))
    assert root.find(".//property[@name='verdict']").get("value") == verdict


def test_a_failure_says_what_was_seen_and_what_to_do():
    text = failures(render(assessed(run(passes(9), failure(0, "BUG-1"))), "junit"))["open defects"]
    assert text.splitlines() == [
        "Required: none. Observed: 1 (BUG-1).",
        "Fix BUG-1, or accept it by a rule. It failed in the last run.",
    ]


def test_what_was_left_out_is_shown_and_passes():
    rules = [{"id": "BUG-1", "accepted": "harmless"}]
    xml = render(assessed(run(passes(9), failure(0, "BUG-1")), rules=rules), "junit")
    assert failures(xml)["accepted defects"] is None
    assert "Observed: 1 (BUG-1)." in xml


def test_rules_of_one_name_are_told_apart():
    many = [failure(number, f"BUG-{number}") for number in range(3)]
    xml = render(assessed(run(passes(400), many), model="paper", max_defects=3), "junit")
    assert failures(xml)["fit"] != failures(xml)["fit (2)"]


def test_users_text_stays_text():
    xml = render(assessed(run(failure(0, '<b x="]]>&\x00\x1b\ufffe é'))), "junit")
    assert '<b x="]]>&\\x00\\x1b\\ufffe é' in failures(xml)["open defects"]


def test_the_gate_s_file_is_never_read_as_results(cli, project):
    results = write_junit(project / "out" / "tests.xml", green(3))
    assert cli("gate", "out", "--junit", "out/gate.xml").status == 3
    again = cli.json("out")
    assert (again["inputs"], again["defects"]) == (3, [])
    assert "holds the gate's rules" in cli("report", "out/gate.xml").err

    merged = JUnitXml.fromfile(str(results)) + JUnitXml.fromfile("out/gate.xml")
    merged.write("merged.xml")
    together = cli.json("merged.xml")
    assert (together["inputs"], together["defects"]) == (3, [])


def test_it_replaces_its_own_file_and_no_other(cli, project):
    results = write_junit(project / "results.xml", green(3))
    before = results.read_bytes()
    refused = cli("gate", "--junit", results)
    assert (refused.status, results.read_bytes()) == (2, before)
    assert "To read test results" in refused.err
    assert [cli("report", results, "--junit", "gate.xml").status for _ in range(2)] == [0, 0]


def test_pytest_writes_it_beside_its_own_and_it_is_no_new_code(suite):
    suite.write("def test_it(): pass")
    commit = suite.commit()
    assert suite.pytest("--reliability-junit=gate.xml", "--junitxml=tests.xml").status == 0
    assert (
        "2,994 more fresh inputs" in failures((suite.root / "gate.xml").read_text())["reliability"]
    )
    assert current_revision(suite.root) == commit
    clash = suite.pytest("--reliability-junit=both.xml", "--junitxml=both.xml")
    assert clash.status == pytest.ExitCode.USAGE_ERROR


@pytest.mark.parametrize(("option", "loads"), [("--html", False), ("--junit", True)])
def test_junitparser_loads_only_when_it_is_used(project, option, loads):
    results = write_junit(project / "results.xml", green(3))
    command = "-Ximporttime", "-m", "pytest_reliability", "report", results, option, "-"
    assert ("junitparser" in execute(sys.executable, *command).err) == loads
