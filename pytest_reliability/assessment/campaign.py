"""A *campaign*: a history under the user's settings, with its inputs and each defect's hits.

A defect's *exposure* is all the inputs up to the last phase that saw it. A *finding* is a defect
that inputs hit, unlike one that only an inspection found.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby
from operator import itemgetter
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..defects.catalogue import Catalogue, catalogue
from ..errors import UsageError
from ..failures.records import DefectRecord, Occurrence, occurrences_of
from ..history.snapshot import Snapshot
from ..model.evidence import Evidence
from ..model.phases import PhaseEvidence, telling_phases
from ..rules.defect_status import is_regression
from ..rules.inputs import input_of, is_draw, wasted_inputs
from ..runs.phase import Counting, Inputs, StoredPhase
from ..settings.values import Settings
from ..text.wording import suggestion
from .inputs import InputCounter
from .phase_evidence import FirstHits, Tested, as_one, parts_of


@dataclass(frozen=True, eq=False)
class Finding:
    """A defect that inputs hit: its hits so far and its exposure after each phase that saw it."""

    record: DefectRecord
    phases: Sequence[int]
    hits: Sequence[int]
    exposures: Sequence[float]

    @cached_property
    def _first_failures(self) -> list[Occurrence]:
        return [each for each in self.record.occurrences if each.phase == self.phases[0]]

    @property
    def came_from_old_tests(self) -> bool:
        """Whether only tests that had run before found it, which suggests changed code."""
        return bool(self._first_failures) and all(f.is_old_test for f in self._first_failures)

    @property
    def first_hits(self) -> FirstHits:
        """How it showed in the phase that found it."""
        failures = self._first_failures
        return FirstHits(
            self.hits[0],
            by_old_test=any(each.is_old_test for each in failures),
            by_draws=all(each.stored.result.fresh_input for each in failures),
            code=failures[0].run.code if failures else "",
        )


class Campaign:
    """The phases from `since` on. They keep the numbers that they have in the history."""

    def __init__(
        self,
        snapshot: Snapshot,
        settings: Settings,
        known: Catalogue | None = None,
        *,
        counter: InputCounter | None = None,
        only: Literal["", "draws", "written tests"] = "",
    ) -> None:
        self.snapshot, self.settings, self._only = snapshot, settings, only
        self.catalogue = known or catalogue(snapshot, settings)
        self.first = _first_phase(snapshot.phases, settings.since)
        self.phases = snapshot.phases[self.first - 1 :]
        self.last = len(snapshot.phases)
        self._totals = {phase.number: phase.totals for phase in self.phases}
        way = (
            Counting(settings.repeats, settings.parameter_cases, self.first),
            settings.sampled_inputs,
        )
        is_alike = counter and (counter.counting, counter.globs) == way
        self.counter = counter if counter and is_alike else InputCounter(snapshot, *way)
        counts = self._counts_of_tests()
        self.inputs = {n: each.new + self._table_inputs(n) for n, each in counts.items()}
        """By phase, the new inputs."""
        self.drawn = {phase: each.drawn for phase, each in counts.items()}
        """The part of `inputs` that is draws. The rest are written tests, or a table's totals."""
        self._inputs_through = dict(zip(self.inputs, accumulate(self.inputs.values()), strict=True))
        # A test that moves within a phase runs there under two names, but is one earlier input.
        self.repeated = {
            phase: min(each.repeated, int(self._inputs_through.get(phase - 1, 0)))
            for phase, each in counts.items()
        }
        """By phase, the earlier inputs that ran again, in the units of `inputs`."""

    def under(self, settings: Settings, known: Catalogue | None = None) -> "Campaign":
        """The same history under other settings, or with its failures gathered in another way."""
        return Campaign(self.snapshot, settings, known, counter=self.counter)

    def alone(self, only: Literal["draws", "written tests"]) -> "Campaign":
        """The campaign without the other kind of input, and without its hits."""
        snapshot, settings, known = self.snapshot, self.settings, self.catalogue
        return Campaign(snapshot, settings, known, counter=self.counter, only=only)

    def input_of(self, failure: Occurrence) -> Hashable:
        """The input that failed. A defect's hits are the distinct ones that met it."""
        return input_of(failure, self.counter.counting, self.counter.sampled)

    def is_draw(self, failure: Occurrence) -> bool:
        """Whether the input that failed was drawn or sampled, and so is no written test."""
        return is_draw(failure, self.counter.sampled)

    def includes(self, failure: Occurrence) -> bool:
        """Whether the failure is a hit in this campaign."""
        has_inputs = bool(self._inputs_through.get(failure.phase))
        return has_inputs and (not self._only or self.is_draw(failure) == (self._only == "draws"))

    def inputs_after(self, phase: int) -> float:
        """The new inputs of all later phases."""
        return self._inputs_through[self.last] - self._inputs_through[phase]

    def name(self, phase: int) -> str:
        """The name of the phase with that number."""
        return self.snapshot.phases[phase - 1].name

    @property
    def has_counts(self) -> bool:
        """Whether any phase comes from a counts table, which knows no hits."""
        return bool(self._counts)

    def is_inspection(self, phase: int) -> bool:
        """Whether the phase found its defects without inputs, as a review does."""
        totals = self._totals[phase]
        return totals is not None and totals.inputs is None

    def unnamed_defects(self, phase: int) -> int:
        """The new defects that a counts table gives for the phase."""
        totals = self._totals[phase]
        return totals.new_defects or 0 if totals else 0

    def test_inputs(self, phase: StoredPhase) -> int:
        """The inputs of a phase that come from tests, and not from a table's totals."""
        return self.counter.by_phase[phase.number].new

    @cached_property
    def suppliers(self) -> list[tuple[str, int]]:
        """The test functions that supplied inputs, and how many, the most first."""
        inputs = self.counter.by_parent(self.phases)
        functions = (pair for pair in inputs.items() if "::" in pair[0])
        return sorted(functions, key=lambda pair: (-pair[1], pair[0]))

    @cached_property
    def findings(self) -> dict[DefectRecord, Finding]:
        """The finding of each defect that an included input hit."""
        found = (self._finding(record) for record in self.catalogue.defects)
        return {finding.record: finding for finding in found if finding.phases}

    @cached_property
    def fitted(self) -> Sequence[Finding]:
        """The findings that the model sees, in the order of `Evidence.hits`."""
        counts_all = self.settings.fits_regressions
        return [each for d, each in self.findings.items() if counts_all or not is_regression(d)]

    def evidence(self, through: int | None = None) -> Evidence:
        """The evidence as it stood after a phase; by default, the last."""
        through = self.last if through is None else through
        total = self._inputs_through.get(through, 0)
        since, until, all_hits, exposure = self._timeline
        is_current = (since <= through) & (through < until)
        exposures = tuple(np.maximum(exposure, all_hits)[is_current].clip(max=total).tolist())
        hits = tuple(all_hits[is_current].clip(max=total).astype(int).tolist())
        counts = tuple(span for phase, span in self._counts.items() if phase <= through)
        inspected = sum(bugs for phase, bugs in self._inspections if phase <= through)
        has_changed = any(number <= through for number in self.changes[:1])
        phases = self.telling_through(through) if has_changed else ()
        return Evidence(total, hits, exposures, counts, inspected, phases)

    @cached_property
    def telling(self) -> dict[int, PhaseEvidence]:
        """By number, the phases that added to the evidence. A mere re-run did not."""
        numbers, parts = self._parts
        by_phase = groupby(zip(numbers, parts, strict=True), itemgetter(0))
        return {number: as_one([part for _, part in its]) for number, its in by_phase}

    def telling_through(self, phase: int) -> tuple[PhaseEvidence, ...]:
        """Their parts, up to a phase."""
        numbers, parts = self._parts
        return parts[: bisect_right(numbers, phase)]

    @cached_property
    def _parts(self) -> tuple[list[int], tuple[PhaseEvidence, ...]]:
        found = defaultdict(list)
        for finding in self.fitted:
            found[finding.phases[0]].append(finding.first_hits)
        numbers, parts = [], []
        for phase in self.phases:
            number, inputs = phase.number, self.inputs[phase.number]
            random = min(phase.counts.drawn, self.drawn[number])
            unnamed = self._counts[number][2] if number in self._counts else None
            tested = Tested(inputs, random, self.repeated[number], found.get(number, ()), unnamed)
            for part in parts_of(tested, self.snapshot.steps[number - 1], phase.runs):
                numbers.append(number)
                parts.append(part)
        telling = dict(telling_phases(parts))
        return [numbers[index] for index in telling], tuple(telling.values())

    @cached_property
    def changes(self) -> list[int]:
        """The phases that follow a change, as the model takes it."""
        return [number for number, phase in self.telling.items() if phase.is_changed]

    @property
    def is_changing(self) -> bool:
        """Whether the fit is of changing code. The paper's model takes all code for frozen."""
        return self.settings.model == "robust" and bool(self.changes)

    @cached_property
    def _timeline(self) -> NDArray[np.float64]:
        """Four rows: the phases from and before which each pair of hits and exposure held."""
        spans = [
            span
            for each in self.fitted
            for span in zip(
                each.phases, [*each.phases[1:], math.inf], each.hits, each.exposures, strict=True
            )
        ]
        return np.array(spans, dtype=float).reshape(-1, 4).T

    def _counts_of_tests(self) -> dict[int, Inputs]:
        """Without the inputs that only met ignored failures."""
        counts = dict(self.counter.by_phase)
        ignored, real = map(occurrences_of, (self.catalogue.ignored, self.catalogue.defects))
        for each in wasted_inputs(ignored, real, self.counter.counting, self.counter.sampled):
            before = counts[each.phase]
            new = max(0, before.new - each.weight)
            drawn = min(new, max(0, before.drawn - each.weight * self.is_draw(each)))
            counts[each.phase] = before._replace(new=new, drawn=drawn)
        return {n: _part(each, self._only) for n, each in counts.items()} if self._only else counts

    def _table_inputs(self, phase: int) -> float:
        totals = self._totals[phase]
        return totals.inputs or 0 if totals else 0

    def _finding(self, record: DefectRecord) -> Finding:
        new_hits: Counter[int] = Counter()
        stated: dict[int, float] = {}
        seen: set[Hashable] = set()
        for each in sorted(record.occurrences, key=lambda each: each.phase):
            if self.includes(each):
                hit = self.input_of(each)
                new_hits[each.phase] += each.weight * (hit not in seen)
                seen.add(hit)
        for phase, row in record.table_rows:
            if self._inputs_through.get(phase) and not self.is_inspection(phase):
                new_hits[phase] += row.hits
                if row.exposure is not None:
                    self._check_exposure(row.defect, row.exposure)
                    stated[phase] = max(row.exposure, stated.get(phase, 0))
        phases = sorted(new_hits)
        exposures = [stated.get(phase, self._inputs_through[phase]) for phase in phases]
        # A repeated draw is no new hit, but it may be all that this campaign saw of the defect.
        least = int(any(each.hits is not None for each in record.occurrences))
        hits = [max(least, total) for total in accumulate(new_hits[p] for p in phases)]
        return Finding(record, phases, hits, exposures)

    def _check_exposure(self, defect: str, exposure: float) -> None:
        total = self._inputs_through[self.last]
        if exposure > total and self.first == 1 and not self._only:
            raise UsageError(
                f"defect {defect} has an exposure of {exposure:g}, but all phases together have "
                f"{total:g} inputs. Correct its table."
            )

    @cached_property
    def _counts(self) -> dict[int, tuple[float, float, int]]:
        return {
            phase: (self._inputs_through.get(phase - 1, 0), self._inputs_through[phase], found)
            for phase, totals in self._totals.items()
            if totals and totals.inputs and (found := totals.new_defects) is not None
        }

    @cached_property
    def _inspections(self) -> list[tuple[int, int]]:
        """Each phase with defects that were found without inputs, and how many."""
        rows = [
            (phase, row.hits if self.settings.grouped else 1)
            for record in self.catalogue.defects
            if record not in self.findings
            for phase, row in record.table_rows[-1:]
            if phase >= self.first
        ]
        return rows + [(p, self.unnamed_defects(p)) for p in self._totals if p not in self._counts]


def _part(inputs: Inputs, only: str) -> Inputs:
    if only == "draws":
        return Inputs(inputs.drawn, inputs.drawn, inputs.repeated_draws, inputs.repeated_draws)
    return Inputs(inputs.new - inputs.drawn, 0, inputs.repeated - inputs.repeated_draws, 0)


def _first_phase(phases: Sequence[StoredPhase], since: str) -> int:
    """The phase of that name, or else with that number, or else on that commit."""
    if not since:
        return 1
    matches = (
        [phase for phase in phases if phase.name == since]
        or [phase for phase in phases if str(phase.number) == since]
        or [p for p in phases if len(since) >= 7 and p.runs[0].revision.startswith(since)]
    )
    if not matches:
        hint = suggestion(since, [phase.name for phase in phases])
        raise UsageError(f"since names {since!r}, which is not a phase. {hint}")
    return matches[0].number
