"""Which files are read, and which of them make a phase."""

import os
import zipfile
from pathlib import Path

import pytest
from support.reader_samples import (
    FAILURE,
    case,
    codes,
    gzipped,
    holds,
    read,
    suite,
    tally,
    workbook,
    zipped,
)

from pytest_reliability import Outcome, Result, Run, hookimpl, hooks
from pytest_reliability.errors import InputError, UsageError
from pytest_reliability.readers import limits
from pytest_reliability.runs.header import HitsRow, Totals

A, B, C = (suite(case(name)) for name in "abc")
SUMMARY = '<failsafe-summary result="254"><completed>0</completed></failsafe-summary>'
RESULTS = "phase,test,outcome\np1,a,passed\np2,b,failed\n"
HITS = "phase,inputs,defect,hits,exposure\nreview,,R,1,\np1,10,D,2,10\np2,20,D,1,30\np2,20,E,1,\n"


def shape(runs):
    return [(run.phase, run.label, len(run.results)) for run in runs]


@pytest.fixture
def mixed(write):
    write("one/a.xml", A)
    write("one/deep/b.xml", B)
    return [write("x.xml", A), "one", write("t.csv", RESULTS), write("y.xml", C)]


def test_folders_tables_and_loose_files_make_phases_in_the_order_given(mixed):
    expected = [("", "x and 1 more", 2), ("", "one", 2), ("p1", "", 1), ("p2", "", 1)]
    assert shape(read(*mixed)) == expected


def test_a_phase_for_each_file(mixed):
    assert [run.label for run in read(*mixed, phase_per_file=True)] == ["x", "a", "b", "t", "y"]


def test_one_phase_for_everything(mixed):
    assert shape(read(*mixed, phase="all")) == [("all", "", 5)]


def test_one_phase_sums_hits_but_leaves_an_inspection_apart(write):
    review, tested = read(write("h.csv", HITS), write("copy.csv", HITS), phase="all")
    assert review.totals == Totals(None, (HitsRow("R", 1),))
    assert (tested.phase, tested.totals) == (
        "all",
        Totals(30, (HitsRow("D", 3, 30), HitsRow("E", 1))),
    )


def test_one_phase_sums_counts(write):
    (run,) = read(write("c.csv", "inputs,new_defects\n5,1\n5,1\n7,0\n"), phase="all")
    assert run.totals == Totals(17, new_defects=2)


def test_kinds_of_table_cannot_share_a_phase(write):
    with pytest.raises(InputError, match="cannot share a phase"):
        read(write("h.csv", HITS), write("a.xml", A), phase="all")


def test_other_figures_for_the_same_phase_are_not_added(write):
    with pytest.raises(InputError, match=r"phase 'p1' is also in h\.csv"):
        read(write("h.csv", HITS), write("later.csv", HITS.replace("p1,10", "p1,15")))


def test_results_tables_share_named_phases_but_not_unnamed_ones(write):
    named = write("t.csv", RESULTS), write("u.csv", "phase,test,outcome\np1,z,passed\n")
    unnamed = [write(f"{name}.csv", "test,outcome\na,passed\n") for name in "vw"]
    assert shape(read(*named, *unnamed)) == [
        ("p1", "", 2),
        ("p2", "", 1),
        ("", "v", 1),
        ("", "w", 1),
    ]


def test_shards_unite_and_a_failure_on_any_platform_stands(write):
    write("ci/linux.xml", suite(case("a"), case("b")))
    write("ci/windows.xml", suite(case("b", FAILURE), case("c")))
    assert tally(read("ci")[0]) == {"passed": 2, "failed": 1}


def test_a_file_given_twice_counts_once(write):
    write("one/a.xml", A)
    write("one/b.zip", zipped({"b.xml": B}))
    assert shape(read("one", "./one", "one/a.xml", "one/b.zip")) == [("", "one", 2)]


def test_patterns_are_expanded_in_natural_order(write):
    for number in 10, 9:
        write(f"out/run{number}/deep/r[1].xml", suite(case(f"t{number}")))
    assert [run.label for run in read("out/run*")] == ["run9", "run10"]
    assert shape(read("out/**/*.xml")) == [("", "r[1] and 1 more", 2)]
    assert shape(read("out/run9/deep/r[1].xml")) == [("", "r[1]", 1)]


@pytest.mark.parametrize(
    ("files", "path", "message"),
    [
        ({}, "*.xml", "matches no file"),
        ({}, "absent.xml", "no such file"),
        ({}, "", "no such file"),
        ({"d/log.txt": "x"}, "d", "d: no data"),
        ({"d/s.xml": SUMMARY}, "d", r"no data.*s\.xml"),
        ({"s.xml": SUMMARY}, "s.xml", "not JUnit XML"),
        ({"d/a.xml": A, "d/b.xml": ""}, "d", r"b\.xml, line 1: the file is empty"),
        ({"d/a.xml": A, "d/b.xml": B[:-5]}, "d", r"b\.xml, line 1: the XML is cut short"),
        ({"d/a.xml": A, "d/b.zip": b""}, "d", r"b\.zip: the archive is damaged"),
        ({"d/a.xml": suite(), "d/b.xml": suite()}, "d", "no data"),
        ({"a.zip": zipped({})}, "a.zip", "no data"),
        ({"a.zip": zipped({"a.xml": A})[:-9]}, "a.zip", "damaged or cut short"),
        ({"a.zip": zipped({"a.xml": A[:-5]})}, "a.zip", r"a\.zip/a\.xml, line 1"),
        ({"a.zip": zipped({"a.xml": A}, zipfile.ZIP_BZIP2)}, "a.zip", "unusual method"),
        ({"a.gz": gzipped(A.encode())[:-4]}, "a.gz", "damaged or cut short"),
        ({"a.xls": b"\xd0\xcf\x11\xe0"}, "a.xls", "old or password-protected"),
        ({"a.png": b"\x89PNG\0\0\1"}, "a.png", "neither JUnit XML nor"),
    ],
)
def test_a_broken_job_never_looks_clean(write, files, path, message):
    for name, content in files.items():
        write(name, content)
    with pytest.raises(InputError, match=message):
        read(path)


def test_walking_skips_what_is_no_report(write):
    files = {"a.xml": A, "b.junit": B, "none.xml": suite(), "summary.xml": SUMMARY}
    files |= {"t.csv": RESULTS, "log.txt": "x", "index.html": "<html>", "._a.xml": "\0"}
    for name, content in files.items():
        write(f"d/{name}", content)
    Path("d/loop").symlink_to(".")
    (run,) = read("d")
    assert holds(run, {"c::a": Outcome.PASSED, "c::b": Outcome.PASSED})
    assert codes(run) == ["file-skipped", "empty-report"]
    assert f"Skipped {Path('d/summary.xml')}, {Path('d/t.csv')}:" in run.notices[0].message
    assert len(read("d", "d/t.csv")) == 3


def test_tables_are_read_where_a_folder_has_nothing_else(write):
    write("d/t.zip", zipped({"t.csv": RESULTS, "timings.csv": "step,seconds\na,1"}))
    write("d/u.xlsx", workbook(s=[["test", "outcome"], ["a", "passed"]]))
    runs = read("d")
    assert shape(runs) == [("p1", "", 1), ("p2", "", 1), ("", "d", 1)]
    assert codes(*runs) == ["file-skipped"]


def test_a_quirk_of_many_files_is_one_notice(write):
    for number in range(3):
        write(f"d/{number}.xml", suite(case("\x07")))
    (notice,) = read("d")[0].notices
    assert "2 more" in notice.message


def test_the_same_bytes_have_the_same_token_however_packed(write):
    packed = gzipped(A.encode())
    paths = [
        write("a.xml", A),
        write("a.xml.gz", packed),
        write("download", zipped({"in/a.xml": A, "__MACOSX/in/a.xml": "\0"})),
        write("nested.zip", zipped({"inner.zip": zipped({"a.xml.gz": packed})})),
    ]
    assert len({read(path)[0].sources for path in paths}) == 1
    assert read(write("b.xml", B))[0].sources != read("a.xml")[0].sources
    assert shape(read("a.xml.gz", "nested.zip")) == [("", "a", 1), ("", "nested", 1)]


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="pipes have no path here")
def test_a_pipe_is_read():
    reader, writer = os.pipe()
    os.write(writer, A.encode())
    os.close(writer)
    runs = read(f"/dev/fd/{reader}")
    os.close(reader)
    assert holds(runs[0], {"c::a": Outcome.PASSED})


SPACIOUS = suite(case(), " " * (2 * limits.MB)).encode()
DEEP = zipped({"a.zip": zipped({"b.zip": zipped({"c.xml": A})})})


@pytest.mark.parametrize(
    ("limit", "value", "name", "content"),
    [
        ("ALWAYS_UNPACKED_BYTES", limits.MB, "a.zip", zipped({"a.xml": SPACIOUS})),
        ("ALWAYS_UNPACKED_BYTES", limits.MB, "a.xml.gz", gzipped(SPACIOUS)),
        ("ALWAYS_UNPACKED_BYTES", limits.MB, "a.zip", zipped({"a.gz": gzipped(SPACIOUS)})),
        ("MAX_ARCHIVE_MEMBERS", 2, "a.zip", DEEP),
        ("MAX_ARCHIVE_DEPTH", 2, "a.zip", DEEP),
        ("MAX_FILE_BYTES", 10, "a.xml", A),
        ("MAX_TABLE_BYTES", 10, "a.csv", RESULTS),
        ("MAX_CELL_LENGTH", 10, "a.csv", RESULTS + "p3,rather_a_long_name,passed"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else str(value)[:24],
)
def test_limits(write, monkeypatch, limit, value, name, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="the limit of"):
        read(write(name, content))


@pytest.fixture
def install(monkeypatch):
    """Makes an object's hooks those of the only installed extension."""
    hooks.plugin_manager.cache_clear()
    yield lambda extension: monkeypatch.setattr(hooks, "_extensions", lambda: [("it", extension)])
    hooks.plugin_manager.cache_clear()


class ListReader:
    @hookimpl
    def reliability_read(self, source):
        if source.suffix != ".list":
            return None
        with source.open() as stream:
            names = stream.read().decode().split()
        return [Run.from_results(Result("c", name, Outcome.PASSED) for name in names)]


def test_another_package_s_reader_gets_unpacked_files_and_their_runs_get_tokens(write, install):
    write("d/more.list.gz", gzipped(b"b c"))
    write("d/a.xml", A)
    install(ListReader())
    (run,) = read("d")
    assert (len(run.results), len(run.sources)) == (3, 2)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("b.junit", f"<report>{B}</report>"),
        ("b.out", f'<?xml version="1.0"?>\n<!-- {"licence " * 999} -->\n{B}'),
        ("b", f'<?xml-stylesheet href="a.xsl"?><!DOCTYPE testsuite [ ]>{B}'),
        ("b.txt", f'<j:testsuites xmlns:j="j">{B}</j:testsuites>'),
        ("b.txt", f"<testrun>{B}</testrun>"),
    ],
    ids=["suffix", "comment", "doctype", "prefix", "testrun"],
)
def test_a_report_is_found_whatever_precedes_its_suite(write, name, content):
    page = "<!-- <testsuite> --><html><!-- --><testsuite>"
    (run,) = read(write("d.zip", zipped({"a.xml": A, name: content, "index.html": page})))
    assert (len(run.results), codes(run)) == (2, [])


@pytest.mark.parametrize(
    ("answer", "named"),
    [
        (Run(), "a Run"),
        ((run for run in [Run()]), "a generator"),
        ([Result("c", "a", Outcome.PASSED)], "a list that holds a Result"),
    ],
)
def test_a_reader_s_wrong_answer_is_named(write, install, answer, named):
    class Reader:
        @hookimpl
        def reliability_read(self, source):
            return answer

    install(Reader())
    with pytest.raises(UsageError, match=f"reliability_read returned {named}"):
        read(write("a.list", "a"))
