"""What the demo knows and the model does not: which bugs are planted, and what hits them."""

import random
import sys
import tomllib
from collections.abc import Callable, Collection
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

EXAMPLES = Path(__file__).parent
PROJECT = EXAMPLES / "almanac"
BUGS: dict[str, list[str]] = tomllib.loads((EXAMPLES / "planted.toml").read_text("utf-8"))

Test = Callable[[random.Random], None]


def source_with(bugs: Collection[str]) -> str:
    source = (PROJECT / "almanac.py").read_text("utf-8")
    for bug in (each for each in BUGS if each in bugs):
        right, wrong = BUGS[bug]
        if source.count(right) != 1:
            raise ValueError(f"{bug} has no single place in almanac.py")
        source = source.replace(right, wrong)
    return source


class Build:
    """The library with some of the bugs, and its tests, to be called without pytest."""

    def __init__(self, bugs: Collection[str]) -> None:
        library = ModuleType("almanac")
        exec(source_with(bugs), vars(library))
        self.tests: dict[str, Test] = {}
        with patch.dict(sys.modules, almanac=library):
            for file in sorted(PROJECT.glob("tests/test_*.py")):
                names: dict[str, Test] = {}
                exec(file.read_text("utf-8"), names)
                self.tests |= {name: names[name] for name in names if name.startswith("test_")}

    def fails(self, case: str, seed: int | None = None) -> bool:
        """`case` is a name such as `test_roman[12]`, which is its seed unless one is given."""
        try:
            self.tests[case.partition("[")[0]](random.Random(case if seed is None else seed))
        except (AssertionError, LookupError, ValueError):
            return True
        return False

    def risk(self, cases_each: int) -> float:
        """The share of failures among cases that no phase has run."""
        cases = [f"{test}[unseen {n}]" for test in self.tests for n in range(cases_each)]
        return sum(map(self.fails, cases)) / len(cases)
