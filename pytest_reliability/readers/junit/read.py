"""One JUnit XML file to a run. The gate's own suite, if it is there, is passed over."""

from dataclasses import replace

from ...errors import Notice
from ...runs.header import Problem
from ...runs.run import Run, RunBuilder
from ...settings.keys import GATE_SUITE
from ...text.wording import quoted
from ..properties import unclear_xfails
from ..run_properties import RunProperties
from ..source import NotAReportError, Source
from ..statuses import Statuses, how_to_map
from .elements import Case, Columns, Suite, as_rows, properties_in
from .identity import Naming
from .made_up import VitestFile
from .outcomes import Interpreter, all_failures, folded, suite_error
from .parser import JunitParser
from .repeats import Repeats
from .totals import Totals
from .unfinished import Unfinished


def read_junit(source: Source) -> Run:
    """The run in a JUnit file."""
    reading = _Reading(source, repeated=set())
    if repeated := reading.repeats.found():
        del reading
        reading = _Reading(source, repeated)
    return reading.run()


class _Reading:
    def __init__(self, source: Source, repeated: set[int]) -> None:
        self._file = source.name
        self._builder = RunBuilder()
        self._totals = Totals()
        self._unfinished = Unfinished(source.options.outcomes)
        self._interpreter = Interpreter(Statuses(source.options.outcomes), self._unfinished)
        self._vitest_files: dict[Suite, VitestFile] = {}
        self._namings: dict[Suite, Naming] = {}
        self._properties = RunProperties(source.name)
        self.repeats = Repeats(repeated, self._properties)
        self._has_pytest = self._has_other_runners = False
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
        """Record them as passes, unless one of them is among the repeats."""
        naming = self._naming(suite)
        suites, names = naming.identities(cases)
        if naming.is_pytest and not self.repeats.lets_pass(suite, zip(suites, names, strict=True)):
            return False
        self._release_failures(suite, cases["name"])
        self._builder.add_passes(suites, names, finder=naming.finder_for(names))
        return True

    def case(self, case: Case) -> None:
        self._totals.case(case, states_failure=self._interpreter.states_failure(case.attributes))
        if case.suite.name == GATE_SUITE:
            return
        self._unfinished.note(case)
        naming = self._naming(case.suite)
        if case.suite in self._vitest_files and case.tagged("failure"):
            self._vitest_files[case.suite].hold(case)
            return
        self._release_failures(case.suite, [case.name])
        identity = naming.identity(case)
        if not (naming.is_pytest and self.repeats.holds(case, identity)):
            self._record(case, identity, naming)

    def _release_failures(self, suite: Suite, next_names: list[str]) -> None:
        if file := self._vitest_files.get(suite):
            self._record_held(file.release_before(next_names))

    def _record_held(self, cases: list[Case], *, are_hooks: bool = False) -> None:
        for case in cases:
            naming = self._naming(case.suite)
            self._record(case, naming.identity(case), naming, is_hook=are_hooks)

    def suite(self, suite: Suite) -> None:
        if file := self._vitest_files.pop(suite, None):
            tests, hooks = file.tests_and_hooks()
            self._record_held(tests)
            self._record_held(hooks, are_hooks=True)
        for identity, cases, are_retries in self.repeats.release(suite):
            for case in folded(cases, are_retries=are_retries):
                self._record(case, identity, self._naming(suite))
        for results in self.repeats.described(suite).values():
            self._builder.add_test(results)
        self._namings.pop(suite, None)
        self._has_gate |= suite.name == GATE_SUITE
        for detail in suite.details:
            if detail.tag in {"failure", "error"}:
                self._builder.problems.append(suite_error(suite.name or self._file, detail))
        self._properties.take(properties_in(suite.details), self.repeats.described(suite))
        self._totals.suite(suite, states_failure=self._interpreter.states_failure(suite.attributes))

    def run(self) -> Run:
        run = self._builder.build(separate_skips=self._has_other_runners)
        if self._has_gate and not (len(run.results) or run.problems):
            cause = (
                "holds the gate's rules, which --junit wrote, and no test results. Leave it out."
            )
            raise NotAReportError(self._file, cause)
        run = replace(run, problems=run.problems + self._gaps(), notices=self._notices())
        return self._properties.applied_to(replace(run, by_pytest=self._has_pytest))

    def _naming(self, suite: Suite) -> Naming:
        if suite not in self._namings:
            self._namings[suite] = Naming(suite)
            self._has_pytest |= self._namings[suite].is_pytest
            self._has_other_runners |= not self._namings[suite].is_pytest
            if not self._namings[suite].is_pytest and VitestFile.may_be(suite):
                self._vitest_files[suite] = VitestFile(suite)
        return self._namings[suite]

    def _record(
        self, case: Case, identity: tuple[str, str], naming: Naming, *, is_hook: bool = False
    ) -> None:
        meaning = self._interpreter.meaning(
            case, *identity, is_pytest=naming.is_pytest, is_hook=is_hook
        )
        if isinstance(meaning, Problem):
            self._builder.problems.append(meaning)
        else:
            self._builder.add(meaning, naming.finder)
            self._builder.add_further(meaning, all_failures(case, is_pytest=naming.is_pytest))

    def _gaps(self) -> tuple[Problem, ...]:
        gaps = dict.fromkeys([*self._totals.gaps, *self._unfinished.gaps])
        return tuple(Problem(self._file, gap) for gap in gaps)

    def _notices(self) -> tuple[Notice, ...]:
        notices = list(unclear_xfails(self._interpreter.skipped_xfail_reasons))
        if self._was_mended:
            message = f"{self._file} has characters that are not valid in XML; they were replaced."
            notices.append(Notice("characters-replaced", message))
        if word := next(iter(self._interpreter.unknown_statuses), ""):
            message = f"{self._file} gives tests the unknown status {quoted(word)}; it was ignored."
            notices.append(Notice("unknown-status", f"{message} {how_to_map(word)}"))
        return tuple(notices)
