"""The `Assessment`: every figure and the verdict. Reporters only display it.

Fields are the keys of the JSON report and are public. Those marked `FOR_DISPLAY` serve the
built-in reporters alone: they stay out of the JSON and may change.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

from ..errors import Notice
from ..model.distribution import Summary
from ..model.posterior import Threshold
from ..rules.defect_status import Status
from ..rules.untested_change import ChangedFile
from ..runs.drawing import DrawnTest, Stop
from .chart_data import Charts
from .fix_figures import FixHistory

FOR_DISPLAY = {"for_display": True}


@dataclass(frozen=True)
class RunRow:
    """One run of a phase, as `phases` lists it."""

    id: str
    recorded: int
    """Nanoseconds since 1970."""
    environment: str
    shard: str
    problems: tuple[str, ...]


@dataclass(frozen=True)
class FailureExample:
    """A defect's latest failure. `file` is empty and `line` 0 where the trace does not tell."""

    test: str
    message: str
    text: str
    file: str
    line: int


@dataclass(frozen=True)
class Phase:
    """The outcomes of one phase's distinct tests, and what they added to the evidence."""

    name: str
    passed: int
    failed: int
    errored: int
    skipped: int
    flaky: int
    """Part of `passed`."""
    inputs: float
    repeated: int
    """Earlier inputs that ran again."""
    new_defects: int
    regressions: int
    """Part of `new_defects`."""
    changed_lines: float | None
    """Before it. None for a change of unknown size, and 0 for the first phase."""
    runs: tuple[RunRow, ...] = field(metadata=FOR_DISPLAY, repr=False, compare=False)


@dataclass(frozen=True)
class Defect:
    """A defect that testing has found. One that only a replay knows has no hits and no phases."""

    id: str
    title: str
    source: str
    status: Status
    regression: bool
    reopened: bool
    hits: int
    exposure: float
    first_phase: str
    last_phase: str
    tests: tuple[str, ...]
    url: str | None
    size: Summary | None
    detection: Summary | None
    """The chance that one input hits it. Like `size`, None for a defect left out of the fit."""
    fixed_in: str | None
    """The full hash of the commit that a replay has shown to fix it."""
    status_reason: str = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    is_fixed_by_rule: bool = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    grouping_reason: str = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    example: FailureExample | None = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    seeds: tuple[str, ...] = ()
    """Those of a few draws that hit it. `--reliability-draw` repeats each."""
    draws_to_go: int = field(default=0, metadata=FOR_DISPLAY, repr=False, compare=False)
    """If its passes may be luck: the further draws, of all tests together, that close it."""


@dataclass(frozen=True)
class FlakyTest:
    """A test that failed and then passed on the same code, and in how many runs."""

    test: str
    runs: int
    last_phase: str


@dataclass(frozen=True)
class Ignored:
    """Failures that a rule says are no fault of the product."""

    id: str
    reason: str
    tests: tuple[str, ...]


@dataclass(frozen=True)
class Estimates:
    """The posterior of each quantity, or None where the model cannot estimate it."""

    total_defects: Summary | None
    remaining_defects: Summary | None
    remaining_size: Summary | None
    risk: Summary | None
    r: Summary | None
    psi: Summary | None
    total_groups: Summary | None


@dataclass(frozen=True)
class Stopping:
    """How much more testing meets the target. Each figure is None where it is out of reach."""

    inputs: int | None
    inputs_if_clean: int | None
    phases: int | None
    phase: int | None
    phases_if_clean: int | None
    phase_if_clean: int | None
    phase_inputs: float
    rough: bool
    """Whether `inputs` lies far beyond the testing done."""
    best_case_leads: bool
    """Whether too few defects are known for `inputs` to mean much."""


@dataclass(frozen=True)
class DrawingSummary:
    """What `--reliability-until` drew, why it stopped, and what is left to draw."""

    stopped_by: Stop
    seconds: float
    draws: int
    failures: int
    """Part of `draws`."""
    tests: tuple[DrawnTest, ...]
    slowest: str | None
    """The test that limits the pace, of those that can still draw."""
    draws_needed: int | None
    """The further clean draws that meet every rule which they can. None if out of reach."""
    seconds_needed: float | None
    """For those draws. None also where no pace is known."""


@dataclass(frozen=True)
class Plan:
    """When to stop, for one threshold and one size of phase."""

    threshold: Threshold
    phase_inputs: float
    inputs: int | None
    phases: int | None
    phase: int | None


@dataclass(frozen=True)
class CostStop:
    """The further testing at which expected cost is least."""

    inputs: int
    phases: int | None
    defects_found: float
    saving: float
    """Against stopping now."""


@dataclass(frozen=True)
class Forecast:
    """The new defects that one more phase of so many inputs should find."""

    inputs: float
    new_defects: Summary | None


@dataclass(frozen=True)
class Backtest:
    """The new defects that earlier phases forecast for a phase, beside those that it found."""

    phase: str
    forecast: Summary
    found: int
    inside: bool
    found_by_old_tests: int
    inputs_after: float = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    forecasts_since: int = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    """The phases with new inputs from this one on, each of which could have missed."""
    chance: float = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    """That the forecast gave to as many defects as the phase's new inputs found, or more."""


@dataclass(frozen=True)
class Refutation:
    """Past forecasts that were too hopeful, beyond chance."""

    misses: int
    forecasts: int
    last_phase: str
    """That of the last miss."""
    inputs: int
    """The further inputs, with no miss, that will restore trust."""


@dataclass(frozen=True)
class CodeChanges:
    """The changes since the first phase, and their part in the risk."""

    count: int
    lines: float
    """Of those whose size is known."""
    of_unknown_size: int
    share_of_risk: float
    recent: int
    """How many of the last changes `recent_share_of_risk` is for."""
    recent_share_of_risk: float


@dataclass(frozen=True)
class Variant:
    """A row of the sensitivity table. Its figures are None where the variant cannot be fitted."""

    name: str
    model: str
    reliability: float | None
    risk_bound: float | None
    remaining_defects: Summary | None
    inputs_needed: int | None
    has_no_upper_count: bool = field(default=False, metadata=FOR_DISPLAY, repr=False, compare=False)


@dataclass(frozen=True)
class Change:
    """What the last phase did. The figures `before` are None if no input came before it."""

    inputs: float
    new_defects: int
    fixed: tuple[str, ...]
    reliability_before: float | None
    risk_bound_before: float | None


@dataclass(frozen=True)
class Hotspot:
    """A test module or folder, and what its recent inputs found."""

    area: str
    inputs: int
    rare_defects: int
    per_thousand: float


@dataclass(frozen=True)
class UntestedChange:
    """The executable lines that changed since the base, and those of them that no test ran."""

    base: str
    base_kind: str
    base_name: str
    changed: int
    untested: int
    share: float
    limit: float
    files: tuple[ChangedFile, ...]
    """Those with untested lines, most first."""
    left_out: tuple[str, ...]
    """The changed source files that the coverage is not meant to measure."""


@dataclass(frozen=True)
class Unrunnable:
    """Past commits that a replay could not run, for one reason."""

    reason: str
    commits: tuple[str, ...]


@dataclass(frozen=True)
class NewTests:
    """The tests that the last two years of replayed commits brought, and what they found."""

    tests: int
    """Those that were aimed at one bug count as one."""
    found_a_bug: int
    chance: Summary
    """That a newly written test finds a bug that is already in the code."""
    bound: float
    sets_risk: bool
    """Whether the assessment's risk, bound and reliability are these, and not the model's."""


@dataclass(frozen=True)
class Replayed:
    """The judged commit's past, as far as it changed both code and tests."""

    commits: int
    """Those that have been read."""
    fixes: int
    unread: int
    """Of the last two years."""
    unrunnable: tuple[Unrunnable, ...]
    new_tests: NewTests | None


@dataclass(frozen=True)
class Check:
    """A row of the gate's table. One that only discloses something has `required` "shown"."""

    name: str
    required: str
    observed: str
    passed: bool
    reason: str = field(default="", metadata=FOR_DISPLAY, repr=False, compare=False)
    """If it is not passed: a clause for the sentence that explains the verdict."""
    advice: tuple[str, ...] = field(default=(), metadata=FOR_DISPLAY, repr=False, compare=False)
    """If it is not passed: what to do."""
    is_disproof: bool = field(default=False, metadata=FOR_DISPLAY, repr=False, compare=False)
    """If it is not passed: whether that makes the verdict `fail`, and not just `insufficient`."""


@dataclass(frozen=True)
class Verdict:
    """The gate's answer, with the rules that led to it."""

    status: Literal["pass", "fail", "insufficient"]
    rules: tuple[Check, ...]
    advice: tuple[str, ...]
    """What would make it pass."""
    reason: str = field(metadata=FOR_DISPLAY, repr=False, compare=False)


@dataclass(frozen=True)
class Convergence:
    """How well the sampler's chains agree on one parameter."""

    parameter: str
    r_hat: float
    effective_draws: float


@dataclass(frozen=True)
class Assessment:
    """All that a report says. docs/json.md describes each public field."""

    model: str
    engine: str
    repeats: str
    counts_only: bool
    """If so, inputs are units of testing, such as hours, and risk is a rate for each unit."""
    inputs: float
    phases: tuple[Phase, ...]
    defects: tuple[Defect, ...]
    flaky_tests: tuple[FlakyTest, ...]
    ignored: tuple[Ignored, ...]
    estimates: Estimates
    remaining_at_least: float | None
    """Set where the evidence gives the remaining defects no upper end, and so no middle either."""
    code_changes: CodeChanges | None
    risk_bound: float
    threshold: Threshold
    confidence: float
    reliability: float
    stopping: Stopping
    plans: tuple[Plan, ...]
    cost: CostStop | None
    forecast: Forecast
    backtest: tuple[Backtest, ...]
    refutation: Refutation | None
    sensitivity: tuple[Variant, ...]
    change: Change | None
    hotspots: tuple[Hotspot, ...]
    convergence: tuple[Convergence, ...]
    untested_change: UntestedChange | None
    replay: Replayed | None
    fix_history: FixHistory | None
    verdict: Verdict
    notices: tuple[Notice, ...]
    charts: Charts = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    draws: Any = field(metadata=FOR_DISPLAY, repr=False, compare=False)
    """The sampler's draws by parameter, or None."""
    drawing: DrawingSummary | None = None

    @property
    def open_defects(self) -> tuple[Defect, ...]:
        """The defects that block a release."""
        return tuple(defect for defect in self.defects if defect.status == "open")

    @property
    def defects_found(self) -> int:
        """How many the phases found. `defects` lacks a counts table's, and adds a replay's."""
        return sum(phase.new_defects for phase in self.phases)
