from xml.sax.saxutils import quoteattr

import pytest

from pytest_reliability.runs.case_names import Role


def written_tests(read_xml, root, suite, names, inner):
    cases = (f'<testcase classname="{suite}" name={quoteattr(n)}>{inner}</testcase>' for n in names)
    text = f'<testsuites name="{root}"><testsuite name="{suite}">{"".join(cases)}</testsuite>'
    results = read_xml(f"{text}</testsuites>").results
    is_case = results.roles == Role.CASE
    return len(set(results.parents[is_case])) + (~is_case).sum()


@pytest.mark.parametrize("inner", ["", "<failure/>"])
@pytest.mark.parametrize(
    ("root", "suite", "names", "expected"),
    [
        ("", "a.CartTest", ["adds[0]", "adds[1: a (b)]", "drops[0]", "empty"], 3),
        ("", "a.CartTest", ["adds(int, int[])[1]", "adds(int, int[])[2] 3", "a()", "b()"], 3),
        ("", "a.CartTest", ["[1] a", "[2] b", "[1] c", "[2] d", "[3] e", "empty()"], 3),
        ("", "a.CartTest", ["adds[0](1, a)", "adds[1](2, b)", "drops[a, b](1)", "drops[c](2)"], 2),
        ("", "a.CartSpec", ["it adds [a: 1, #0]", "it adds [a: [2], #1]", "it [x]", "it [y]"], 3),
        ("", "Shop.Cart", ["Adds(n: 1)", "Adds(n: 2)", "Shop.Of<Int32>(1)", "Shop.Of<T>(2)"], 2),
        ("", "shop/cart", ["TestAdd", "TestAdd/a", "TestAdd/a/b#01", "TestDrop"], 2),
        ("", "shop/cart", ["TestSuite/TestA", "TestSuite/TestA/1", "TestSuite/TestB"], 2),
        ("", "CartTest", ["testAdd with data set #0", 'testAdd with data set "a"', "testB"], 2),
        ("", "TestCart", ["test_add (i=1)", "test_add (i=2)", "test_add_1", "test_add_2"], 3),
        ("", "shop", ["cart::adds::case_1", "cart::adds::case_2_big", "cart::drops"], 2),
        ("AllTests", "Small/Cart", ["Adds/0", "Adds/big", "Drops/0"], 2),
        (
            "",
            "spec.cart_spec",
            ["adds (twice)", "adds (once)", "GET /a", "GET /b", "a/b", "a/c"],
            6,
        ),
        ("jest tests", "Cart", ["items[0]", "items[1]", "Total(1)", "Total(2)"], 4),
        ("Mocha Tests", "Cart", ["items[0]", "items[1]", "[1] a", "[2] b"], 4),
        ("", "cart.spec.ts", ["adds[chromium]", "adds[firefox]"], 2),
        ("pytest tests", "test_cart", ["test_a[1]", "test_a[x [y] (z)]", "test_b"], 2),
    ],
)
def test_cases_are_one_test_where_the_runner_shows_it(
    read_xml, root, suite, names, expected, inner
):
    assert written_tests(read_xml, root, suite, names, inner) == expected


def test_a_typed_google_test_is_one_test(read_xml):
    suites = (
        f'<testsuite name="{name}"><testcase classname="{name}" name="Adds"/></testsuite>'
        for name in ("Cart/0", "Cart/1", "Big/Cart/0")
    )
    results = read_xml(f'<testsuites name="AllTests">{"".join(suites)}</testsuites>').results
    assert (results.parent_names, set(results.roles)) == (("Cart::Adds",), {Role.CASE})
