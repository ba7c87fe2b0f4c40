"""One execution of a test suite, whatever it was read from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..errors import Notice, UsageError
from .case_names import FunctionFinder
from .changes import Change, Digests
from .columns import ColumnsBuilder, ResultColumns
from .copies import without_copies
from .coverage import Coverage
from .drawing import Drawing
from .header import Problem, Totals
from .pytest_names import is_summary_of_subtests
from .result import Failure, Outcome, Result
from .retries import can_be_flaky
from .selection import Selection
from .shards import Shard, missed_tests
from .united_draws import with_all_draws, without_shared_hits


@dataclass(frozen=True, eq=False)
class Run:
    """The results of one execution of a suite. Build it with `from_results`; fields are private."""

    results: ResultColumns = field(default_factory=lambda: ColumnsBuilder().build())
    failures: tuple[Result, ...] = ()
    """The failed, errored and flaky results. Of the others, `results` says enough."""
    further_failures: tuple[Result, ...] = ()
    """A test's failures after its first, which matter only if a rule excuses that."""
    problems: tuple[Problem, ...] = ()
    totals: Totals | None = None
    notices: tuple[Notice, ...] = ()

    phase: str = ""
    """Runs that name the same phase share it. Unnamed, they share one per known revision."""
    label: str = ""
    """What to call the phase of a run that has neither: its folder or file."""
    revision: str = ""
    environment: str = ""
    shard: str = ""
    """Such as `2/4`, or several with spaces between."""
    narrowed: bool = False
    """Whether pytest was given paths or marks, which may or may not select the whole suite."""
    commit: str = ""
    """The commit that git gives for the revision, if it was asked."""
    selection: Selection | None = None
    by_pytest: bool = False
    """Whether it is a file that pytest wrote. The plugin's runs show that by their selection."""
    was_killed: bool = False
    """Whether its process ended before it could store the run, so that only failures are known."""
    unfinished: frozenset[int] = frozenset()
    """The keys of the tests that it collected and did not finish."""
    left_out: frozenset[int] = frozenset()
    """The keys of the tests that it collected and left to other shards."""
    stated_change: Change | None = None
    """The change before it, as `--changed-lines` or a table gave it."""
    digests: Mapping[str, Digests] = field(default_factory=dict)
    """Those of the product's files, under the revision for which the plugin took them."""
    coverage: tuple[Coverage, ...] = ()
    drawing: Drawing | None = None
    passed_seeds: frozenset[int] = frozenset()
    """The `key_of_seeds` of each stored failure whose draws it repeated, all without failing."""

    sources: frozenset[str] = frozenset()
    """A token for each file or pytest session behind this run: the same results, the same token."""
    random_sources: frozenset[str] = frozenset()
    """Those of the sources that hold random-input tests."""

    @classmethod
    def from_results(cls, results: Iterable[Result], *, phase: str = "") -> "Run":
        """A run of these results. A test given twice counts once, with its worst outcome."""
        builder = RunBuilder()
        for result in results:
            builder.add(_checked(result))
        return replace(builder.build(), phase=phase)

    @classmethod
    def union(cls, runs: Sequence[Self]) -> "Run":
        """Shards or matrix copies as one run. It keeps the labels on which they all agree."""
        if len(runs) == 1:
            return runs[0]
        selections = {run.selection for run in runs}
        shards = [run._as_shard() for run in runs if run.shard]
        # The same file may be given twice.
        drew = list({run.sources or run: run for run in runs if run.drawing}.values())
        results = ResultColumns.union(without_copies([(r.shard, r.results) for r in runs]))
        parts = [run.results for run in drew]
        failures = without_shared_hits(list(dict.fromkeys(run.failures for run in runs)), parts)
        return cls(
            results=with_all_draws(results, parts),
            failures=tuple(dict.fromkeys(failures)),
            further_failures=tuple(dict.fromkeys(f for run in runs for f in run.further_failures)),
            problems=tuple(dict.fromkeys(each for run in runs for each in run.problems)),
            notices=tuple(dict.fromkeys(each for run in runs for each in run.notices)),
            phase=_agreed(run.phase for run in runs),
            revision=_agreed(run.revision for run in runs),
            environment=_agreed(run.environment for run in runs),
            shard=" ".join(sorted({each for run in runs for each in run.shard.split()})),
            narrowed=all(run.narrowed for run in runs),
            selection=selections.pop() if len(selections) == 1 else None,
            by_pytest=any(run.by_pytest or run.selection for run in runs),
            unfinished=frozenset().union(*(run.unfinished for run in runs)),
            left_out=frozenset(missed_tests(shards).tolist() if shards else ()),
            digests={code: its for run in runs for code, its in run.digests.items()},
            coverage=tuple(each for run in runs for each in run.coverage),
            drawing=Drawing.union([run.drawing for run in drew if run.drawing]),
            passed_seeds=frozenset().union(*(run.passed_seeds for run in runs)),
            sources=frozenset().union(*(run.sources for run in runs)),
            random_sources=frozenset().union(*(run.random_sources for run in runs)),
        )

    def _as_shard(self) -> Shard:
        left_out = np.array(sorted(self.left_out), dtype=np.int64)
        is_split = bool(self.selection and self.selection.is_split)
        return Shard(self.results.keys, self.results.kinds, left_out, is_split)

    def with_source(self, token: str) -> "Run":
        """This run, marked as coming from one file or one pytest session."""
        sources = frozenset([token])
        random_sources = sources if self.results.is_random.any() else frozenset()
        return replace(self, sources=sources, random_sources=random_sources)


def _checked(result: Result) -> Result:
    if not isinstance(result.outcome, Outcome):
        raise UsageError(f"{result.test}: outcome must be an Outcome, not {result.outcome!r}.")
    if isinstance(result.defects, str):
        raise UsageError(f"{result.test}: defects must be a tuple of IDs, not {result.defects!r}.")
    return result


def _as_kept(result: Result) -> Result:
    """A draw's failure is one of random input, even if its test is exhausted or a written one."""
    if result.has_counted_failure or (result.failure and result.failure.seeds):
        result = replace(result, fresh_input=True)
    if result.outcome is Outcome.FLAKY and not can_be_flaky(is_random=result.fresh_input):
        return replace(result, outcome=Outcome.FAILED)
    return result


def _counted_failures(results: Sequence[Result]) -> list[Result]:
    counted = [each for each in results if each.has_counted_failure]
    told = [r for r in counted if r.failure and not is_summary_of_subtests(r.failure.message)]
    return told or counted


def _agreed(labels: Iterable[str]) -> str:
    distinct = set(labels)
    return distinct.pop() if len(distinct) == 1 else ""


class RunBuilder:
    """Gathers results and problems into a run."""

    def __init__(self) -> None:
        self._results = ColumnsBuilder()
        self._failures: list[Result] = []
        self._further_failures: list[Result] = []
        self.problems: list[Problem] = []

    def add_plain(self, suite: str, name: str, outcome: Outcome) -> None:
        """A pass or a skip, without making a `Result`."""
        self._results.add(suite, name, outcome)

    def add_passes(
        self, suites: Sequence[str], names: Sequence[str], *, finder: FunctionFinder | None = None
    ) -> None:
        """`add_plain` for many passes at once."""
        self._results.add_passes(suites, names, finder)

    def add(self, result: Result, finder: FunctionFinder | None = None) -> None:
        """Add one test's result. Give a `finder` if its runner names cases unlike pytest."""
        self._add_row(result, [_as_kept(result)], finder)

    def _add_row(
        self, tried: Result, results: Sequence[Result], finder: FunctionFinder | None = None
    ) -> None:
        """A test with the inputs of `tried`, and the worst outcome and failures of `results`."""
        outcome = max(each.outcome for each in results)
        if tried.sampled_inputs or tried.examples != 1 or any(r.fresh_input for r in results):
            self._results.add_generated(replace(tried, outcome=outcome), finder)
        else:
            self._results.add(tried.suite, tried.name, outcome, finder)
        self._failures += [each for each in results if each.outcome >= Outcome.FLAKY]

    def add_further(self, first: Result, failures: Iterable[tuple[Outcome, Failure]]) -> None:
        """All the failures of a test that was added with `first`, as of its subtests."""
        seen = {first.failure.message} if first.failure else set()
        for outcome, failure in failures if first.outcome >= Outcome.ERRORED else ():
            if failure.message not in seen and not is_summary_of_subtests(failure.message):
                seen.add(failure.message)
                further = replace(first, outcome=outcome, failure=failure)
                self._further_failures.append(_as_kept(further))

    def add_test(self, results: Sequence[Result]) -> None:
        """Add all that one test gave: the first of its worst results, and its further failures.

        A failure whose hits were counted is of other draws than the rest, so it is never further.
        """
        own = _counted_failures(results)
        if others := [each for each in results if not each.has_counted_failure]:
            own.insert(0, first := max(others, key=lambda each: each.outcome))
            failed = (each for each in others if each.fails_its_run)
            self.add_further(first, [(each.outcome, each.failure or Failure()) for each in failed])
        if own:
            # A repeated draw tried nothing, and must not stand for the test's other inputs.
            ran = [each for each in (*own, *results) if each.outcome > Outcome.SKIPPED] or own
            self._add_row(max(ran, key=lambda each: each.examples), list(map(_as_kept, own)))

    def build(self, *, separate_skips: bool = False) -> Run:
        """The run so far. `ColumnsBuilder.build` explains `separate_skips`."""
        return Run(
            results=self._results.build(separate_skips=separate_skips),
            failures=tuple(self._failures),
            further_failures=tuple(self._further_failures),
            problems=tuple(self.problems),
        )
