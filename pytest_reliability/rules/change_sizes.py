"""How much the product changed before each phase. docs/changes.md says the same for users.

Sizes are stored between two states of the code, and never for a phase. So a run that arrives out
of order asks for other sizes, and cannot leave a wrong one standing.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import add

from ..runs.changes import NO_CHANGE, NO_PRODUCT, UNKNOWN_SIZE, Change, Measurements
from ..runs.header import RunHeader
from ..runs.revisions import is_same_code

Phases = Iterable[Sequence[RunHeader]]
"""The runs of each phase, all in order."""
Steps = Mapping[str, Change]
"""The change before each code that a phase tested. Empty if it has no revision or stated size."""


def total_of(steps: Steps) -> Change | None:
    """All of a phase's steps as one change, if it has any."""
    return reduce(add, steps.values()) if steps else None


def phase_steps(phases: Phases, known: Measurements) -> list[Steps]:
    """The steps of each phase. Only a named phase can have several."""

    def size(before: str, after: str) -> Change:
        measured = known.between(before, after)
        return measured or (NO_CHANGE if is_same_code(before, after) else UNKNOWN_SIZE)

    return list(_changes(phases, size))


def steps_in(phases: Phases) -> list[tuple[str, str]]:
    """The codes between which `phase_steps` will want a size, oldest first."""
    steps = []

    def note(before: str, after: str) -> Change:
        steps.append((before, after))
        return NO_CHANGE

    list(_changes(phases, note))
    return steps


def has_same_product(one: RunHeader, other: RunHeader, known: Measurements) -> bool:
    """Whether two runs are known to differ in nothing but tests, docs and tooling.

    It asks more than a change of 0 does, since a rename or a generated file can mend a defect.
    """
    first, second = known.digests.get(one.code), known.digests.get(other.code)
    is_same = bool(first and second and first.exact == second.exact != NO_PRODUCT)
    return is_same or one.has_revision_of(other)


def _changes(phases: Phases, size: Callable[[str, str], Change]) -> Iterator[Steps]:
    last_code, has_gap = "", False
    for number, runs in enumerate(phases):
        codes = [run.code for run in runs if run.code]
        # A statement without a revision is about the phase's first code. The last one stands.
        first_code = codes[0] if codes else ""
        stated = {run.code or first_code: run.stated_change for run in runs if run.stated_change}
        if not codes:
            yield stated
            last_code, has_gap = "" if stated else last_code, True
            continue
        steps = {}
        for code in dict.fromkeys(codes):
            # The first code of all is measured against itself, which asks for its digests.
            before = last_code or ("" if number else code)
            step = size(before, code) if before else UNKNOWN_SIZE
            if has_gap and step != NO_CHANGE:
                step += UNKNOWN_SIZE  # Some of it may have come before the phase with no revision.
            steps[code] = stated.get(code, step)
            last_code, has_gap = code, False
        last_code = codes[-1]
        yield steps
