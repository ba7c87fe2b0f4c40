"""Signatures of what real pytest runs write, in every traceback style."""

import sys
from xml.etree import ElementTree

import pytest
from support.drivers import execute
from support.failure_samples import native_trace, short_trace, signature

from pytest_reliability.failures.signature import signature_of
from pytest_reliability.failures.text import capped_failure
from pytest_reliability.runs.result import Outcome, Result

PRODUCT = '''
def parse_header(header):
    """
    >>> parse_header({})
    1
    """
    return header["length"]

def add(a, b):
    """
    >>> add(1, 1)
    2
    """
    return a - b

def first(items):
    """
    >>> first([])
    """
    return next(iter(items))

def load(header):
    try:
        return parse_header(header)
    except KeyError as error:
        raise ValueError("bad header") from error

def recover(header):
    try:
        return parse_header(header)
    except KeyError:
        return header.fallback

def mend(header):
    try:
        return invert([0])
    except ZeroDivisionError:
        return parse_header(header)

def invert(numbers):
    return [
        1 / number
        for number in numbers
    ]

def ping():
    return pong()

def pong():
    return ping()

def gather(*tasks):
    errors = []
    for task in tasks:
        try:
            task()
        except Exception as error:
            errors.append(error)
    raise ExceptionGroup("tasks failed", errors)

def withdraw(amount):
    E = amount
    assert (
        E
        > 0
    ), "negative amount"

def refuse():
    raise ValueError("refused") from KeyError("never raised")

def evaluate(formula):
    return compile(formula, "formula.py", "eval")

class Grades:
    def __repr__(self):
        return "    count\\nD   2\\nE   5"

def best(grades):
    E = grades.best
'''

CONFTEST = """
import pytest

@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    return (yield)

@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    return (yield)

@pytest.fixture
def database():
    raise RuntimeError("no schema")
"""

TESTS = """
import functools, json, unittest
import pytest
from hypothesis import given, settings, strategies as st
from shop.core import *

def test_crash():
    parse_header({})

def test_cause():
    load({})

def test_handler():
    recover({})

def test_crash_in_handler():
    mend({})

def test_comprehension():
    invert([0])

def test_recursion():
    ping()

def test_group_of_one():
    gather(lambda: parse_header({}))

def test_group():
    gather(lambda: parse_header({}), lambda: invert([0]))

def test_group_reversed():
    gather(lambda: invert([0]), lambda: parse_header({}))

def test_invariant():
    withdraw(-1)

def test_assertion():
    assert add(1, 1) == 2

def test_library(): json.loads("x")

def test_wrong_message():
    with pytest.raises(KeyError, match="width"):
        parse_header({})

@settings(database=None, derandomize=True, max_examples=2)
@given(st.booleans())
def test_hypothesis(flag):
    parse_header({"flag": flag})

@settings(database=None, derandomize=True, max_examples=1, phases=["generate"])
@given(st.booleans())
def test_property(flag):
    assert flag == 3

def timed(test):
    @functools.wraps(test)
    def run():
        test()
    return run

@timed
def test_decorated():
    assert add(1, 1) == 2

def check_total(total):
    __tracebackhide__ = True
    assert total == 2

def test_hidden_helper():
    check_total(0)

def test_no_trace():
    pytest.fail("wrong total", pytrace=False)

def test_unraised_cause():
    refuse()

def test_syntax():
    evaluate("1 1")

def test_value_of_many_lines():
    grades = Grades()
    best(grades)

class TestOld(unittest.TestCase):
    def test_unittest(self):
        self.assertEqual(add(1, 1), 2)

@pytest.fixture
def leak():
    yield
    assert not ["socket"]

def test_setup(database):
    pass

def test_other_setup(database):
    pass

def test_teardown(leak):
    pass
"""

TITLES = {
    "test_crash": "KeyError in parse_header",
    "test_cause": "KeyError in parse_header",
    "test_crash_in_handler": "KeyError in parse_header",
    "test_hypothesis": "KeyError in parse_header",
    "test_group_of_one": "KeyError in parse_header",
    "shop.core.parse_header": "KeyError in parse_header",
    "shop.core.first": "StopIteration in first",
    "test_handler": "AttributeError in recover",
    "test_comprehension": "ZeroDivisionError in invert",
    "test_recursion": "RecursionError in ping",
    "test_invariant": "AssertionError in withdraw",
    "test_assertion": "AssertionError in test_assertion",
    "test_unraised_cause": "ValueError in refuse",
    "test_syntax": "SyntaxError in evaluate",
    "test_value_of_many_lines": "AttributeError in best",
    "test_library": "JSONDecodeError in test_library",
    "test_unittest": "AssertionError in test_unittest",
    "test_setup": "RuntimeError in fixture database",
    "test_teardown": "AssertionError in fixture leak",
    "shop.core.add": "DocTestFailure in shop.core.add",
}
STYLES = {
    **{style: [f"--tb={style}"] for style in ("auto", "long", "short", "native", "line", "no")},
    "locals": ["--showlocals"],
    "short-locals": ["--showlocals", "--tb=short"],
    "full": ["--full-trace"],
}
# Where the text itself differs, as docs/grouping.md says.
LIMITS = {"native": {"test_hidden_helper"}, "full": {"test_recursion", "test_no_trace"}}

# One interpreter runs every style, since starting it costs more than the tests do.
RUNNER = f"""
import pytest
for style, flags in {STYLES}.items():
    pytest.main(["-q", "--doctest-modules", *flags, f"--junitxml={{style}}.xml"])
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Each style's signatures, by test name."""
    root = tmp_path_factory.mktemp("checkout")
    files = {
        "pytest.ini": "",
        "src/shop/__init__.py": "",
        "src/shop/core.py": PRODUCT,
        "tests/conftest.py": CONFTEST,
        "tests/test_a.py": TESTS,
    }
    for path, source in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(source)
    variables = {"PYTHONPATH": "src", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    finished = execute(sys.executable, "-c", RUNNER, cwd=root, **variables)
    assert finished.status == 0, finished.err
    return {style: dict(signatures_in(root / f"{style}.xml")) for style in STYLES}


def signatures_in(report):
    for case in ElementTree.parse(report).iter("testcase"):
        suite, name = case.get("classname"), case.get("name")
        for tag, outcome in ("failure", Outcome.FAILED), ("error", Outcome.ERRORED):
            for told in case.iter(tag):
                failure = capped_failure(told.get("message"), told.text)
                yield name, signature_of(Result(suite, name, outcome, failure))


@pytest.mark.parametrize(("name", "title"), TITLES.items())
def test_title(runs, name, title):
    assert runs["auto"][name].title == title


@pytest.mark.parametrize("style", ["long", "short", "native", "locals", "short-locals", "full"])
def test_every_style_with_frames_gives_the_same_signature(runs, style):
    differing = {name for name, found in runs["auto"].items() if runs[style][name] != found}
    assert differing <= LIMITS.get(style, set())


def test_the_styles_without_frames_agree_with_each_other(runs):
    assert runs["line"] == runs["no"]


@pytest.mark.parametrize("style", STYLES)
def test_a_broken_fixture_links_its_tests(runs, style):
    assert runs[style]["test_setup"].fixture == runs[style]["test_other_setup"].fixture != ""


@pytest.mark.parametrize("style", ["line", "no"])
def test_styles_without_frames_still_name_the_error(runs, style):
    assert runs[style]["test_crash"].title == "KeyError in test_crash"
    assert not runs[style]["test_crash"].site


def test_a_table_or_an_extension_may_hand_on_the_words_around_a_fixtures_error():
    found = signature(message='failed on setup with "RuntimeError: no schema"')
    assert found.fixture
    assert found.message == signature(message="RuntimeError: no schema").message


def test_a_plugin_that_calls_the_test_is_not_taken_for_the_installed_product():
    frames = [
        ("/env/site-packages/flaky/plugin.py", "call", "test()"),
        ("/ci/tests/test_cart.py", "test_total", "total()"),
        ("/env/site-packages/shop/cart.py", "total", "return prices[0]"),
    ]
    assert signature(native_trace("IndexError: empty", *frames)).title == "IndexError in total"


def test_an_error_that_was_not_raised_is_the_same_in_pytest_8_and_9():
    frame = "tests/test_cart.py", "test_total", "with pytest.raises(Refused):"
    old, new = (
        signature(short_trace(f"Failed: DID NOT RAISE {error}", frame))
        for error in ("<class 'shop.Refused'>", "Refused")
    )
    assert old == new


def test_the_last_error_of_a_group_needs_no_message():
    member = native_trace("TimeoutError", ("shop/cart.py", "total", "raise TimeoutError"))
    lines = [f"    | {line}" for line in member.splitlines()]
    text = "\n".join(["  | ExceptionGroup: tasks", "  +-+--- 1 ---", *lines, "    +-------"])
    assert signature(text).title == "TimeoutError in total"


def test_one_crash_has_one_site_however_it_is_reached(runs):
    names = [name for name, title in TITLES.items() if title == "KeyError in parse_header"]
    assert {runs["auto"][name].site for name in names} == {runs["auto"]["test_crash"].site} != {""}


def test_a_second_crash_in_a_group_does_not_hide_behind_the_first(runs):
    sites = {name: found.site for name, found in runs["auto"].items()}
    assert sites["test_group"] == sites["test_group_reversed"]
    assert sites["test_group"] not in (sites["test_crash"], sites["test_comprehension"], "")


@pytest.mark.parametrize(
    "name", ["test_assertion", "test_library", "test_wrong_message", "test_setup", "shop.core.add"]
)
def test_a_failure_that_the_test_raised_has_no_crash_site(runs, name):
    assert not runs["auto"][name].site


def test_the_place_to_annotate(runs):
    crash, assertion = runs["auto"]["test_cause"], runs["auto"]["test_assertion"]
    assert (crash.file, assertion.file) == ("src/shop/core.py", "tests/test_a.py")
    assert PRODUCT.split("\n")[crash.line - 1].strip() == 'return header["length"]'
    assert TESTS.split("\n")[assertion.line - 1].strip() == "assert add(1, 1) == 2"


def test_the_rejected_function_is_known(runs):
    assert runs["auto"]["test_assertion"].subject == "add"


def test_where_a_long_trace_is_cut_does_not_change_its_signature():
    def cut_signature(padding):
        test = "tests/test_cart.py", "test_total", "ping()" + " " * padding
        cycle = [("shop/core.py", "ping", "return pong()"), ("shop/core.py", "pong", "ping()")]
        trace = native_trace("RecursionError: too deep", test, *cycle * 900)
        failure = capped_failure("RecursionError: too deep", trace)
        assert "[...]" in failure.text
        return signature(failure.text, message=failure.message)

    assert len({cut_signature(padding) for padding in range(110)}) == 1
