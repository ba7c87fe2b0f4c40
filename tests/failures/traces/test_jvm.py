import pytest
from support.failure_samples import jvm_trace, signature

SUITE = "com.shop.cart.CartTest"
TEST = f"{SUITE}.totals"
NULL = "java.lang.NullPointerException"


def jvm(text):
    return signature(text, suite=SUITE, name="totals")


CRASH = jvm(jvm_trace(NULL, "com.shop.cart.Cart.total", TEST))


def test_a_crash_is_placed_in_the_product():
    assert CRASH.title == "NullPointerException in Cart.total"
    assert (CRASH.file, CRASH.line) == ("com/shop/cart/Cart.java", 7)


@pytest.mark.parametrize(
    "text",
    [
        jvm_trace(NULL, "com.shop.cart.Cart.total", TEST, line=99),
        jvm_trace(f'{NULL}: Cannot invoke "Item.price()"', "com.shop.cart.Cart.total", TEST),
        jvm_trace(NULL, "app//com.shop.cart.Cart.total", f"app//{TEST}"),
        jvm_trace(NULL, "shop@1.2/com.shop.cart.Cart.total", TEST),
        jvm_trace(NULL, "java.base/java.util.Objects.hash", "com.shop.cart.Cart.total", TEST),
        jvm_trace(NULL, "com.google.common.Lists.first", "com.shop.cart.Cart.total", TEST),
        jvm_trace(NULL, "com.shop.cart.Cart.lambda$total$3", TEST),
        jvm_trace(NULL, "com.shop.cart.Cart.total", TEST).replace("\n", "\r\n"),
        jvm_trace("java.util.concurrent.ExecutionException", "com.shop.Jobs.await", TEST)
        + jvm_trace(f"\nCaused by: {NULL}", "com.shop.cart.Cart.total")
        + "\n\t... 2 more",
        jvm_trace(NULL, "com.shop.cart.Cart.total", TEST)
        + "\n\tSuppressed: java.io.IOException\n\t\tat com.shop.Log.close(Log.java:3)",
    ],
    ids="line jdk loader module platform library lambda windows wrapped suppressed".split(),  # noqa: SIM905
)
def test_the_site_is_steady(text):
    assert jvm(text).site == CRASH.site != ""


@pytest.mark.parametrize(
    "frame",
    [
        "com.shop.cart.Cart.total$lambda$0(Cart.kt:4)",
        "com.shop.cart.Cart.total$default(Cart.kt:4)",
        "com.shop.cart.Cart.total(Cart.groovy:4)",
    ],
)
def test_kotlin_and_groovy(frame):
    assert jvm(f"{NULL}\n\tat {frame}").title == "NullPointerException in Cart.total"


@pytest.mark.parametrize("factory", ["com.shop.ShopException.from", "com.shop.Input.reportError"])
def test_an_exception_factory_does_not_merge_its_callers(factory):
    cart, tax = (
        jvm(jvm_trace("com.shop.ShopException: no", factory, caller, TEST))
        for caller in ("com.shop.cart.Cart.total", "com.shop.Tax.rate")
    )
    assert cart.site != tax.site
    assert tax.title == "ShopException in Tax.rate"


def test_messages_part_two_crashes_in_one_method_but_values_do_not():
    bob, eve, price = (
        jvm(jvm_trace(f"java.lang.IllegalStateException: {text}", "com.shop.Cart.add", TEST)).site
        for text in ("Unknown user bob", "Unknown user eve", "Negative price")
    )
    assert bob == eve != price


def test_an_assertion_in_a_helper_is_no_crash_site():
    calls = ("org.junit.Assert.fail", "com.shop.support.Golden.same", TEST)
    assert not jvm(jvm_trace("java.lang.AssertionError: differs", *calls)).site


def test_the_expected_value_tells_assertions_of_one_test_apart():
    def fingerprint(message):
        return jvm(jvm_trace(f"java.lang.AssertionError: {message}", TEST)).fingerprint

    assert fingerprint("expected:<1> but was:<2>") == fingerprint("expected:<1> but was:<3>")
    assert fingerprint("expected:<1> but was:<2>") != fingerprint("expected:<5> but was:<2>")


def test_a_stack_overflow_has_one_site_wherever_it_strikes():
    cycle = ["com.shop.Tree.walk", "com.shop.Tree.visit"] * 3
    texts = (jvm_trace("java.lang.StackOverflowError", *calls) for calls in (cycle, cycle[1:]))
    assert {jvm(text).title for text in texts} == {"StackOverflowError in Tree.visit"}


def test_a_display_name_for_a_suite():
    text = jvm_trace(NULL, "com.shop.cart.Cart.total", TEST)
    assert signature(text, suite="The cart").site == CRASH.site
