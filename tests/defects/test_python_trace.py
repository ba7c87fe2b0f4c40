"""Signatures of what real pytest runs write, in every traceback style."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from failure_samples import signature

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
'''

TESTS = """
import json, unittest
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

class TestOld(unittest.TestCase):
    def test_unittest(self):
        self.assertEqual(add(1, 1), 2)

@pytest.fixture
def database():
    raise RuntimeError("no schema")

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
    "test_library": "JSONDecodeError in test_library",
    "test_unittest": "AssertionError in test_unittest",
    "test_setup": "RuntimeError in fixture database",
    "test_teardown": "AssertionError in fixture leak",
    "shop.core.add": "DocTestFailure in shop.core.add",
}
STYLES = ("auto", "long", "short", "native", "line", "no")

# One interpreter runs every style, since starting it costs more than the tests do.
RUNNER = f"""
import pytest
for style in {STYLES}:
    pytest.main(["-q", "--doctest-modules", f"--tb={{style}}", f"--junitxml={{style}}.xml"])
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Each style's signatures, by test name."""
    root = tmp_path_factory.mktemp("checkout")
    files = {"src/shop/__init__.py": "", "src/shop/core.py": PRODUCT, "tests/test_a.py": TESTS}
    for path, source in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(source)
    environment = os.environ | {"PYTHONPATH": "src", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-c", RUNNER]
    subprocess.run(command, cwd=root, env=environment, capture_output=True, check=True)
    return {style: dict(signatures_in(root / f"{style}.xml")) for style in STYLES}


def signatures_in(report):
    for case in ElementTree.parse(report).iter("testcase"):
        for failure in (*case.iter("failure"), *case.iter("error")):
            suite, name, message = case.get("classname"), case.get("name"), failure.get("message")
            yield name, signature(failure.text, suite=suite, name=name, message=message)


@pytest.mark.parametrize(("name", "title"), TITLES.items())
def test_title(runs, name, title):
    assert runs["auto"][name].title == title


@pytest.mark.parametrize("style", ["long", "short", "native"])
def test_every_style_with_frames_gives_the_same_identity(runs, style):
    def identities(run):
        return {name: (s.title, s.file, s.line, s.site, s.way) for name, s in run.items()}

    assert identities(runs[style]) == identities(runs["auto"])


@pytest.mark.parametrize("style", ["line", "no"])
def test_styles_without_frames_still_name_the_error(runs, style):
    assert runs[style]["test_crash"].title == "KeyError in test_crash"
    assert not runs[style]["test_crash"].site
    assert runs[style]["test_setup"].fixture == runs[style]["test_other_setup"].fixture != ""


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
