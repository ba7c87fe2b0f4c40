"""Passing the runs of matrix jobs and shards to a final job, through artifacts."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from ..errors import InputError, UsageError
from ..history.storage.runs import StoredRun
from ..history.store import History
from ..rules.completeness import missing_jobs
from ..runs.header import Problem
from ..runs.run import Run
from ..text.wording import listed
from .job import Job
from .job_results import Labels
from .runner import warn


def pack(runs: Sequence[StoredRun], job: Job, folder: Path) -> None:
    """Write a job's runs and its description into the folder that it uploads."""
    with History.open(folder / f"{job.slug}.db") as history:
        history.append(runs)
    (folder / f"{job.slug}.json").write_text(json.dumps(asdict(job)), encoding="utf-8")


def gather(folder: Path, expected: Sequence[str], labels: Labels) -> list[StoredRun]:
    """The jobs' runs, then one without tests that records which jobs are missing.

    That one is there even when none is, to replace what an earlier attempt recorded.
    """
    uploaded = [Job(**json.loads(path.read_bytes())) for path in sorted(folder.glob("*.json"))]
    if others := sorted({job.id for job in uploaded} - set(expected)):
        warn(f"The results of {listed(others)} are left out: the input `gather` does not name it.")
    jobs = [job for job in uploaded if job.id in expected]
    jobs.sort(key=lambda job: (job.attempt, job.id, job.index))
    _refuse_shared_environments(jobs)
    runs = [run for job in jobs for run in _unpack(job, folder, labels.commit)]
    arrived = [(job.id, job.index, job.total) for job in jobs]
    problems = tuple(Problem("", gap) for gap in missing_jobs(expected, arrived))
    return [*runs, *labels.stored(Run(problems=problems))]


def _refuse_shared_environments(jobs: Sequence[Job]) -> None:
    """One job's pass would excuse the other's failure as flaky."""
    places = {(job.id, job.index): job.name for job in jobs}
    if shared := [name for name, count in Counter(places.values()).items() if count > 1]:
        raise UsageError(
            f"several jobs call their environment {shared[0]!r}. Give each its own `environment` "
            "or `shard`."
        )


def _unpack(job: Job, folder: Path, commit: str) -> list[StoredRun]:
    with History.copy_of(folder / f"{job.slug}.db") as history:
        runs = history.stored_runs()
    if others := sorted({run.header.revision for run in runs} - {commit}):
        cause = f"it tested {others[0][:7]}, and this job has checked out {commit[:7]}"
        raise InputError(f"job {job.name}", f"{cause}. Check out the same commit in both.")
    return runs
