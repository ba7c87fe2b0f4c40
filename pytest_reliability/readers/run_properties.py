"""What the plugin adds to pytest's JUnit file, so that the file and the recording say the same.

They are properties of the suite. The plugin writes them here, and the reader reads them here.
"""

import json
import struct
from argparse import ArgumentTypeError
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import TypeVar

from ..errors import InputError
from ..runs.changes import Digests
from ..runs.columns import MOST_EXAMPLES
from ..runs.drawing import Drawing, accepted_seeds, is_count
from ..runs.encoding import keys_from_text, keys_to_text, results_from_text, results_to_text
from ..runs.header import Problem
from ..runs.result import Result
from ..runs.run import Run, RunBuilder
from ..runs.selection import Selection
from ..runs.united_draws import with_all_draws, without_shared_hits
from ..settings.keys import shard
from .properties import Properties

RUN_TOKEN = "reliability_run"
RUN_REVISION = "reliability_revision"
RUN_ENVIRONMENT = "reliability_environment"
RUN_SHARD = "reliability_shard"
RUN_NARROWED = "reliability_narrowed"
RUN_INCOMPLETE = "reliability_incomplete"
RUN_SELECTION = "reliability_selection"
RUN_UNFINISHED = "reliability_unfinished"
RUN_LEFT_OUT = "reliability_left_out"
RUN_DIGESTS = "reliability_digests"
RUN_DRAWING = "reliability_drawing"
RUN_PASSED_SEEDS = "reliability_passed_seeds"
RUN_TEST = "reliability_test"
"""The results of one test that drew, was retried or crashed, of which its cases tell too little."""

DescribedTests = Mapping[tuple[str, str], Sequence[Result]]
"""The results of each such test, by the class name and the name of its cases."""

_Value = TypeVar("_Value")


def describe_run(run: Run, token: str, tests: DescribedTests) -> Iterator[tuple[str, str]]:
    """The name and the value of each property."""
    facts = {
        RUN_TOKEN: token,
        RUN_REVISION: run.revision,
        RUN_ENVIRONMENT: run.environment,
        RUN_SHARD: run.shard,
        RUN_NARROWED: "true" * run.narrowed,
        RUN_INCOMPLETE: "; ".join(p.message for p in run.problems if p.counted_as is None),
        RUN_SELECTION: json.dumps(asdict(run.selection)) if run.selection else "",
        RUN_UNFINISHED: keys_to_text(run.unfinished),
        RUN_LEFT_OUT: keys_to_text(run.left_out),
        RUN_DIGESTS: " ".join(f"{code} {a} {b}" for code, (a, b) in run.digests.items()),
        RUN_DRAWING: json.dumps(asdict(run.drawing)) if run.drawing else "",
        RUN_PASSED_SEEDS: keys_to_text(run.passed_seeds),
    }
    yield from ((name, value) for name, value in facts.items() if value)
    for identity, results in tests.items():
        yield RUN_TEST, json.dumps([*identity, results_to_text(results)])


class RunProperties:
    """Those of one file, which may have been merged from several."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._values: dict[str, set[str]] = defaultdict(set)
        self._drew: dict[tuple[str, str], Run] = {}
        """By token and drawing, the described tests of each suite that drew."""

    def take(self, properties: Properties, tests: DescribedTests) -> None:
        """Take in one suite's properties, and the tests that they describe."""
        if drawing := dict(properties).get(RUN_DRAWING):
            builder = RunBuilder()
            for results in tests.values():
                builder.add_test(results)
            self._drew[dict(properties).get(RUN_TOKEN, ""), drawing] = builder.build()
        if RUN_SHARD in dict(properties):  # A shard that left nothing out has no such property.
            self._values[RUN_LEFT_OUT].add(dict(properties).get(RUN_LEFT_OUT, ""))
        for name, value in properties:
            if name.startswith("reliability_") and value and name != RUN_TEST:
                self._values[name].add(value)

    def tests_in(self, properties: Properties) -> DescribedTests:
        """The tests that the plugin describes itself, in one suite."""
        texts = (value for name, value in properties if name == RUN_TEST)
        return dict(self._decoded(RUN_TEST, _described_test, text) for text in texts)

    def applied_to(self, run: Run) -> Run:
        """The run with all that the plugin said of it."""
        gaps = (Problem("", gap) for gap in sorted(self._values[RUN_INCOMPLETE]))
        selections = self._all(RUN_SELECTION, lambda text: Selection.from_json(json.loads(text)))
        left_out = self._all(RUN_LEFT_OUT, keys_from_text)
        drawings = [self._decoded(RUN_DRAWING, _drawing, text) for _, text in self._drew]
        run = replace(
            self._with_all_draws(run),
            problems=(*run.problems, *gaps),
            revision=self._agreed(RUN_REVISION),
            environment=self._agreed(RUN_ENVIRONMENT),
            shard=" ".join(sorted(self._all(RUN_SHARD, shard))),
            narrowed=bool(self._agreed(RUN_NARROWED)),
            selection=selections[0] if len(selections) == 1 else None,
            unfinished=frozenset().union(*self._all(RUN_UNFINISHED, keys_from_text)),
            left_out=frozenset.intersection(*left_out) if left_out else frozenset(),
            digests=dict(self._all(RUN_DIGESTS, _digests)),
            drawing=Drawing.union(drawings),
            passed_seeds=frozenset().union(*self._all(RUN_PASSED_SEEDS, keys_from_text)),
        )
        token = self._agreed(RUN_TOKEN)
        return run.with_source(token) if token else run

    def _with_all_draws(self, run: Run) -> Run:
        """A merged file may hold several runs that drew from the same tests."""
        if len(self._drew) < 2:
            return run
        parts = [each.results for each in self._drew.values()]
        theirs = [each.failures for each in self._drew.values()]
        others = [each for each in run.failures if not any(each in its for its in theirs)]
        failures = (*others, *without_shared_hits(theirs, parts))
        return replace(run, results=with_all_draws(run.results, parts), failures=failures)

    def _agreed(self, name: str) -> str:
        """Empty where the suites of a merged file disagree."""
        values = self._values[name]
        return next(iter(values)) if len(values) == 1 else ""

    def _all(self, name: str, decode: Callable[[str], _Value]) -> list[_Value]:
        return [self._decoded(name, decode, text) for text in self._values[name]]

    def _decoded(self, name: str, decode: Callable[[str], _Value], text: str) -> _Value:
        try:
            return decode(text)
        except ArgumentTypeError as error:
            raise InputError(self._file, f"{name}: {error}.") from None
        except (ValueError, TypeError, KeyError, struct.error):
            cause = f"its property {name} is not as the plugin wrote it. Run the tests again."
            raise InputError(self._file, cause) from None


def _digests(text: str) -> tuple[str, Digests]:
    code, content, exact = text.split()
    return code, Digests(content, exact)


def _described_test(text: str) -> tuple[tuple[str, str], Sequence[Result]]:
    suite, name, results = json.loads(text)
    return (suite, name), list(map(_checked, results_from_text(results)))


def _checked(result: Result) -> Result:
    failure = result.failure
    counts = result.examples, failure.hits if failure and failure.hits is not None else 0
    if not all(is_count(each) and each <= MOST_EXAMPLES for each in counts):
        raise ValueError("not a count")
    return replace(
        result, failure=failure and replace(failure, seeds=accepted_seeds(failure.seeds))
    )


def _drawing(text: str) -> Drawing:
    return Drawing.from_json(json.loads(text))
