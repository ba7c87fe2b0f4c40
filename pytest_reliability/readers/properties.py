"""What a test's *properties* mean: the names and values that pytest and JUnit XML attach to it.

The plugin and the JUnit reader share this module, so they agree.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..rules.inputs import as_counted
from ..runs.result import Failure, Outcome, Result

DEFECT = "defect"
DEFECT_SOURCE = "defect_source"
FRESH_INPUT = "fresh_input"
EXAMPLES = "examples_tried"
REPEAT = "repeated_copy"

# Suite properties, by which a JUnit file written with the plugin on identifies its run.
RUN_TOKEN = "reliability_run"
RUN_REVISION = "reliability_revision"
RUN_ENVIRONMENT = "reliability_environment"
RUN_SHARD = "reliability_shard"
RUN_NARROWED = "reliability_narrowed"
RUN_INCOMPLETE = "reliability_incomplete"

_DEFECT_PROPERTIES = frozenset({"defect", "defects", "bug", "issue"})
_NO_DEFECT = frozenset({"", "-", "n/a", "na", "none", "null"})
_TRACKER_KEY = re.compile(r"(?<![\w-])(?:[A-Z][A-Z0-9]+|(?i:gh|bug|issue))-\d+(?![\w-])|#\d+\b")
_ISSUE_URL = re.compile(r"/(?:issues|pull)/(\d+)\b")
_STANDARDS = re.compile(r"(?:UTF|UCS|ISO|SHA|AES|RSA|RFC|PEP|IEEE|CP|MD|TLS|HTTP|LATIN|X86)-")

Properties = Sequence[tuple[str, str]]


def split_ids(text: str) -> tuple[str, ...]:
    """The IDs in a list separated by `;` or `,`."""
    ids = (part.strip() for part in re.split(r"[;,]", text))
    return _distinct(each for each in ids if each.lower() not in _NO_DEFECT)


def ids_in_reason(reason: str) -> tuple[str, ...]:
    """The tracker keys in an xfail reason, such as `BUG-12` or `#34`."""
    keys = [key for key in _TRACKER_KEY.findall(reason) if not _STANDARDS.match(key)]
    return _distinct([*keys, *(f"#{number}" for number in _ISSUE_URL.findall(reason))])


def reason_naming_defect(reasons: Sequence[str]) -> str | None:
    """Of the xfail reasons of a test's subtests, the first that names a defect, if any does."""
    return max(reasons, key=lambda reason: bool(ids_in_reason(reason)), default=None)


def describe(result: Result, properties: Properties, xfail_reason: str | None = None) -> Result:
    """The result with its properties applied. An xfail that names a defect becomes its failure."""
    defects, source = _named_defects(properties)
    if xfail_reason is not None and result.outcome is Outcome.SKIPPED:
        if not defects:
            defects, source = ids_in_reason(xfail_reason), "xfail"
        if defects:
            failure = Failure(message=f"expected failure: {xfail_reason}".removesuffix(": "))
            result = replace(result, outcome=Outcome.FAILED, failure=failure)
    values = {name.lower(): value.strip().lower() for name, value in properties}
    return as_counted(
        replace(result, defects=defects, defect_source=source),
        is_random=values.get(FRESH_INPUT) in {"true", "1", "yes"},
        is_repeated_copy=REPEAT in values,
        examples=_examples(values.get(EXAMPLES, "")),
        was_run=not (xfail_reason or "").startswith("[NOTRUN]"),
    )


def _named_defects(properties: Properties) -> tuple[tuple[str, ...], str]:
    """The plugin puts a marker's IDs first and closes them with their source; they outrank all."""
    ids: list[str] = []
    for name, value in properties:
        if name == DEFECT_SOURCE and ids:
            return _distinct(ids), value
        if name.lower() in _DEFECT_PROPERTIES:
            ids += split_ids(value)
    return _distinct(ids), "property"


def _examples(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else 1


def _distinct(ids: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(ids))
