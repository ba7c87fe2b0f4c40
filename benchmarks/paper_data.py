"""The paper's two data sets as evidence, read without the product's own readers."""

import csv
from collections import defaultdict
from itertools import accumulate

from pytest_reliability.model.evidence import Evidence


def _rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def commercial(folder):
    """Counted as the paper counts: a test is a new input in every cycle."""
    tests, hits, last_phase = defaultdict(set), defaultdict(set), {}
    for row in _rows(folder / "paper" / "commercial.csv"):
        tests[row["phase"]].add(row["test"])
        for defect in filter(None, row["defects"].split(";")):
            hits[defect].add((row["phase"], row["test"]))
            last_phase[defect] = row["phase"]
    inputs_by = dict(zip(tests, accumulate(map(len, tests.values())), strict=True))
    exposures = tuple(inputs_by[last_phase[defect]] for defect in hits)
    return Evidence(max(inputs_by.values()), tuple(map(len, hits.values())), exposures)


def isro(folder):
    rows = _rows(folder / "paper" / "isro.csv")
    inputs = {row["phase"]: int(row["inputs"]) for row in rows if row["inputs"]}
    groups = [row for row in rows if row["exposure"]]
    return Evidence(
        sum(inputs.values()),
        tuple(int(row["hits"]) for row in groups),
        tuple(int(row["exposure"]) for row in groups),
        inspected=sum(not row["inputs"] for row in rows),
    )
