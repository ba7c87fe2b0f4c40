import pytest
from support.reader_samples import case, holds, suite, suites

from pytest_reliability.runs.result import Outcome

PLAYWRIGHT, JEST = 'id="" name=""', 'name="jest tests"'


@pytest.mark.parametrize(
    ("root", "name", "more", "inner", "test"),
    [
        ("", "shard 2", 'hostname="runner-7"', case(), "c::t"),
        (
            PLAYWRIGHT,
            "a.spec.ts",
            'hostname="api"',
            case("t", "", "a.spec.ts"),
            "a.spec.ts [api]::t",
        ),
        ("", "a.spec.ts", 'hostname="webkit"', case("t", "", "a.spec.ts"), "a.spec.ts [webkit]::t"),
        ("", "a.spec.ts", 'hostname="edge-17"', case("t", "", "a.spec.ts"), "a.spec.ts::t"),
        ("", "src\\a.test.js", "", case(), "src/a.test.js::c::t"),
        (JEST, "Cart", "", case("Cart adds", "", "Cart adds"), "Cart::Cart adds"),
        (JEST, "Cart", "", case("t", "", "t", 'file="x/a.test.js"'), "x/a.test.js::Cart::t"),
        ("", "Cart", 'file="/home/ci/a.spec.js"', case(), "a.spec.js::c::t"),
        ("", "s", "", case(classname="C:\\work\\a.bats"), "a.bats::t"),
        ("", "s", "", case(more='file="/home/ci/CartTest.php"'), "c::t"),
        ("", "outer", "", suite(case(classname=""), name="inner"), "outer::inner::t"),
        ("", "Cart-20260102030405", "", case(classname=""), "Cart::t"),
        ("", "Cart", 'disabled="0"', case(classname="test"), "Cart::t"),
        ("", "Get", 'id="0a1b2c3d-0000-4000-8000-0a1b2c3d4e5f"', case(), "Get::c::t"),
        ("", "s", "", case(classname="chrome.123_0_6.linux.Cart"), "chrome.linux.Cart::t"),
        ("", "s", "", case("t[Cart@1b2c3d4](2)"), "c::t[Cart](2)"),
        ("", "pytest", "", case(classname="", more='file="a/b.js"'), "t"),
        ("", "s", "", '<testcase id="t"/>', "s::t"),
    ],
)
def test_identity(read_xml, root, name, more, inner, test):
    run = read_xml(suites(suite(inner, name=name, more=more), more=root))
    assert holds(run, {test: Outcome.PASSED})


@pytest.mark.parametrize(
    ("root", "first", "second", "count"),
    [
        (PLAYWRIGHT, ("a.spec.ts", "chromium"), ("a.spec.ts", "firefox"), 2),
        (JEST, ("a.test.js", ""), ("b.test.js", ""), 2),
        ('name="vitest tests"', ("a.test.js", "host-1"), ("a.test.js", "host-2"), 1),
        ("", ("shard 1", "host-1"), ("shard 2", "host-2"), 1),
    ],
)
def test_one_name_in_two_suites(read_xml, root, first, second, count):
    parts = [suite(case(), name=name, more=f'hostname="{host}"') for name, host in (first, second)]
    assert len(read_xml(suites(*parts, more=root)).results) == count
