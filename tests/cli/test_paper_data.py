"""The paper's own data, from the command line."""

import csv
from collections import defaultdict

import pytest
from support.drivers import write_junit

PAPER = "--model", "paper", "--max-defects", "500"


@pytest.fixture
def commercial(data):
    return data / "paper" / "commercial.csv"


def test_the_commercial_estimates(cli, commercial):
    report = cli.json(commercial, *PAPER)
    estimates = report["estimates"]
    assert (report["inputs"], len(report["defects"])) == (8746, 226)
    for name, mean, sd, interval in [
        ("total_defects", 346.9, 15.7, (318, 379)),
        ("remaining_size", 681.4, 160.7, (407, 1034)),
    ]:
        assert (round(estimates[name]["mean"], 1), round(estimates[name]["sd"], 1)) == (mean, sd)
        assert (estimates[name]["low"], estimates[name]["high"]) == interval
    assert f"{estimates['psi']['mean']:.3f}" == "0.693"
    assert f"{estimates['r']['mean']:.3e} {estimates['r']['sd']:.2e}" == "8.715e-06 8.74e-07"
    forecasts = [(round(row["forecast"]["mean"]), row["found"]) for row in report["backtest"]]
    assert forecasts[:2] == [(19, 52), (13, 92)]
    assert {"forecasts-missed", "old-tests"} <= {notice["code"] for notice in report["notices"]}


@pytest.mark.parametrize(("inputs", "phase"), [(1000, 40), (3000, 16), (5000, 12)])
def test_the_commercial_stopping_phases(cli, commercial, inputs, phase):
    assert cli.json(commercial, *PAPER, "--phase-inputs", inputs)["stopping"]["phase"] == phase


def test_junit_files_added_a_cycle_at_a_time_give_the_same(cli, commercial, project):
    cycles = defaultdict(dict)
    with commercial.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cycles[row["phase"]][row["test"]] = (
                row["defects"].split(";") if row["defects"] else None
            )
    for cycle, tests in cycles.items():
        assert cli("add", write_junit(project / f"{cycle}.xml", tests)).status == 0
    stored, table = cli.json(*PAPER), cli.json(commercial, *PAPER)
    for key in ("phases", "estimates", "stopping", "reliability", "backtest"):
        assert stored[key] == table[key]


def test_the_raw_table_needs_its_id_columns_named(cli, commercial):
    raw = commercial.with_name("commercial-raw.csv")
    named = cli.json(raw, *PAPER, "--defect-column", "idcol*")
    assert named["estimates"] == cli.json(commercial, *PAPER)["estimates"]
    refused = cli("report", raw)
    assert (refused.status, "IDcol1" in refused.err) == (2, True)


def test_isro_from_the_history(cli, data):
    cli("add", data / "paper" / "isro.csv")
    report = cli.json("--model", "paper", "--grouped", "--max-defects", "200", "--max-size", "25")
    groups, bugs = report["estimates"]["total_groups"], report["estimates"]["total_defects"]
    assert (round(groups["mean"], 1), groups["low"], groups["high"]) == (84.2, 80, 89)
    assert (round(bugs["mean"], 1), report["reliability"] > 0.997) == (94.0, True)


def test_every_growth_table_gives_an_estimate(cli, data):
    tables = sorted((data / "growth").glob("*.csv"))
    reports = [cli.json(table) for table in tables]
    assert len(reports) == 19
    assert all(each["counts_only"] and each["estimates"]["risk"]["mean"] > 0 for each in reports)
