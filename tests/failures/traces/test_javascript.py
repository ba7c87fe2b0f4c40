import shutil
import subprocess

import pytest
from support.failure_samples import signature

ERROR = "TypeError: Cannot read properties of undefined (reading 'length')"
V8 = f"""{ERROR}
    at total (/ci/shop/src/cart.js:3:9)
    at Object.<anonymous> (/ci/shop/test/cart.test.js:8:5)
    at run (/ci/shop/node_modules/jest-circus/build/run.js:316:40)
    at process.processImmediate (node:internal/timers:483:21)"""


def javascript(text):
    return signature(text, suite="the cart", name="totals")


def test_a_crash_is_placed_in_the_product():
    crash = javascript(V8)
    assert (crash.title, crash.file, crash.line) == ("TypeError in total", "src/cart.js", 3)


@pytest.mark.parametrize(
    "text",
    [
        V8.replace("/ci/shop/", "C:\\Program Files (x86)\\shop\\").replace("src/", "src\\"),
        V8.replace("/ci/shop/", "file:///home/test/app/"),
        V8.replace("at total", "at async Object.total"),
        V8.replace("TypeError", "\x1b[31mTypeError\x1b[39m"),
        f"{ERROR}\n    at total (/ci/shop/src/cart.js:3:9)",
        f"{ERROR}\n \u276f Module.total src/cart.js:30:9\n \u276f test/cart.test.js:8:5",
        f"Error: no\n    at load (/ci/shop/src/load.js:1:1)\nCause: {V8}",
    ],
    ids=["windows", "url", "receiver", "colour", "no test frame", "vitest", "cause"],
)
def test_the_site_is_steady(text):
    assert javascript(text).site == javascript(V8).site != ""


def test_another_missing_property_is_another_site():
    assert javascript(V8.replace("'length'", "'price'")).site != javascript(V8).site


def test_a_matcher_is_an_assertion_known_by_what_it_expected():
    def failure(expected, received):
        return javascript(
            "Error: expect(received).toBe(expected) // Object.is equality\n\n"
            f"Expected: {expected}\nReceived: {received}\n"
            "    at Object.<anonymous> (/ci/shop/test/cart.test.js:8:5)"
        )

    assert not failure(1, 2).site
    assert not failure(1, 2).is_distinctive
    assert failure(1, 2).fingerprint == failure(1, 3).fingerprint != failure(5, 2).fingerprint


@pytest.mark.skipif(not shutil.which("node"), reason="needs node")
def test_what_node_really_prints(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src/cart.js").write_text(
        "function total(cart) { return cart.items.length }\n"
        "exports.load = () => { try { total({}) } catch (cause) { throw Error('no', {cause}) } }"
    )
    (tmp_path / "cart.test.js").write_text("require('./src/cart').load()")
    run = subprocess.run(["node", "cart.test.js"], cwd=tmp_path, capture_output=True, text=True)
    crash = javascript(run.stderr)
    assert (crash.file, crash.line, crash.site) == ("src/cart.js", 1, javascript(V8).site)
