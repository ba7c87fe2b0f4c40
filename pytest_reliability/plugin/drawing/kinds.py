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
from ..reports import as_text


def kind_of(failure: Failure, item: pytest.Item, rules: Sequence[Rule]) -> str:
    """All that decides which defect the failure is: its signature, its test's IDs and the rules."""
    failed = Result(*junit_identity(item.nodeid), Outcome.FAILED, failure)
    result = describe(failed, as_text(item.user_properties))
    signature = signature_of(result)
    claims = (rule.id for rule in rules if rule.claims(result))
    return digest(signature.site or signature.rough_fingerprint, *result.defects, *claims)


def failure_in(error: BaseException) -> Failure:
    """That of an error which pytest has not seen, with the message that pytest would give it."""
    message = pytest.ExceptionInfo.from_exception(error).exconly(tryshort=True)
    return capped_failure(message, "".join(traceback.format_exception(error)))
