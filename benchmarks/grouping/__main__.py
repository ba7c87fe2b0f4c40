"""Prints the scores of every rule. The Java failures are from Defects4J (Just et al., MIT)."""

import time
from collections.abc import Iterable

from benchmarks.data import data_folder
from benchmarks.grouping.rules import BEST_SIMPLE, OURS, RULES
from benchmarks.grouping.scoring import Project, Score, load_projects, mean, score
from pytest_reliability.defects.grouping import Sighting, group
from pytest_reliability.failures.masking import Masker
from pytest_reliability.failures.signature import signature_of

POOLS = 200
POOL_SIZES = (10, 30)
DEVELOPED_ON = ("java-cli", "java-closure", "java-lang", "python-semver", "python-toolz")

Scores = dict[tuple[str, str, int], Score]
"""By rule, project and pool size."""


def main() -> None:
    projects = load_projects(data_folder())
    scores = {
        (name, project, size): score(rule, defects, size, POOLS)
        for name, rule in RULES.items()
        for project, defects in projects.items()
        for size in POOL_SIZES
    }
    for language in ("java", "python"):
        print_language(scores, language, [name for name in projects if name.startswith(language)])
    print_projects(scores, projects)
    print_speed(projects)


def print_language(scores: Scores, language: str, projects: list[str]) -> None:
    columns = ("precision", "recall", "F1", "groups per defect")
    header(language.title(), *(f"{name}, {size}" for size in POOL_SIZES for name in columns))
    for rule in RULES:
        means = (mean([scores[rule, project, size] for project in projects]) for size in POOL_SIZES)
        row(rule, *(f"{figure:.3f}" for figures in means for figure in figures))


def print_projects(scores: Scores, projects: Iterable[str]) -> None:
    """Ours, with the best simple rule in brackets."""
    columns = (f"{name}, {size}" for size in POOL_SIZES for name in ("precision", "F1"))
    header("project", "use", *columns)
    for project in projects:
        cells = []
        for size in POOL_SIZES:
            ours, simple = scores[OURS, project, size], scores[BEST_SIMPLE, project, size]
            cells.append(f"{ours.precision:.3f} ({simple.precision:.3f})")
            cells.append(f"{ours.f1:.3f} ({simple.f1:.3f})")
        row(project, "development" if project in DEVELOPED_ON else "held out", *cells)


def print_speed(projects: dict[str, Project]) -> None:
    header("step", "CPU time")
    mask = Masker({"API_TOKEN": "made-up-0123456789", "DB_PASSWORD": "made-up-as-well"})
    failures = []
    for language in ("java", "python"):
        chosen = (project for name, project in projects.items() if name.startswith(language))
        results = [result for project in chosen for defect in project.values() for result in defect]
        for step, call in (("signature", signature_of), ("mask", lambda r: mask(r.failure.text))):
            seconds = timed(list, map(call, results)) / len(results)
            row(f"{step} of a {language.title()} failure", f"{seconds * 1e6:.0f} µs")
        failures += [(result.test, signature_of(result)) for result in results]
    sightings = [Sighting(n // 50, *failures[n % len(failures)]) for n in range(50_000)]
    row("grouping 50,000 failures in 1,000 phases", f"{timed(group, sightings):.2f} s")


def timed(call, argument) -> float:
    start = time.process_time()
    call(argument)
    return time.process_time() - start


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
