"""One JUnit XML file to a run. The gate's own suite, if it is there, is passed over."""

import re
from argparse import ArgumentTypeError
from array import array
from dataclasses import replace

import numpy as np

from ...errors import InputError, Notice
from ...rules.completeness import junit_file_gaps
from ...runs.header import Problem
from ...runs.run import Run, RunBuilder
from ...settings.keys import GATE_SUITE, shard
from ...text.wording import quoted
from .. import properties
from ..source import NotAReportError, Source
from ..statuses import Statuses, how_to_map
from .elements import Case, Columns, Suite, as_rows, properties_in
from .identity import Naming
from .outcomes import FAILING_TAGS, Interpreter, all_failures, as_one_case, suite_error
from .parser import JunitParser


def read_junit(source: Source) -> Run:
    """The run in a JUnit file."""
    reading = _Reading(source, repeated=set())
    # pytest's retries show only as a repeated name, anywhere in the file. Keeping every name
    # would take more memory than all else, so the rare file that has retries is read again.
    if repeated := reading.repeated_in_pytest():
        del reading
        reading = _Reading(source, repeated)
    return reading.run()


class _Reading:
    def __init__(self, source: Source, repeated: set[int]) -> None:
        self._file = source.name
        self._builder = RunBuilder()
        self._interpreter = Interpreter(Statuses(source.options.outcomes))
        self._namings: dict[Suite, Naming] = {}
        self._pytest_hashes = array("q")
        self._repeated = repeated
        self._attempts: dict[Suite, dict[tuple[str, str], list[Case]]] = {}
        self._run_properties: dict[str, set[str]] = {}
        self._has_other_runners = False
        self._shows_failure = False
        self._claims_failure = False
        self._has_gate = False
        parser = JunitParser(source, self)
        parser.parse()
        self._was_mended = parser.text.was_mended

    def bare_cases(self, suite: Suite, cases: Columns) -> None:
        if suite.name == GATE_SUITE:
            return
        are_named = all(cases.get("name", [""]))
        if not (are_named and self._interpreter.have_passed(cases) and self._pass(suite, cases)):
            for attributes in as_rows(cases):
                self.case(Case(attributes, suite))

    def _pass(self, suite: Suite, cases: Columns) -> bool:
        """Record them as passes, unless one of them was retried."""
        naming = self._naming(suite)
        suites, names = naming.identities(cases)
        if naming.is_pytest:
            hashes = list(map(hash, zip(suites, names, strict=True)))
            if self._repeated and not self._repeated.isdisjoint(hashes):
                return False
            self._pytest_hashes.fromlist(hashes)
        self._builder.add_passes(suites, names)
        return True

    def case(self, case: Case) -> None:
        if case.suite.name == GATE_SUITE:
            return
        self._shows_failure = self._shows_failure or bool(case.tagged(*FAILING_TAGS))
        naming = self._naming(case.suite)
        identity = naming.identity(case)
        if naming.is_pytest and case.name:
            if hash(identity) in self._repeated:
                self._attempts.setdefault(case.suite, {}).setdefault(identity, []).append(case)
                return
            self._pytest_hashes.append(hash(identity))
        self._record(case, identity, naming)

    def suite(self, suite: Suite) -> None:
        for identity, attempts in self._attempts.pop(suite, {}).items():
            self._record(as_one_case(attempts), identity, self._naming(suite))
        self._namings.pop(suite, None)
        self._has_gate |= suite.name == GATE_SUITE
        for detail in suite.details:
            if detail.tag in {"failure", "error"}:
                self._builder.problems.append(suite_error(suite.name or self._file, detail))
        for name, value in properties_in(suite.details):
            if name.startswith("reliability_") and value:
                self._run_properties.setdefault(name, set()).add(value)
        counts = (suite.attributes.get(key, "") for key in ("failures", "errors"))
        self._claims_failure |= any(re.fullmatch("[1-9][0-9]*", count) for count in counts)

    def repeated_in_pytest(self) -> set[int]:
        hashes = np.frombuffer(self._pytest_hashes, dtype=np.int64)
        hashes.sort()
        return set(hashes[1:][hashes[1:] == hashes[:-1]].tolist())

    def run(self) -> Run:
        del self._pytest_hashes
        run = self._builder.build(separate_skips=self._has_other_runners)
        if self._has_gate and not (len(run.results) or run.problems):
            cause = (
                "holds the gate's rules, which --junit wrote, and no test results. Leave it out."
            )
            raise NotAReportError(self._file, cause)
        run = replace(
            run,
            problems=run.problems + self._incompleteness() + self._unlisted_failures(run),
            notices=self._notices(),
            revision=self._property(properties.RUN_REVISION),
            environment=self._property(properties.RUN_ENVIRONMENT),
            shard=self._shards(),
            narrowed=bool(self._property(properties.RUN_NARROWED)),
        )
        token = self._property(properties.RUN_TOKEN)
        return run.with_source(token) if token else run

    def _naming(self, suite: Suite) -> Naming:
        if suite not in self._namings:
            self._namings[suite] = Naming(suite)
            self._has_other_runners |= not self._namings[suite].is_pytest
        return self._namings[suite]

    def _record(self, case: Case, identity: tuple[str, str], naming: Naming) -> None:
        meaning = self._interpreter.meaning(case, *identity, is_pytest=naming.is_pytest)
        if isinstance(meaning, Problem):
            self._builder.problems.append(meaning)
        else:
            self._builder.add(meaning)
            self._builder.add_further(meaning, all_failures(case, is_pytest=naming.is_pytest))

    def _property(self, name: str) -> str:
        """Empty where the suites of a merged file disagree."""
        values = self._run_properties.get(name, set())
        return next(iter(values)) if len(values) == 1 else ""

    def _shards(self) -> str:
        try:
            return " ".join(sorted(map(shard, self._run_properties.get(properties.RUN_SHARD, ()))))
        except ArgumentTypeError as error:
            raise InputError(self._file, f"{properties.RUN_SHARD}: {error}.") from error

    def _incompleteness(self) -> tuple[Problem, ...]:
        reasons = sorted(self._run_properties.get(properties.RUN_INCOMPLETE, ()))
        return tuple(Problem("", reason) for reason in reasons)

    def _unlisted_failures(self, run: Run) -> tuple[Problem, ...]:
        lists_any = bool(self._shows_failure or run.failures or run.problems)
        gaps = junit_file_gaps(counts_failures=self._claims_failure, lists_failures=lists_any)
        return tuple(Problem(self._file, gap) for gap in gaps)

    def _notices(self) -> tuple[Notice, ...]:
        notices = []
        if self._was_mended:
            message = f"{self._file} has characters that are not valid in XML; they were replaced."
            notices.append(Notice("characters-replaced", message))
        if word := next(iter(self._interpreter.unknown_statuses), ""):
            message = f"{self._file} gives tests the unknown status {quoted(word)}; it was ignored."
            notices.append(Notice("unknown-status", f"{message} {how_to_map(word)}"))
        return tuple(notices)
