"""A snapshot's failures, each with what the ledger has learnt of it."""

import sqlite3
from collections.abc import Iterator, Mapping

from ..failures.records import Clearance, Occurrence, WrittenTest
from ..rules.change_sizes import has_same_product
from ..rules.defect_status import is_cleared_for
from ..runs.case_names import Role
from ..runs.changes import Measurements
from ..runs.header import RunHeader
from .counting.known_tests import KnownTests
from .counting.moves import Moves
from .storage.failures import failure_from_row


def read_occurrences(
    db: sqlite3.Connection,
    headers: Mapping[int, RunHeader],
    phase_of: Mapping[str, int],
    moves: Moves,
    last: RunHeader,
    measurements: Measurements,
) -> Iterator[Occurrence]:
    """Every failure of every run, cleared only if that holds for the code that `last` tested."""
    stored = db.execute("SELECT number, key, content, text FROM failures")
    failures = {number: failure_from_row(*row) for number, *row in stored}
    if not failures:
        return
    known, rows = KnownTests(db), db.cursor()
    rows.row_factory = sqlite3.Row
    for row in rows.execute(
        "SELECT ledger_failures.*, seeds IN ledger_void_seeds AS has_void_seeds"
        " FROM ledger_failures JOIN failures ON number = failure ORDER BY key, digest"
    ):
        run, test, parent = headers[row["run"]], row["test"], row["origin"]
        clearance, passed_in = None, headers.get(row["cleared_by"])
        if passed_in and _holds(last, run, passed_in, measurements):
            clearance = Clearance(
                phase_of[passed_in.id],
                passed_in.position,
                known.clean_inputs - row["clean_inputs_before"],
                _clean_draws(row, known),
                bool(row["is_proof"]),
            )
        original, parent_drew = moves.original(test), bool(known.parent_drew[parent])
        is_case = row["role"] in (Role.CASE, Role.SAMPLED)
        yield Occurrence(
            run,
            phase_of[run.id],
            failures[row["failure"]],
            original,
            parent,
            draw=row["draw"],
            parent_draws=row["origin_examples" if parent_drew else "origin_draws"],
            is_old_test=row["is_old_test"],
            passed_before=row["passed_before"],
            passed_on_retry=row["passed_on_retry"],
            ever_passed=bool(known.passes[test]),
            clearance=clearance,
            role=row["role"],
            case_of=_written_test(original, parent, known) if is_case else None,
            hits=row["hits"],
            parent_drew=parent_drew,
            has_void_seeds=bool(row["has_void_seeds"]),
        )


def _clean_draws(row: sqlite3.Row, known: KnownTests) -> int:
    """A draw of an until-run is no match for a whole execution, so then both count as inputs."""
    if known.parent_drew[parent := row["origin"]]:
        return int(known.parent_clean_examples[parent] - row["clean_examples_before"])
    return int(known.parent_clean_draws[parent] - row["clean_draws_before"])


def _written_test(original: int, parent: int, known: KnownTests) -> WrittenTest:
    batch = int(known.batches[original])
    return WrittenTest(int(known.parents[original]), batch, known.batch_has_passed(parent, batch))


def _holds(last: RunHeader, failed: RunHeader, cleared: RunHeader, known: Measurements) -> bool:
    has_failed, has_passed = (has_same_product(last, each, known) for each in (failed, cleared))
    return is_cleared_for(last, failed, cleared, has_that_product=has_failed and not has_passed)
