import json
from dataclasses import asdict
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.failure_samples import native_trace, short_trace, signature

from pytest_reliability.failures.signature import Signature, signature_of, without_parameters
from pytest_reliability.runs.result import Failure, Outcome, Result

TEST = ("tests/test_cart.py", "test_total", "total(cart)")


def crash(test="tests/test_cart.py", product="src/shop/cart.py", source="cart[key]", line=7):
    frames = (test, *TEST[1:]), (product, "total", source)
    return signature(native_trace("KeyError: 'a'", *frames, line=line))


@pytest.mark.parametrize(
    ("test", "product"),
    [
        ("/ci/tests/shop/tests/test_cart.py", "/ci/tests/shop/src/shop/cart.py"),
        (r"D:\a\shop\tests\test_cart.py", r"D:\a\shop\src\shop\cart.py"),
        ("tests/test_cart.py", ".tox/py/lib/python3.13/site-packages/shop/cart.py"),
        ("tests/test_cart.py", r"C:\venv\Lib\site-packages\shop\cart.py"),
        ("test_cart.py", "../src/shop/cart.py"),
    ],
)
def test_a_site_is_the_same_on_every_machine(test, product):
    assert crash(test, product, line=99).site == crash().site != ""


def test_a_trace_that_was_cut_off_gives_no_site():
    text = short_trace("", TEST, ("shop/cart.py", "dispatch", "handle()"))
    found = signature(text, message="KeyError: 'a'")
    assert (found.title, found.site) == ("KeyError in test_total", "")


def test_another_statement_or_module_is_another_site():
    others = crash(source="prices[key]"), crash(product="src/admin/cart.py")
    assert len({crash().site, *(other.site for other in others)}) == 3


@pytest.mark.parametrize(
    "path", ["/v/site-packages/pandas/core/frame.py", "/usr/lib/python3.12/os.py", "tests/fakes.py"]
)
def test_libraries_and_fakes_are_no_crash_sites(path):
    assert not crash(product=path).site


@pytest.mark.parametrize(
    "helper",
    [("shop/errors.py", "fail", "raise ValueError(why)"), ("shop/log.py", "wrapper", "f(*args)")],
)
def test_a_shared_helper_does_not_merge_its_callers(helper):
    def titled(function):
        frames = TEST, ("shop/cart.py", function, "step()"), helper
        return signature(short_trace("ValueError: no", *frames)).title

    assert [titled("add"), titled("pay")] == ["ValueError in add", "ValueError in pay"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("assert <Cart object at 0x7f01> is None", "assert <Cart object at 0x7fe9> is None"),
        ("OSError: no /tmp/pytest-of-a/pytest-1/x", r"OSError: no C:\Temp\pytest-7\x"),
        ("assert 'kqz' == 'abc'", "assert 'mfa' == 'abc'"),
        ("TimeoutError: took 1.52s", "TimeoutError: took 17s"),
        (
            "ValueError: no order 5f3a9c1e at 2026-01-02",
            "ValueError: no order 77b0aa41 at 2027-03-04",
        ),
    ],
)
def test_values_do_not_change_the_way_a_test_fails(first, second):
    assert (
        signature(short_trace(first, TEST)).fingerprint
        == signature(short_trace(second, TEST)).fingerprint
    )


def test_another_assertion_of_the_same_test_is_another_way():
    first, second = (
        signature(short_trace("assert 1 == 2", (*TEST[:2], source)))
        for source in ("assert total == 2", "assert count == 2")
    )
    assert first.rough_fingerprint != second.rough_fingerprint


@pytest.mark.parametrize(
    ("report", "title"),
    [
        ("ConnectionError: HTTPConnectionPool(host='api', port=80): Max", "Cannot reach api:80"),
        ("Error: connect ECONNREFUSED 127.0.0.1:49321", "Cannot reach 127.0.0.1"),
        (
            'OperationalError: connection to server at "db", port 5432 failed: Connection refused',
            "Cannot reach db:5432",
        ),
        ("ConnectionRefusedError: [Errno 111] Refused", "ConnectionRefusedError: Refused"),
    ],
)
def test_an_outage_is_known_by_its_service(report, title):
    found = signature(short_trace(report, TEST))
    assert (found.title, found.is_unreachable) == (title, True)


def test_an_assertion_about_a_connection_is_no_outage():
    assert not signature(short_trace("assert 'Connection refused' in log", TEST)).is_unreachable


@pytest.mark.parametrize("failure", [None, Failure(), Failure("Failed", " \n")])
def test_a_failure_with_nothing_to_read(failure):
    found = signature_of(Result("", "login", Outcome.FAILED, failure))
    assert (found.title, found.site, found.message) == ("Failure in login", "", "")


@pytest.mark.parametrize(
    ("report", "title", "file", "line"),
    [
        ("playwright-projects", "Error in get started link", "example.spec.ts", 17),
        ("vitest", "AssertionError in sub - 2", "__test__/sub.test.tsx", 12),
        ("jest-empty-classname", "Error in Failing test", "__tests__/main.test.js", 10),
        ("pytest-xunit1", "AssertionError in test_rsh_events", "test_spark.py", 852),
        ("unittest-xmlrunner", "AssertionError in test_always_fail", "tests/test_lib.py", 24),
        ("surefire-rerun", "AssertionFailedError in testApp", "io/olamy/AlwaysFailTest.java", 23),
        ("googletest-notrun", "Failure in Failing_Testcase", "Test_moca_bl.cpp", 271),
        ("rspec", "ExpectationNotMetError in Account", "spec/models/account_spec.rb", 78),
    ],
)
def test_real_reports(data, report, title, file, line):
    case = ElementTree.parse(data / "junit" / f"{report}.xml").find(".//testcase[failure]")
    failure = case.find("failure")
    told = {name: failure.get(name, "") for name in ("message", "type")}
    found = signature(failure.text, suite=case.get("classname"), name=case.get("name"), **told)
    assert (found.title[: len(title)], found.file, found.line) == (title, file, line)


def test_parameters_are_taken_from_the_name_alone():
    assert without_parameters("shop [webkit]::pays[a::b[1]]") == "shop [webkit]::pays"


PIECES = [
    *("\n", " ", ":", "7", "x" * 400, "\ud800", "E   ", ">   ", "def f", 'File "a.py", line 3'),
    *("a.py:3: in f", "\n\tat a.b.C.d(C.java:3)", "\nCaused by: ", "\n at f (/a/b.js:1:2)"),
    *("\n+-+---- 1 ----\n", "\nDuring handling of the above", ": DocTestFailure", "KeyError"),
    *("ConnectionError: ", "RecursionError", 'failed on setup with "'),
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=20).map("".join) | st.text()


@given(text=TEXTS, message=TEXTS, suite=TEXTS, name=TEXTS, type=TEXTS)
def test_any_failure_gives_a_small_signature_that_survives_json(text, **told):
    found = signature(text, **told)
    assert found.title
    assert sum(len(str(value)) for value in asdict(found).values()) < 700
    assert Signature(**json.loads(json.dumps(asdict(found)))) == found
