"""What a test's *properties* mean: the names and values that pytest and JUnit XML attach to it.

The plugin and the JUnit reader share this module, so they agree.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import Notice
from ..rules.inputs import as_counted
from ..runs.drawing import accepted_seeds
from ..runs.result import EXPECTED_FAILURE, Failure, Outcome, Result
from ..text.wording import listed, quoted
from .references import ids_in_reason, keys_in

DEFECT = "defect"
DEFECT_SOURCE = "defect_source"
FRESH_INPUT = "fresh_input"
SAMPLED_INPUTS = "sampled_inputs"
EXAMPLES = "examples_tried"
REPEAT = "repeated_copy"
SEED = "draw_seed"
"""The seed of the draw, or those of a stored failure that is repeated, with spaces between."""

_DEFECT_PROPERTIES = frozenset({"defect", "defects", "bug", "issue"})
_NO_DEFECT = frozenset({"", "-", "n/a", "na", "none", "null"})
_TRUE = frozenset({"true", "1", "yes"})

Properties = Sequence[tuple[str, str]]


def split_ids(text: str) -> tuple[str, ...]:
    """The IDs in a list separated by `;` or `,`."""
    ids = (part.strip() for part in re.split(r"[;,]", text))
    return _distinct(each for each in ids if each.lower() not in _NO_DEFECT)


def reason_naming_defect(reasons: Sequence[str]) -> str | None:
    """Of the xfail reasons of a test's subtests, the first that names a defect, if any does."""
    return max(reasons, key=lambda r: (bool(ids_in_reason(r)), bool(keys_in(r))), default=None)


def unclear_xfails(reasons: Iterable[str]) -> tuple[Notice, ...]:
    """Given the reasons of xfails that were read as skips, a notice if some may name a defect."""
    if not (keys := sorted({key for reason in reasons for key in keys_in(reason)})):
        return ()
    example = quoted(f"see {keys[0]}")
    message = (
        f"The reason of an xfail mentions {listed(keys)}, but not as a defect, so its test counts "
        f"as skipped. If it is a defect, write {example} or use the defect marker."
    )
    return (Notice("xfail-unclear", message),)


def describe(result: Result, properties: Properties, xfail_reason: str | None = None) -> Result:
    """The result with its properties applied. An xfail that names a defect becomes its failure."""
    defects, source = _named_defects(properties)
    if xfail_reason is not None and result.outcome is Outcome.SKIPPED:
        if not defects:
            defects, source = ids_in_reason(xfail_reason), "xfail"
        if defects:
            failure = Failure(message=f"{EXPECTED_FAILURE}: {xfail_reason}".removesuffix(": "))
            result = replace(result, outcome=Outcome.FAILED, failure=failure)
    given = {name.lower(): value.strip() for name, value in properties}
    values = {name: value.lower() for name, value in given.items()}
    examples = _examples(values.get(EXAMPLES, ""))
    if result.failure and SEED in given:
        seeds, hits = accepted_seeds(given[SEED].split()), result.failure.hits if examples else 0
        result = replace(result, failure=replace(result.failure, seeds=seeds, hits=hits))
    is_sampled = values.get(SAMPLED_INPUTS) in _TRUE or EXAMPLES in values
    return as_counted(
        replace(result, defects=defects, defect_source=source, sampled_inputs=is_sampled),
        is_random=values.get(FRESH_INPUT) in _TRUE,
        is_repeated_copy=REPEAT in values,
        examples=examples,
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
