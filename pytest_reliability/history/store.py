"""The history: add runs, merge other histories, forget mistakes, and read the whole."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Self

from ..errors import UsageError
from ..masking import Masker
from ..run import Run
from ..settings.validation import suggestion
from .admission import admitted, stored_twin
from .database import Database
from .header import RunHeader
from .ledger import Ledger
from .merging import merge_into
from .runs import RunTable
from .snapshot import Snapshot, StoredPhase, read_phases, read_snapshot

SHORTEST_RUN_ID = 6


@dataclass(frozen=True)
class Added:
    run: RunHeader
    phase: str
    is_new: bool


class History:
    """Each method is one transaction: it happens whole or not at all."""

    def __init__(self, database: Database) -> None:
        self._database = database

    @classmethod
    def open(cls, path: Path) -> Self:
        return cls(Database.open(path))

    @classmethod
    def in_memory(cls) -> Self:
        return cls(Database.in_memory())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def add(self, new_runs: Sequence[Run]) -> list[Added]:
        """Store the runs, in order, after all others. One that is already stored is passed over."""
        mask = _storable(Masker(os.environ))
        with self._database.writing() as db:
            runs = RunTable(db)
            twins = [stored_twin(run, runs) for run in new_runs]
            ledger, headers = Ledger(db, runs), []
            for run, twin in zip(new_runs, twins, strict=True):
                if twin is None:
                    number, roster = runs.insert(admitted(run, runs, mask))
                    ledger.enter(number, roster)
                headers.append(twin or runs.headers[number])
            if None in twins:
                ledger.save()
            names = {run.id: p.name for p in read_phases(db, runs.headers) for run in p.runs}
        return [
            Added(run, names[run.id], is_new=twin is None)
            for run, twin in zip(headers, twins, strict=True)
        ]

    def merge(self, paths: Sequence[Path]) -> int:
        """Unite other histories with this one, and return how many runs came or went."""
        with self._database.writing() as db:
            return merge_into(db, paths)

    def forget(self, name: str) -> list[RunHeader]:
        """Remove a phase, or a run given by its ID or the start of it."""
        with self._database.writing() as db:
            runs = RunTable(db)
            doomed = _named_runs(name, read_phases(db, runs.headers))
            runs.note_forgotten({run.id: run.generation for run in doomed})
            runs.delete([number for number, run in runs.headers.items() if run in doomed])
            Ledger.rebuild(db, runs)
            return doomed

    def snapshot(self) -> Snapshot:
        with self._database.reading() as db:
            return read_snapshot(db)


def _named_runs(name: str, phases: Sequence[StoredPhase]) -> list[RunHeader]:
    for phase in phases:
        if phase.name == name:
            return list(phase.runs)
    matches = [run for phase in phases for run in phase.runs if run.id.startswith(name)]
    if len(name) < SHORTEST_RUN_ID or not matches:
        hint = suggestion(name, [phase.name for phase in phases])
        raise UsageError(f"no phase or run is called {name!r}. {hint}")
    if len(matches) > 1:
        raise UsageError(f"{len(matches)} runs start with {name!r}. Give more of the ID.")
    return matches


def _storable(mask: Masker) -> Callable[[str], str]:
    """SQLite and the reports take UTF-8, in which a lone surrogate cannot be written."""
    return lru_cache(1024)(lambda text: mask(text).encode("utf-8", "backslashreplace").decode())
