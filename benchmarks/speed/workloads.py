"""Seeded input files of any size."""

import random
from collections.abc import Collection, Iterator
from pathlib import Path

_FAILURE = """<failure message="KeyError: '{key}'">    def test_case():
&gt;       assert lookup(table, '{key}') == 3

tests/test_app.py:41: in test_case
{source}
app/module_{site}.py:{line}: in lookup_{site}
    return table[key]
E   KeyError: '{key}'</failure>"""


def write_junit(path: Path, tests: int, failing: Collection[int] = (), *, stamp: int = 0) -> Path:
    """As pytest writes it, with a hundred tests in a module and one test in a hundred skipped."""
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="utf-8"?><testsuites name="pytest tests">')
        file.write(f'<testsuite name="pytest" tests="{tests}" timestamp="{stamp}">')
        file.writelines(_cases(tests, failing, random.Random(stamp)))
        file.write("</testsuite></testsuites>")
    return path


def _cases(tests: int, failing: Collection[int], rng: random.Random) -> Iterator[str]:
    for number in range(tests):
        name = f'classname="tests.unit.test_module_{number // 100}" name="test_case_{number}"'
        opening = f'<testcase {name} time="0.00{number % 10}"'
        if number in failing:
            source = "\n".join(f"    value_{rng.getrandbits(24):x} = step({n})" for n in range(20))
            failure = _FAILURE.format(key=rng.random(), site=number % 997, line=7, source=source)
            yield f"{opening}>{failure}</testcase>"
        elif number % 100 == 99:
            yield f'{opening}><skipped type="pytest.skip" message="not here" /></testcase>'
        else:
            yield f"{opening} />"


def write_table(path: Path, *, phases: int, tests: int, defects: int) -> Path:
    """A results table in which each phase has `tests` new tests, and defects come ever slower."""
    rng = random.Random(0)
    hit: dict[tuple[int, int], list[str]] = {}
    for defect in range(defects):
        phase = int(phases * rng.random() ** 2)
        for test in rng.sample(range(tests), min(tests, int(rng.paretovariate(1.5)))):
            hit.setdefault((phase, test), []).append(f"D{defect}")
    with path.open("w", encoding="utf-8") as file:
        file.write("phase,test,defects\n")
        for phase in range(phases):
            rows = (
                f"{phase},t{phase}-{n},{';'.join(hit.get((phase, n), ()))}\n" for n in range(tests)
            )
            file.writelines(rows)
    return path
