"""B-cubed scores over seeded pools of known defects."""

import json
import random
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from pytest_reliability.runs.result import Failure, Outcome, Result

Rule = Callable[[Sequence[Result]], Sequence[Hashable]]
"""Labels the failures of one run; those with equal labels are one group."""

Project = dict[str, list[Result]]
"""Each true defect's failures."""


class Score(NamedTuple):
    precision: float
    recall: float
    f1: float
    groups_per_defect: float


def load_projects(data: Path) -> dict[str, Project]:
    return {path.stem: _load(path) for path in sorted((data / "grouping").glob("*.jsonl"))}


def _load(path: Path) -> Project:
    project: Project = {}
    with path.open(encoding="utf-8") as lines:
        for row in map(json.loads, lines):
            failure = Failure(row["message"], row["text"], row["type"])
            result = Result(row["classname"], row["name"], Outcome.FAILED, failure)
            project.setdefault(row["defect"], []).append(result)
    return project


def b_cubed(labels: Sequence[Hashable], truth: Sequence[Hashable]) -> Score:
    """For each failure, the share of its group with its defect, and of its defect in its group."""
    groups, defects = Counter(labels), Counter(truth)
    both = Counter(zip(labels, truth, strict=True))
    precision = sum(n * n / groups[label] for (label, _), n in both.items()) / len(labels)
    recall = sum(n * n / defects[defect] for (_, defect), n in both.items()) / len(labels)
    f1 = 2 * precision * recall / (precision + recall)
    return Score(precision, recall, f1, len(groups) / len(defects))


def mean(scores: Sequence[Score]) -> Score:
    return Score(*map(fmean, zip(*scores, strict=True)))


def score(rule: Rule, project: Project, pool_size: int, pools: int) -> Score:
    """The mean over random pools, which are the same for every rule."""
    draw = random.Random(0)
    scores = []
    for _ in range(pools):
        pool = draw.sample(sorted(project), min(pool_size, len(project)))
        results = [result for defect in pool for result in project[defect]]
        truth = [defect for defect in pool for _ in project[defect]]
        scores.append(b_cubed(rule(results), truth))
    return mean(scores)
