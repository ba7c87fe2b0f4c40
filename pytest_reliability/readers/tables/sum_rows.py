"""Phases of a hits or counts table that only add up the others."""

import math
import re
from collections.abc import Collection, Mapping

from ...runs.header import Totals

_SUM_WORD = re.compile(
    r"\b(?:all|overall|(?:sub)?total\w*|sum|summary|combined|cumulative|whole|entire"
    r"|\w*gesamt\w*|\w*summe|summa|suma|somme|totaal|итого|всего)\b|[合总總][计計]|Σ",
    re.IGNORECASE,
)


def named_sums(phases: Mapping[str, Totals]) -> list[str]:
    """Those called a sum, whose inputs are those of all phases or of the ones just above."""
    whole = _inputs([each for name, each in phases.items() if not _SUM_WORD.search(name)])
    sums, above, section = [], 0.0, 0.0
    for name, totals in phases.items():
        inputs = totals.inputs or 0
        if _SUM_WORD.search(name) and any(_agree(inputs, s) for s in (whole, above, section)):
            sums.append(name)
            section = 0
        else:
            above, section = above + inputs, section + inputs
    return sums


def possible_sum(phases: Mapping[str, Totals], *, are_named: bool) -> str:
    """A first or last phase, not numbered, whose figures are the others' sums, maybe by chance."""
    names = list(phases)
    for name in (names[-1], names[0]) if len(names) > 2 else ():
        others = [totals for other, totals in phases.items() if other != name]
        is_sum = _agree(phases[name].inputs or 0, _inputs(others))
        is_numbered = are_named and re.search(r"\d", name)
        if is_sum and _found([phases[name]]) == _found(others) and not is_numbered:
            return name
    return ""


def _agree(inputs: float, total: float) -> bool:
    return total > 0 and math.isclose(inputs, total)


def _inputs(phases: Collection[Totals]) -> float:
    return sum(each.inputs or 0 for each in phases)


def _found(phases: Collection[Totals]) -> int:
    return sum(each.new_defects or sum(row.hits for row in each.hits) for each in phases)
