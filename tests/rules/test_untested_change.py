from dataclasses import replace

import pytest
from support.records import header

from pytest_reliability.rules import untested_change as rule
from pytest_reliability.runs.coverage import Coverage, Edit, FileCoverage, Hunk, Mention


def file(drawing, mention=Mention.MEASURED):
    """`+` ran, `-` did not, `|` continues a statement, and `.` is no code."""
    return FileCoverage(mention, bytes(map(".|-+".index, drawing)))


def judged(drawing, *changed):
    edit = Edit("a.py", tuple(Hunk(line, 1, line, 1) for line in changed))
    files, _ = rule.changed_files(Coverage(files={"a.py": file(drawing)}), {"a.py": edit})
    return [(each.untested, each.changed, each.lines) for each in files]


def test_only_changed_executable_lines_count():
    assert judged("+.-.-+--", 1, 2, 3, 5, 6, 8) == [(3, 5, ((3, 5), (8, 8)))]
    assert judged("+.-", 2) == []


def test_a_statement_counts_once_whichever_of_its_lines_changed():
    assert judged("+|||-|.|", 1, 2, 3, 4, 8) == [(1, 2, ((8, 8),))]


def test_uncommitted_edits_move_the_committed_changes():
    committed = {"old.py": Edit("old.py", (Hunk(2, 0, 2, 3),))}
    edits = {"a.py": Edit("old.py", (Hunk(1, 0, 1, 2), Hunk(3, 1, 5, 0)))}
    coverage = Coverage(edits=edits, files={"a.py": file("------")})
    [found], _ = rule.changed_files(coverage, committed)
    assert found.lines == ((1, 2), (4, 5))


def test_a_build_that_stamps_a_file_still_measures_its_commit():
    edits = {"a.py": Edit("a.py", (Hunk(2, 1, 2, 3),)), "new.py": Edit("", (Hunk(1, 0, 1, 1),))}
    coverage = Coverage("c", edits, "digest", {"a.py": file("++++-"), "new.py": file("-")})
    assert rule.as_committed(coverage) == Coverage("c", files={"a.py": file("++-")})


def job(environment, drawing="", mention=Mention.MEASURED, **fields):
    coverage = Coverage("c", files={"a.py": file(drawing, mention)}, **fields)
    return replace(header(1), environment=environment), coverage


def test_a_line_ran_if_any_job_ran_it():
    jobs = [job("a", "+-.-"), job("b", "-+-"), job("c", "-----", Mention.ABSENT)]
    for order in (jobs, jobs[::-1]):
        assert rule.united(order).files == {"a.py": file("++--")}


def test_coverage_of_earlier_edits_does_not_count():
    jobs = [job("a", "++", edits_digest="1", taken=1), job("b", "+-", edits_digest="2", taken=2)]
    assert rule.united(jobs).files == {"a.py": file("+-")}


def test_only_the_same_job_makes_good_its_error():
    jobs = [job("a", error="stale"), job("b", "+")]
    assert rule.united(jobs).error == "stale"
    assert rule.united([*jobs, job("a", "+")]).error == ""


@pytest.mark.parametrize(
    ("changed", "untested", "limit", "wanted"),
    [(10, 2, 0.2, 0), (10, 3, 0.2, 1), (100, 29, 0.29, 0), (4, 1, 0.2, 1), (0, 0, 0, 0)],
)
def test_the_limit_itself_passes(changed, untested, limit, wanted):
    assert rule.lines_to_test(changed, untested, limit) == wanted
