import pytest

from pytest_reliability.settings.globs import matcher

TESTS = {
    "function": "tests.legacy.test_l::test_g",
    "method": "tests.legacy.test_l.TestA::test_f[a/b.py]",
    "deeper": "tests.legacy.old.test_o::test_g",
    "neighbour": "tests.legacy_new.test_ll::test_g",
    "namesake": "tests.test_l.test_x::test_h",
    "capital": "other.TestFile::test_h",
    "lower": "other.test_c.test_class::test_h",
    "table": "more/test_t.py::TestA::test_h",
    "script": "src/cart.test.js::Cart::adds",
    "route": "api::GET /users",
    "title": "lint::setup.py",
}


@pytest.mark.parametrize(
    ("glob", "meant"),
    [
        ("tests/legacy", "function method deeper"),
        ("tests/legacy/", "function method deeper"),
        ("./tests/legacy/**", "function method deeper"),
        ("tests/**/legacy/", "function method deeper"),
        ("tests/legacy/**/*.py", "function method deeper"),
        ("tests/legacy/*.py", "function method"),
        ("tests/legacy/*/*.py", "deeper"),
        ("./tests/legacy/test_l.py", "function method"),
        ("tests\\legacy\\test_l.py", "function method"),
        ("test_l.py", "function method"),
        ("*/test_l.py", "function method"),
        ("**/test_l.py", "function method"),
        ("test_l.py::test_*", "function"),
        ("test_l.py::*test_f*", "method"),
        ("test_l.py::TestA", "method"),
        ("test_l.py::TestA::test_f[a/b.py]", "method"),
        ("test_f[a/b.py]", "method"),
        ("other/TestFile.py", "capital"),
        ("other/test_c.py::test_class", "lower"),
        ("test_t.py", "table"),
        ("more/", "table"),
        ("./src/cart.test.js", "script"),
        ("src", "script"),
        ("setup.py", "title"),
        ("GET /u*", "route"),
        ("GET /", ""),
        ("./test_l.py", ""),
        ("legacy/test_l.py", ""),
        ("tests/legacy.py", ""),
        ("tests/*.py", ""),
        ("tests/leg/", ""),
        ("l.py", ""),
    ],
)
def test_a_glob_matches_what_it_means_and_no_more(glob, meant):
    assert [label for label, test in TESTS.items() if matcher(glob)(test)] == meant.split()
