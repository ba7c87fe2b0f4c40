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
from ...runs.pytest_names import junit_identity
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
    usual_tries: int
    """Those of that run."""
    draws: int = 0
    seconds: float = 0
    is_exhausted: bool = False
    findings: dict[str, Finding] = field(default_factory=dict)
    recent_tries: int = 0
    recent_draws: int = 0

    @property
    def failures(self) -> int:
        """Part of `draws`."""
        return sum(each.hits for each in self.findings.values())


def share_of(cases: Sequence[Case]) -> Share:
    """What the cases of one function have drawn together."""
    draws, failures = sum(each.draws for each in cases), sum(each.failures for each in cases)
    return Share(draws, failures, all(each.is_exhausted for each in cases))


class Tally:
    """Takes batches in, and gives the sources' results."""

    def __init__(self, config: pytest.Config) -> None:
        self._config, self._seen = config, _SeenInputs()
        self.cases: dict[str, Case] = {}
        self.amendments: dict[str, Amendment] = {}
        self.functions: dict[str, list[Case]] = {}
        self._counted: dict[str, int] | None = None

    def take(self, batch: Batch, worker: str) -> bool:
        """Count a batch, and say whether it brought a new kind of failure."""
        case = self.cases.get(batch.test) or self._add(Case(batch.test, worker, batch.tries))
        salt, before, kinds = hash_of(batch.test), case.draws, len(case.findings)
        for each in batch.failed:
            self._take_failure(case, each, self._seen.is_new(each.digest ^ salt), batch)
        case.draws += sum(self._seen.is_new(digest ^ salt) for digest in batch.passed)
        case.seconds += batch.seconds
        if not batch.can_draw:
            case.is_exhausted = True
            self.amendments.pop(case.test, None)
        elif not batch.is_ordinary_run:
            case.recent_tries += batch.tries
            case.recent_draws += case.draws - before
            case.is_exhausted |= is_exhausted(tries=case.recent_tries, new=case.recent_draws)
            if case.recent_tries >= TRIES_TO_JUDGE:
                case.recent_tries = case.recent_draws = 0
        self._counted = None
        return len(case.findings) > kinds

    def _add(self, case: Case) -> Case:
        suite, name = junit_identity(case.test)
        self.functions.setdefault(full_name(suite, name.partition("[")[0]), []).append(case)
        self.cases[case.test] = case
        self.amendments[case.test] = partial(self._amended, case.test)
        return case

    def _take_failure(self, case: Case, draw: FailedDraw, is_new: bool, batch: Batch) -> None:
        seeds = accepted_seeds([draw.seed])
        if (finding := case.findings.get(draw.kind)) is None:
            hook = self._config.hook.pytest_report_from_serializable
            report = hook(config=self._config, data=draw.report)
            case.findings[draw.kind] = Finding(report, seeds, batch.is_ordinary_run)
            case.draws += 1
        elif is_new:
            finding.hits += 1
            case.draws += 1
            # Two bugs can fail in the same way, so one seed may not stand for them all.
            if finding.seeds:
                finding.seeds = accepted_seeds([*finding.seeds, *seeds])

    def shares(self) -> list[Share]:
        """In the order of `functions`."""
        return [share_of(cases) for cases in self.functions.values()]

    def total(self) -> int:
        """The draws that count."""
        return sum(counted_draws(self.shares()))

    def findings(self) -> Iterator[Finding]:
        """Of all cases."""
        return (each for case in self.cases.values() for each in case.findings.values())

    def drawn_tests(self) -> tuple[DrawnTest, ...]:
        """What the report shows of each function. Its seconds are those of the draws that count."""
        shares = self.shares()
        rows = zip(self.functions.items(), shares, counted_draws(shares), strict=True)
        return tuple(
            DrawnTest(name, counted, share.failures, _seconds(cases, counted), share.is_exhausted)
            for (name, cases), share, counted in rows
        )

    def _amended(self, test: str, results: Sequence[Result]) -> list[Result]:
        """The results of a source's ordinary run, with all that it has drawn."""
        case = self.cases[test]
        found = [each.result() for each in case.findings.values()]
        told = {each.failure.message for each in found if each.failure}
        others = [each for each in results if not (each.failure and each.failure.message in told)]
        examples, name = self._counted_by_case()[test], junit_identity(test)[1]
        if examples:  # Only its first draw was skipped.
            others = [_passed(each) if each.outcome is Outcome.SKIPPED else each for each in others]
        has_tried_all = case.is_exhausted and not found
        is_random = draws_random_input(claims_to=True, is_seeded=False, is_exhausted=has_tried_all)
        return [
            replace(each, name=name, fresh_input=is_random, examples=examples)
            for each in (*found, *others)
        ]

    def _counted_by_case(self) -> dict[str, int]:
        if self._counted is None:
            self._counted, shares = {}, self.shares()
            rows = zip(self.functions.values(), shares, counted_draws(shares), strict=True)
            for cases, share, counted in rows:
                clean = counted - share.failures
                for case in cases:
                    its = min(clean, case.draws - case.failures)
                    self._counted[case.test], clean = case.failures + its, clean - its
        return self._counted


def _passed(result: Result) -> Result:
    return replace(result, outcome=Outcome.PASSED)


def _seconds(cases: Sequence[Case], counted: int) -> float:
    seconds, draws = sum(each.seconds for each in cases), sum(each.draws for each in cases)
    return round(seconds * counted / draws if draws else seconds, 6)
