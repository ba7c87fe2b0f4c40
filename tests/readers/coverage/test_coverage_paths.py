from pathlib import Path

import pytest

from pytest_reliability.errors import InputError
from pytest_reliability.readers.coverage.paths import Matcher
from pytest_reliability.readers.coverage.report import Report

SHOP = ["utils.py", "src/shop/__init__.py", "src/shop/cart.py", "src/shop/utils.py"]
MODULES = [f"{m}/src/main/java/org/{n}.java" for m, n in ["aU", "aA", "bU", "bB"]]
A_U, A_A, B_U, B_B = MODULES


def matched(files, *paths, roots=(), folder="", project="", module=""):
    report = Report("cov.xml", Path("/repo", folder), roots=list(roots))
    for path in paths:
        report.entry(path, module).note(1, True)
    found = Matcher("/repo", project, files, files).match(report, lambda _: True)
    return [found.get((module, path)) for path in paths]


@pytest.mark.parametrize(
    "path",
    [
        "/repo/src/shop/utils.py",
        "./src/shop/../shop/utils.py",
        "../src/shop/utils.py",
        "shop/utils.py",
        "/home/runner/work/shop/shop/src/shop/utils.py",
        r"D:\a\shop\src\shop\utils.py",
        "file:///C:/my%20work/src/shop/utils.py",
        "/app/shop/utils.py",
        "/repo/.tox/py/lib/python3.13/site-packages/shop/utils.py",
        r".venv\Lib\site-packages\shop\utils.py",
    ],
)
def test_a_path_from_anywhere_finds_its_file(path):
    assert matched(SHOP, path) == ["src/shop/utils.py"]


@pytest.mark.parametrize(
    "stranger",
    [
        "/ci/.venv/lib/site-packages/requests/utils.py",
        "/ci/.venv/lib/site-packages/cart.py",
        "/ci/node_modules/x/utils.py",
        "/ci/generated/utils.py",
        "/repo/ignored/utils.py",
        "/usr/lib/python3/other/cart.py",
    ],
)
def test_another_file_of_the_same_name_is_not_taken_for_ours(stranger):
    ours = ["src/shop/__init__.py", "src/shop/cart.py"]
    assert matched(SHOP, stranger, *(f"/ci/{each}" for each in ours)) == [None, *ours]


def test_paths_start_from_the_roots():
    assert matched(SHOP, "utils.py", roots=["/ci/src/shop"]) == ["src/shop/utils.py"]
    assert matched(SHOP, "utils.py", roots=["/ci"]) == ["utils.py"]
    assert matched(SHOP, "cart.py", roots=["/ci", "/ci/src/shop"]) == ["src/shop/cart.py"]
    assert matched(SHOP, "cart.py", roots=["/mounted"]) == ["src/shop/cart.py"]


def test_the_plain_cases_settle_the_others():
    files = ["main.py", "cli.py", "app/main.py"]
    assert matched(files, *(f"/app/{each}" for each in files)) == files
    assert matched(MODULES, "org/U.java", "org/B.java") == [B_U, B_B]


def test_a_report_is_about_the_module_that_holds_it():
    assert matched(MODULES, "org/U.java", folder="b/target/site") == [B_U]
    assert matched(MODULES, "org/U.java", project="a/") == [A_U]
    assert matched(MODULES, "org/U.java", module="b") == [B_U]
    files = ["src/index.js", "web/src/index.js"]
    assert matched(files, "src/index.js", folder="web/coverage") == ["web/src/index.js"]
    assert matched(files, "src/index.js", folder="coverage") == ["src/index.js"]


@pytest.mark.parametrize(
    ("files", "paths", "roots"),
    [
        (MODULES, ["org/U.java"], []),
        (MODULES, ["org/U.java", "org/A.java", "org/B.java"], []),
        (SHOP, ["utils.py"], ["/ci", "/ci/src/shop"]),
    ],
)
def test_two_files_that_fit_are_refused(files, paths, roots):
    with pytest.raises(InputError, match=r"could be any of .*, .*\. Have the tool"):
        matched(files, *paths, roots=roots)
