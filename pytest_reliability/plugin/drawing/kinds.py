"""A failing draw's *kind*: two draws of one test that share it stand for the same defect."""

import traceback
from collections.abc import Sequence

import pytest

from ...failures.signature import digest, signature_of
from ...failures.text import capped_failure
from ...readers.properties import describe
from ...runs.pytest_names import junit_identity
from ...runs.result import Failure, Outcome, Result
from ...settings.defect_rules import Rule
from ..marks import annotate
from ..reports import as_text, failure_of
from .executor import Execution


class Kinds:
    """A kind holds all that decides a failure's defect: its signature, its IDs and the rules."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules

    def of_execution(
        self, execution: Execution, first_kind: str = ""
    ) -> dict[str, pytest.TestReport]:
        """The first failure of each kind, in order. An accepted one must not hide another.

        `first_kind` is that of the Hypothesis example behind its first failure, if there is one.
        """
        if not execution.failures:
            return {}
        annotate(execution.item)
        reports = {first_kind: execution.failures[0]} if first_kind else {}
        for report in execution.failures[len(reports) :]:
            reports.setdefault(self.of_failure(execution.item, failure_of(report)), report)
        return reports

    def of_error(self, item: pytest.Item, error: BaseException) -> str:
        """That of an example's error, which pytest has not seen."""
        return self.of_failure(item, failure_from(error))

    def of_failure(self, item: pytest.Item, failure: Failure) -> str:
        """That of any failure of the test."""
        failed = Result(*junit_identity(item.nodeid), Outcome.FAILED, failure)
        result = describe(failed, as_text(item.user_properties))
        signature = signature_of(result)
        claims = (rule.id for rule in self._rules if rule.claims(result))
        return digest(signature.site or signature.rough_fingerprint, *result.defects, *claims)


def failure_from(error: BaseException) -> Failure:
    """An example's error, with its traceback as it is now."""
    message = pytest.ExceptionInfo.from_exception(error).exconly(tryshort=True)
    return capped_failure(message, "".join(traceback.format_exception(error)))
