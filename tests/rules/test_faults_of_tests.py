"""Failures that were the test's own, through real pytest runs and git."""

import pytest

PRODUCT = "class Box:\n    size = 1\n\ndef double(n):\n    return 2 * n\n"
BROKEN = "def double(n):\n    return None\n\ndef half(n):\n    return double(n).real\n"
HALF = "\ndef half(n):\n    return n // 2\n"


def recorded(suite, product, test):
    if product:
        (suite.root / "app.py").write_text(product)
    suite.write(f"import app\n\ndef test_it():\n    {test}\n" if product else test)
    suite.commit()
    return suite.record()


def outcome(suite, *commits):
    """What became of the one failure, after a run on each pair of product and test."""
    *_, report = (recorded(suite, *each) for each in commits)
    [found] = report["ignored"] + report["defects"]
    return found.get("reason", "a defect")


def test_a_defect_that_a_later_test_found_is_open_for_an_older_commit_too(suite, cli):
    for product, expected in ((BROKEN, "None"), (BROKEN, 4), (PRODUCT, 4)):
        recorded(suite, product, f"assert app.double(2) == {expected}")
    suite.git("checkout", "--quiet", "--force", "HEAD~2")
    assert [each["status"] for each in cli.json()["defects"]] == ["open"]


def test_a_test_that_passed_until_a_change_and_was_then_mended_is_pointed_out(suite):
    for product, expected in ((PRODUCT, 4), (BROKEN, 4), (BROKEN, None)):
        report = recorded(suite, product, f"assert app.double(2) == {expected}")
    [notice] = [each for each in report["notices"] if each["code"] == "test-mended"]
    assert ("test_it" in notice["message"], report["defects"]) == (True, [])


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (
            (PRODUCT, "assert app.double(2) == 5"),
            (PRODUCT, "assert app.double(2) == 4"),
            "no change",
        ),
        (
            (PRODUCT, "assert app.half(4) == 2"),
            (PRODUCT + HALF, "assert app.half(4) == 2"),
            "before",
        ),
        (
            (BROKEN, "assert app.half(4) == 2"),
            (PRODUCT + HALF, "assert app.half(4) == 2"),
            "a defect",
        ),
        (
            (PRODUCT, "assert app.double(2).size"),
            (PRODUCT.replace("2 * n", "Box()"), "assert app.double(2).size"),
            "a defect",
        ),
        (("", "def test_it(): assert False"), ("", "def test_it(): pass"), "a defect"),
    ],
    ids=[
        "mended",
        "written first",
        "a crash in the product",
        "the wrong type",
        "the product is elsewhere",
    ],
)
def test_only_a_failure_of_the_product_is_a_defect(suite, before, after, words):
    assert words in outcome(suite, before, after)
