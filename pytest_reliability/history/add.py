"""Turning a new run into a stored one: its identity, its place in time, and its secrets masked.

A *twin* is a stored run with the same results, which makes the new one needless.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from hashlib import blake2b
from uuid import uuid4

from ..failures.concealing import Concealer
from ..failures.stored import STORED_MESSAGE_LENGTH, StoredFailure
from ..rules.inputs import examples_when_added_again
from ..runs.coverage import Coverage
from ..runs.header import RunHeader
from ..runs.replays import MOST_FAILURES, Replay
from ..runs.result import were_executed
from ..runs.revisions import commit_of
from ..runs.run import Run
from .storage.runs import LEFT_OUT, UNFINISHED, RunTable, StoredRun


def stored_twin(run: Run, runs: RunTable) -> RunHeader | None:
    """A stored run with these same results, if every one of their sources is stored.

    Some runners write the same bytes for every green build, so the same file under another
    revision, environment, shard or size of change is another run. Random input never repeats
    like that.
    """
    twin = None
    for token in sorted(run.sources):
        twins = [each for each in runs.holding(token) if run.random_sources or _agree(run, each)]
        if not twins:
            return None
        twin = twins[0]
        if _fails_anew(run, twins, runs):
            return None
    return twin


def _fails_anew(run: Run, twins: Sequence[RunHeader], runs: RunTable) -> bool:
    """A failure that returns in a new phase may be told in the same bytes. It must not be lost."""
    if not run.failures or run.phase in ("", *(each.phase for each in twins)):
        return False
    return runs.last_recorded() not in [each.recorded for each in twins]


def _agree(run: Run, stored: RunHeader) -> bool:
    return all(new in ("", old) for new, old in zip(_place(run), _place(stored), strict=True))


def _place(run: Run | RunHeader) -> Sequence[str]:
    change = run.stated_change
    size = f"{change.lines} {change.has_unknown_part}" if change else ""
    return run.revision, run.environment, run.shard, size


def admitted(run: Run, runs: RunTable, mask: Callable[[str], str], time: int) -> StoredRun:
    """A new run as it will be stored: recorded after all of `runs`, and with its secrets masked."""
    identity = _identity(run, {header.id for header in runs.headers.values()})
    follows = runs.last_recorded()
    header = RunHeader(
        id=identity,
        generation=runs.forgotten().get(identity, -1) + 1,
        # A clock that runs behind must not put this run before those it follows.
        recorded=max(time, follows + 1),
        follows=follows,
        phase=mask(run.phase),
        label=mask(run.label),
        revision=run.revision,
        environment=run.environment,
        shard=run.shard,
        problems=tuple(
            replace(each, name=mask(each.name), message=mask(each.message)[:STORED_MESSAGE_LENGTH])
            for each in run.problems
        ),
        totals=run.totals,
        notices=run.notices,
        narrowed=run.narrowed,
        executed=int(were_executed(run.results.outcomes).sum()),
        commit=run.commit or commit_of(run.revision),
        selection=run.selection and run.selection.masked(mask),
        by_pytest=run.by_pytest or bool(run.selection),
        was_killed=run.was_killed,
        stated_change=run.stated_change,
        drawing=run.drawing and run.drawing.renamed(mask),
        passed_seeds=tuple(sorted(run.passed_seeds)),
    )
    results = replace(run.results, parent_names=tuple(map(mask, run.results.parent_names)))
    if any(runs.holding(token) for token in run.random_sources):
        examples = examples_when_added_again(results.examples, results.is_random)
        results = replace(results, examples=examples)
    failures = tuple(StoredFailure.of(result, mask) for result in run.failures)
    failures += tuple(
        StoredFailure.of(each, mask, is_further=True) for each in run.further_failures
    )
    test_lists = {UNFINISHED: run.unfinished, LEFT_OUT: run.left_out}
    return StoredRun(header, results, failures, run.sources, test_lists)


def masked_coverage(measured: Sequence[Coverage], mask: Callable[[str], str]) -> list[Coverage]:
    """An error may quote a line of a file that was given by mistake."""
    return [replace(each, error=mask(each.error)) for each in measured]


def concealed(run: StoredRun, concealer: Concealer | None) -> StoredRun:
    """The run as it may be published. It is incomplete if that cost a defect rule its match."""
    if concealer is None:
        return run
    failures, problems = concealer.run(run.failures, run.header.problems)
    names = tuple(map(concealer.name, run.results.parent_names))
    selection = run.header.selection and run.header.selection.masked(concealer.name)
    drawing = run.header.drawing and run.header.drawing.renamed(concealer.name)
    return replace(
        run,
        coverage=masked_coverage(run.coverage, concealer.name),
        header=replace(run.header, problems=problems, selection=selection, drawing=drawing),
        results=replace(run.results, parent_names=names),
        failures=failures,
    )


def admitted_replay(
    replay: Replay, mask: Callable[[str], str], concealer: Concealer | None
) -> Replay:
    """A replay as it will be stored: masked, shortened and concealed like a run."""
    failures = tuple(StoredFailure.of(each, mask) for each in replay.failures[:MOST_FAILURES])
    if concealer:
        failures, _ = concealer.run(failures, ())

    def name(text: str) -> str:
        return concealer.name(mask(text)) if concealer else mask(text)

    return replace(
        replay,
        commit=replace(replay.commit, subject=name(replay.commit.subject)),
        tests=tuple(replace(t, suite=name(t.suite), name=name(t.name)) for t in replay.tests),
        failures=tuple(each.whole_result() for each in failures),
        reason=name(replay.reason)[:STORED_MESSAGE_LENGTH],
    )


def _identity(run: Run, taken: set[str]) -> str:
    """The same in every history that is given these results, so that a merge keeps one copy."""
    parts = sorted(run.sources) or [uuid4().hex]
    *place, size = _place(run)
    place += [size] * bool(size)  # Without one, it is the ID that format version 1 gave.
    identity = "\0".join([*parts, *(() if run.random_sources else place)])
    while (identity := blake2b(identity.encode(), digest_size=8).hexdigest()) in taken:
        pass
    return identity
