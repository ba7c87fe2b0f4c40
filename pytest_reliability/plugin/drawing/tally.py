"""The *tally*: what each source has drawn, in memory that does not grow with the draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pytest

from ...readers.properties import describe
from ...rules.draws import TRIES_TO_JUDGE, Share, counted_draws, is_exhausted
from ...rules.inputs import draws_random_input
from ...runs.drawing import DrawnTest, accepted_seeds
from ...runs.keys import hash_of
from ...runs.pytest_names import is_summary_of_subtests, junit_identity
from ...runs.result import Outcome, Result, full_name
from ..recorder import Amendment
from ..reports import as_text, failure_of
from .messages import Batch, FailedDraw

_BITS = 26  # Of a million distinct inputs, about 300 are then taken for repeats.


class _SeenInputs:
    """A Bloom filter. It may take a new input for an old one, but never the reverse."""

    def __init__(self) -> None:
        self._bits = bytearray(2**_BITS // 8)

    def is_new(self, digest: int) -> bool:
        """It is new only once."""
        is_new = False
        for place in (digest % 2**_BITS, (digest >> _BITS) % 2**_BITS):
            byte, bit = place >> 3, 1 << (place & 7)
            is_new |= not self._bits[byte] & bit
            self._bits[byte] |= bit
        return is_new


@dataclass(eq=False)
class Finding:
    """The draws of one case that failed in one way, and the report of the first."""

    report: pytest.TestReport
    seeds: tuple[str, ...]
    is_reported: bool
    """Whether it failed in the ordinary run, so that pytest has reported it."""
    hits: int = 1
    lacks_a_try_at_a_seed: bool = False
    """The ordinary run of a marked test has none, but a later draw of the same kind may."""

    def result(self) -> Result:
        """As it is stored."""
        failure = replace(failure_of(self.report), seeds=self.seeds, hits=self.hits)
        outcome = Outcome.FAILED if self.report.when == "call" else Outcome.ERRORED
        plain = Result(*junit_identity(self.report.nodeid), outcome)
        return replace(describe(plain, as_text(self.report.user_properties)), failure=failure)


@dataclass(eq=False)
class Case:
    """One source: a test function, or one of its parameter cases."""

    test: str
    worker: str
    """The one that made its ordinary run."""
    function: "Function"
    tries: int = 0
    draws: int = 0
    failures: int = 0
    """Part of `draws`. One draw may fail in several ways."""
    findings: dict[str, Finding] = field(default_factory=dict)
    recent_tries: int = 0
    recent_draws: int = 0

    @property
    def known_kinds(self) -> frozenset[str]:
        """Those of which a further draw need only be counted."""
        return frozenset(k for k, its in self.findings.items() if not its.lacks_a_try_at_a_seed)


@dataclass(eq=False)
class Function:
    """A test function, with the sums over its cases."""

    cases: list[Case] = field(default_factory=list)
    live: dict[Case, None] = field(default_factory=dict)
    """The cases that are not exhausted."""
    usual_tries: int = 0
    """Those of its ordinary run."""
    draws: int = 0
    failures: int = 0
    seconds: float = 0


class Tally:
    """Takes batches in, and gives the sources' results."""

    def __init__(self, config: pytest.Config) -> None:
        self._config, self._seen = config, _SeenInputs()
        self.cases: dict[str, Case] = {}
        self.amendments: dict[str, Amendment] = {}
        self.functions: dict[str, Function] = {}
        self.exhausted_cases = 0
        self._shares: dict[Function, Share] = {}
        self._counted: dict[str, int] | None = None

    def take(self, batch: Batch, worker: str) -> bool:
        """Count a batch, and say whether it brought a new kind of failure."""
        case = self.cases.get(batch.test) or self._add(batch, worker)
        function, salt, kinds = case.function, hash_of(batch.test), len(case.findings)
        failures = len({d.digest for d in batch.failed if self._take_failure(case, d, salt, batch)})
        draws = failures + sum(self._seen.is_new(digest ^ salt) for digest in batch.passed)
        case.tries += batch.tries
        case.draws += draws
        case.failures += failures
        function.draws += draws
        function.failures += failures
        function.seconds += batch.seconds
        if not batch.can_draw or (not batch.is_ordinary_run and _has_run_dry(case, batch, draws)):
            function.live.pop(case, None)
            self.exhausted_cases += 1
        self._shares[function] = Share(function.draws, function.failures, not function.live)
        self._counted = None
        return len(case.findings) > kinds

    def _add(self, batch: Batch, worker: str) -> Case:
        suite, name = junit_identity(batch.test)
        function = self.functions.setdefault(full_name(suite, name.partition("[")[0]), Function())
        self.cases[batch.test] = case = Case(batch.test, worker, function)
        function.cases.append(case)
        function.live[case] = None
        function.usual_tries += batch.tries
        if batch.can_draw:
            self.amendments[case.test] = partial(self._amended, case)
        return case

    def _take_failure(self, case: Case, draw: FailedDraw, salt: int, batch: Batch) -> bool:
        """Whether it was a new input."""
        seeds = accepted_seeds([draw.seed])
        is_new = self._seen.is_new(draw.digest ^ salt ^ hash_of(draw.kind))
        if (finding := case.findings.get(draw.kind)) is None:
            hook = self._config.hook.pytest_report_from_serializable
            report = hook(config=self._config, data=draw.report)
            case.findings[draw.kind] = finding = Finding(report, seeds, batch.is_ordinary_run)
            finding.lacks_a_try_at_a_seed = batch.is_ordinary_run and not seeds
            return True
        if draw.report and finding.lacks_a_try_at_a_seed:
            finding.seeds, finding.lacks_a_try_at_a_seed = seeds, False
        elif is_new and finding.seeds:  # Two bugs can fail in the same way, so keep several.
            finding.seeds = accepted_seeds([*finding.seeds, *seeds])
        finding.hits += is_new
        return is_new

    def shares(self) -> list[Share]:
        """In the order of `functions`."""
        return list(self._shares.values())

    def total(self) -> int:
        """The draws that count."""
        return sum(counted_draws(self.shares()))

    def findings(self) -> Iterator[Finding]:
        """Of all cases."""
        return (each for case in self.cases.values() for each in case.findings.values())

    def cases_in_mix(self) -> list[str]:
        """Those that are not exhausted."""
        return sorted(case.test for each in self.functions.values() for case in each.live)

    def drawn_tests(self) -> tuple[DrawnTest, ...]:
        """What the report shows of each function. Its seconds are those of the draws that count."""
        return tuple(
            DrawnTest(name, counted, its.failures, _seconds(its, counted), exhausted=not its.live)
            for (name, its), counted in self._with_counted_draws()
        )

    def _with_counted_draws(self) -> Iterator[tuple[tuple[str, Function], int]]:
        return zip(self.functions.items(), counted_draws(self.shares()), strict=True)

    def _amended(self, case: Case, results: Sequence[Result]) -> list[Result]:
        """The results of a source's ordinary run, with all that it has drawn."""
        suite, name = junit_identity(case.test)
        has_tried_all = case not in case.function.live and not case.findings
        is_random = draws_random_input(claims_to=True, is_seeded=False, is_exhausted=has_tried_all)
        examples = self._counted_by_case()[case.test]
        as_drawn = partial(replace, name=name, fresh_input=is_random, examples=examples)
        found = [each.result() for each in case.findings.values()]
        failed = [each for each in results if each.failure]
        if any(each.is_reported for each in case.findings.values()):
            found += [each for each in failed if not _is_told_by(found, each)]
            failed = []
        # What failed without a new draw, such as an explicit example, stays as it was.
        others = [each for each in results if not each.failure]
        others += [Result(suite, name, Outcome.PASSED)] * bool(examples)
        return [*failed, *map(as_drawn, [*found, *others])]

    def _counted_by_case(self) -> dict[str, int]:
        if self._counted is None:
            self._counted = {}
            for (_, function), counted in self._with_counted_draws():
                clean = counted - function.failures
                for case in function.cases:
                    its = min(clean, case.draws - case.failures)
                    self._counted[case.test], clean = case.failures + its, clean - its
        return self._counted


def _has_run_dry(case: Case, batch: Batch, draws: int) -> bool:
    tries, new = case.recent_tries + batch.tries, case.recent_draws + draws
    case.recent_tries, case.recent_draws = (0, 0) if tries >= TRIES_TO_JUDGE else (tries, new)
    return is_exhausted(tries=tries, new=new)


def _is_told_by(found: Sequence[Result], failed: Result) -> bool:
    message = failed.failure.message if failed.failure else ""
    told = (each.failure.message for each in found if each.failure)
    return message in told or is_summary_of_subtests(message)


def _seconds(function: Function, counted: int) -> float:
    return round(function.seconds * (counted / function.draws if function.draws else 1), 6)
