"""A *snapshot*: what an assessment needs of a history, read from the ledger and the failures."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from ..failures.records import Occurrence
from ..rules import completeness
from ..rules.change_sizes import Steps, has_same_product, phase_steps, total_of
from ..rules.completeness import Running
from ..rules.defect_status import HistoryEnd
from ..rules.order import last_run_for
from ..rules.untested_change import Measured, runs_of_same_code
from ..runs.changes import Change, Measurements
from ..runs.drawing import Drawing
from ..runs.encoding import results_from_text
from ..runs.header import RunHeader
from ..runs.phase import StoredPhase
from ..runs.replays import Replay
from ..runs.revisions import Parents, short_revision
from .counting.known_tests import marked_as_sampled
from .counting.moves import Moves
from .counting.phase_counts import counts_from_json
from .occurrences import read_occurrences
from .running import RunFacts
from .storage.commits import read_commits
from .storage.comparing import RunComparer
from .storage.coverage import first_measured_commit, read_coverage
from .storage.measurements import read_measurements
from .storage.numbering import parent_names
from .storage.replays import read_replays
from .storage.runs import RunTable


@dataclass(frozen=True)
class Snapshot:
    """A history's phases, runs and failures at one moment, without its passing tests."""

    phases: Sequence[StoredPhase]
    runs: Sequence[RunHeader]
    occurrences: Sequence[Occurrence]
    """In the order of their runs."""
    further_occurrences: Sequence[Occurrence]
    """A test's failures after its first in a run."""
    parent_names: Sequence[str]
    sampled_parents: frozenset[int]
    """Those that are marked `sampled_inputs`."""
    last_run: RunHeader | None
    """The run that a verdict is about. Runs of later commits follow it if it is an old commit's."""
    current_runs: Sequence[RunHeader]
    """That run, and the jobs beside it."""
    broken_runs: Sequence[RunHeader]
    """The incomplete runs that no later one has made good."""
    unsharded: Mapping[str, int]
    """By environment, how many tests fell between the shards."""
    running: Sequence[Running]
    measurements: Measurements
    coverage: Measured
    """Only that of the last run's code."""
    first_measured: str
    """If no run names its commit: the one that was checked out for the earliest coverage."""
    replays: Sequence[Replay] = ()
    """Of any branch, oldest first."""
    parents: Parents = field(default_factory=dict)
    """Git's ancestry, if there are replays to place."""

    @cached_property
    def changes(self) -> Sequence[Change | None]:
        """For each phase, the change since the one before. None if nothing is known of its code."""
        return [total_of(each) for each in self.steps]

    @cached_property
    def steps(self) -> Sequence[Steps]:
        """For each phase, the change before each code that it tested."""
        return phase_steps((phase.runs for phase in self.phases), self.measurements)

    def has_same_product(self, one: RunHeader, other: RunHeader) -> bool:
        """Whether two runs are known to differ in nothing but tests, docs and tooling."""
        return has_same_product(one, other, self.measurements)

    @property
    def latest_phase(self) -> StoredPhase | None:
        """The phase of the last run. It is not the last phase if an older revision came back."""
        return next((p for p in reversed(self.phases) if self.last_run in p.runs), None)

    @cached_property
    def end(self) -> HistoryEnd:
        """Where the history stands, against which a defect is judged."""
        return HistoryEnd(
            last_run=self.last_run,
            current_runs={run.id for run in self.current_runs},
            phase=self.latest_phase.number if self.latest_phase else 0,
            positions={run.id: run.position for run in self.runs},
        )

    @cached_property
    def last_drawing(self) -> Drawing | None:
        """That of the latest until-run up to the last run."""
        up_to_last = self.runs[: self.last_run.position] if self.last_run else ()
        return next((run.drawing for run in reversed(up_to_last) if run.drawing), None)


def read_snapshot(db: sqlite3.Connection, checked_out: str) -> Snapshot:
    """Read it from an up-to-date ledger, within the caller's transaction."""
    table, moves = RunTable(db), Moves(db)
    runs, comparer = table.in_order(), RunComparer(table)
    phases, last = read_phases(db, runs, moves), last_run_for(runs, checked_out)
    phase_of = {run.id: phase.number for phase in phases for run in phase.runs}
    measurements = read_measurements(db)
    occurrences = sorted(
        read_occurrences(db, table.headers, phase_of, moves, last, measurements) if last else (),
        key=lambda each: each.run.position,
    )
    up_to_last = runs[: last.position] if last else []
    current = completeness.current_runs(up_to_last)
    replays = read_replays(db)
    return Snapshot(
        phases=phases,
        runs=runs,
        occurrences=[each for each in occurrences if not each.stored.is_further],
        further_occurrences=[each for each in occurrences if each.stored.is_further],
        parent_names=parent_names(db),
        sampled_parents=marked_as_sampled(db),
        last_run=last,
        current_runs=current,
        broken_runs=completeness.broken_runs(up_to_last, comparer.ran_all_of),
        unsharded=completeness.unsharded(current, comparer.missed_by),
        running=_running(db),
        coverage=_coverage(db, runs, up_to_last, measurements),
        first_measured="" if any(run.commit for run in runs) else first_measured_commit(db),
        measurements=measurements,
        replays=replays,
        parents=read_commits(db) if replays else {},
    )


def _coverage(
    db: sqlite3.Connection,
    runs: Sequence[RunHeader],
    up_to_last: Sequence[RunHeader],
    known: Measurements,
) -> Measured:
    """That of the last run's code, or else the latest since the product last changed."""
    if not up_to_last:
        return ()
    last = up_to_last[-1]
    if own := read_coverage(db, runs_of_same_code(runs, last)):
        return own
    alike = takewhile(lambda run: has_same_product(run, last, known), reversed(up_to_last))
    earlier = next((run for run in alike if read_coverage(db, [run])), None)
    return read_coverage(db, runs_of_same_code(runs, earlier)) if earlier else ()


def _running(db: sqlite3.Connection) -> list[Running]:
    failed = Counter(
        token
        for token, text in db.execute("SELECT token, results FROM running_failures")
        if any(result.fails_its_run for result in results_from_text(text))
    )
    notes = db.execute("SELECT token, facts FROM running ORDER BY began")
    return [Running(RunFacts.from_json(facts).revision, failed[token]) for token, facts in notes]


def read_phases(
    db: sqlite3.Connection, in_order: Sequence[RunHeader], moves: Moves
) -> list[StoredPhase]:
    """The phases in order, each with a distinct name and with moved tests allowed for."""
    runs: dict[str, list[RunHeader]] = defaultdict(list)
    for run in in_order:
        runs[run.phase_key].append(run)
    names = _Names({run.phase for run in in_order})
    rows = db.execute(
        "SELECT number, key, tally, input_rows, suppliers FROM ledger_phases ORDER BY number"
    )
    return [
        StoredPhase(
            number,
            names.of(runs[key][0], number),
            tuple(runs[key]),
            moves.applied(number, counts_from_json(counts)),
            *blobs,
        )
        for number, key, counts, *blobs in rows
    ]


class _Names:
    """Distinct names for phases. One that the user chose is never altered."""

    def __init__(self, chosen: set[str]) -> None:
        self._taken = chosen
        self._uses: dict[str, int] = defaultdict(lambda: 1)

    def of(self, run: RunHeader, number: int) -> str:
        if run.phase:
            return run.phase
        name = stem = short_revision(run.revision) or run.label or f"run {number}"
        while name in self._taken:
            self._uses[stem] += 1
            name = f"{stem} ({self._uses[stem]})"
        self._taken.add(name)
        return name
