import gzip
import sys

import pytest
from support.coverage_samples import cobertura, jacoco, lcov, write_data

from pytest_reliability.errors import InputError
from pytest_reliability.readers.coverage.formats import read_reports

FILES = {"shop/Cart.java": {1: 3, 4: 0}, "shop/café/Tax.java": {2: 1}}
RAN = {"shop/Cart.java": {1: True, 4: False}, "shop/café/Tax.java": {2: True}}


def read(project, content):
    (project / "it").write_bytes(content if isinstance(content, bytes) else content.encode())
    [report] = read_reports(["it"])
    return {path: entry.ran for (_, path), entry in report.entries.items()}


@pytest.mark.parametrize("write", [lcov, cobertura, jacoco])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: ("\n" + text).replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_each_format_is_known_by_its_content(project, write, save):
    assert read(project, save(write(FILES))) == RAN


def test_a_line_ran_if_any_record_says_so(project):
    joined = lcov({"a.c": {1: 0, 2: -5, 3: "1.2e+21"}}).rstrip() + lcov({"a.c": {1: 1, 2: 0, 4: 0}})
    assert read(project, joined) == {"a.c": {1: True, 2: True, 3: True, 4: False}}


@pytest.mark.parametrize("write", [lcov, cobertura, jacoco])
def test_a_file_that_is_cut_short_is_refused(project, write):
    with pytest.raises(InputError, match="cut short"):
        read(project, write(FILES)[:-14])


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "is empty"),
        ("mode: set\n", "Go's profile"),
        ('{"meta": {}}', "in place of JSON"),
        (b"\x01\xc0\xc0\x10\x07", "JaCoCo's raw data"),
        ("<testsuite/>", "neither Cobertura nor JaCoCo"),
        ("<coverage><project/></coverage>", "neither Cobertura nor JaCoCo"),
        ('<!DOCTYPE coverage [<!ENTITY a "b">]><coverage/>', "entity"),
        (cobertura({"a.c": {1: "many"}}), "line 4: a <line> lacks an attribute, or has a bad"),
        (jacoco({"A.java": {}}), "debug information"),
        (lcov({"a.c": {1: "nan"}}), "line 3: 'DA:1,nan'"),
        (lcov({"a.c": {10**12: 1}}), "line 3"),
        ("SF:a.c\nDA:1,1\nSF:b.c\nend_of_record\n", "line 3: 'SF:b.c'"),
        (b"SQLite format 3\0 coverage_schema", "cannot be read"),
        (b"SQLite format 3\0", "not coverage.py's"),
    ],
)
def test_what_cannot_be_read_is_named(project, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(project, content)


def test_a_data_file_is_read_through_coverage_py_and_left_as_it_is(project, monkeypatch):
    write_data(project / "data", {"/app/a.py": [1, 2], "/app/page.html": [1]})
    content = (project / "data").read_bytes()
    assert read(project, content) == {"/app/a.py": {1: True, 2: True}}
    assert (project / "it").read_bytes() == content
    monkeypatch.setitem(sys.modules, "coverage", None)
    with pytest.raises(InputError, match="pip install coverage"):
        read(project, content)


def test_a_folder_or_a_pattern_gives_only_its_coverage_files(project):
    (project / "cov.info").write_text(lcov(FILES))
    (project / "cov.xml").write_text("<testsuite/>")
    for pattern in (".", "cov.*"):
        assert [report.name for report in read_reports([pattern])] == ["cov.info"]
    with pytest.raises(InputError, match="holds no coverage"):
        list(read_reports(["*.xml"]))
