"""What one `<testcase>` says: a test's result, or a problem with the run."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..properties import describe
from ..results import Failure, Outcome, Result, full_name
from ..run import Problem
from .junit_elements import Attributes, Case, Detail, properties_in
from .junit_identity import Naming, is_script
from .limits import capped_failure
from .statuses import Statuses

STATUS_ATTRIBUTES = frozenset({"status", "result", "ignored", "incomplete"})
FAILING_TAGS = ("failure", "error", "flakyFailure", "flakyError")

_OUTCOME_OF_TAG = {
    "failure": Outcome.FAILED,
    "error": Outcome.ERRORED,
    "skipped": Outcome.SKIPPED,
    "flakyFailure": Outcome.FLAKY,
    "flakyError": Outcome.FLAKY,
}
_PRECEDENCE = (Outcome.FAILED, Outcome.ERRORED, Outcome.SKIPPED, Outcome.FLAKY, Outcome.PASSED)
_ONLY_SAYS_IT_RAN = {"", "run", "completed", "executed"}

_XPASS = ("[XPASS(strict)]", "xfail-marked test passes unexpectedly")
_PYTEST_STAGE = re.compile(r'failed on (?:setup|teardown) with "(.*?)"?', re.DOTALL)
_PYTEST_CUT_NOTE = re.compile(r"\n\[[^\n\[]*; full report in element text\]$")

# Runners report what broke outside any test as a case that they make up.
_MADE_UP_MESSAGES = {"collection failure", "internal error", "Build error", "Runtime error"}
_MADE_UP_CLASSES = {
    "Test suite failed to run",  # Jest
    "vitest unhandled errors",
    "unittest.loader._FailedTest",
    "nose.failure.Failure",
}
_MADE_UP_NAME = re.compile(
    r"""^(?:initializationError|executionError|classMethod)$  # JUnit and Gradle
      | ^@(?:Before|After)(?:Suite|Test|Groups|Class)\b  # TestNG
      | ^TestMain$ | \[(?:build|setup)\ failed\]$  # Go
      | ^(?:setUp|tearDown)(?:Class|Module)\b  # unittest
      | "(?:before|after)\ (?:all|each)"\ hook  # Mocha
      | An\ uncaught\ error\ was\ detected\ outside\ of\ a\ test  # Cypress
      | Test\ suite\ failed\ to\ run | Test\ execution\ failure:  # Jest
    """,
    re.VERBOSE,
)
_JAVA_CLASS = re.compile(r"(?:[a-z]\w*\.)+[A-Z][\w$]*")


class Interpreter:
    def __init__(self, statuses: Statuses) -> None:
        self._statuses = statuses
        self.unknown_statuses: dict[str, None] = {}

    def stated_outcome(self, attributes: Attributes) -> Outcome:
        """What a case's attributes say, whatever its children do."""
        if "true" in (attributes.get("ignored"), attributes.get("incomplete")):
            return Outcome.SKIPPED
        status, result = attributes.get("status", ""), attributes.get("result", "")
        if status in _ONLY_SAYS_IT_RAN and result in _ONLY_SAYS_IT_RAN:
            return Outcome.PASSED
        return min(self._outcome_of(status), self._outcome_of(result), key=_PRECEDENCE.index)

    def meaning(self, case: Case, naming: Naming) -> Result | Problem:
        case = replace(case, details=[each for each in case.details if not _is_xpass(each)])
        outcome = self._outcome(case)
        suite, name = naming.identity(case.attributes)
        failure = _failure(case, naming) if outcome >= Outcome.FLAKY else None
        if failure and outcome >= Outcome.ERRORED and _is_made_up(case):
            title = full_name(suite, name) if name else suite
            return Problem(title or "unnamed test", _explanation(failure), outcome)
        if not name and not case.classname:
            return Problem("unnamed test", "a test case has no name: the run was interrupted")
        result = Result(suite, name, outcome, failure)
        return describe(result, properties_in(case.details), _xfail_reason(case))

    def _outcome(self, case: Case) -> Outcome:
        said = [_OUTCOME_OF_TAG[each.tag] for each in case.details if each.tag in _OUTCOME_OF_TAG]
        if not case.tagged("failure", "error"):
            said.append(self.stated_outcome(case.attributes))
        return min(said, key=_PRECEDENCE.index)

    def _outcome_of(self, word: str) -> Outcome:
        outcome = self._statuses.outcome(word)
        if outcome is None and word.lower() not in _ONLY_SAYS_IT_RAN:
            self.unknown_statuses[word] = None
        return Outcome.PASSED if outcome is None else outcome


def as_one_case(attempts: Sequence[Case]) -> Case:
    """pytest writes a case for each attempt, and one more for an error after a failure."""
    *earlier, last = attempts
    failures = [each for case in earlier for each in case.tagged("failure", "error")]
    failures = [each for each in failures if not _is_xpass(each)]
    if any(not _is_xpass(each) for each in last.tagged("failure", "error")):
        return replace(last, details=failures + last.details)
    if last.tagged("skipped") or len(attempts) == 1:
        return last
    retried = failures[0] if failures else Detail("", {})
    return replace(last, details=[replace(retried, tag="flakyFailure"), *last.details])


def suite_error(name: str, detail: Detail) -> Problem:
    failure = capped_failure(detail.message, detail.text, detail.attributes.get("type", ""))
    return Problem(name, _explanation(failure))


def _is_xpass(detail: Detail) -> bool:
    return detail.message.startswith(_XPASS)


def _xfail_reason(case: Case) -> str | None:
    skips = case.tagged("skipped")
    return next((s.message for s in skips if s.attributes.get("type") == "pytest.xfail"), None)


def _failure(case: Case, naming: Naming) -> Failure:
    """The first that says anything: WebdriverIO leaves `<failure/>` empty beside an `<error>`."""
    details = case.tagged(*FAILING_TAGS) or [Detail("failure", {})]
    detail = next((each for each in details if each.message or each.text.strip()), details[0])
    place = case.attributes if "file" in case.attributes else detail.attributes
    line = place.get("line", "")
    number = int(line) + naming.is_pytest if re.fullmatch("[0-9]{1,9}", line) else 0
    kind, file = detail.attributes.get("type", ""), place.get("file", "")
    return capped_failure(_own_message(detail), detail.text, kind, file, number or None)


def _own_message(detail: Detail) -> str:
    """The failure's words, without the runner's."""
    if detail.message == "Failed" and detail.text.strip():  # All that Go's tools ever say.
        return ""
    message = _PYTEST_CUT_NOTE.sub("", detail.message)
    return match[1] if (match := _PYTEST_STAGE.fullmatch(message)) else message


def _is_made_up(case: Case) -> bool:
    name = case.name
    is_whole_file = name == case.classname == case.suite.name and (
        is_script(name) or _JAVA_CLASS.fullmatch(name)
    )
    return bool(
        not name
        or is_whole_file
        or case.classname in _MADE_UP_CLASSES
        or _MADE_UP_NAME.search(name)
        or _has_made_up_message(case)
    )


def _has_made_up_message(case: Case) -> bool:
    """A real test can fail with the same words, but it has a class and a name of its own."""
    is_placeholder = not case.classname or case.name in {"internal", "Failure"}
    messages = {each.message for each in case.tagged("error")}
    return "collection failure" in messages or bool(is_placeholder and messages & _MADE_UP_MESSAGES)


def _explanation(failure: Failure) -> str:
    """A runner's heading, such as "collection failure", is followed by its cause."""
    cause = capped_failure("", failure.text).message
    if cause in failure.message:
        return failure.message or "the runner reported an error"
    return f"{failure.message}: {cause}"
