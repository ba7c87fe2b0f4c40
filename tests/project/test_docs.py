"""The manual's commands print what it shows, its snippets and links work, and it lacks no name."""

import doctest
import inspect
import os
import re
import sys
import tomllib
from operator import attrgetter
from pathlib import Path

import pytest
from support import ROOT, posix_only
from support.drivers import execute

import pytest_reliability
from pytest_reliability import Distribution, Posterior
from pytest_reliability.hooks import plugin_manager
from pytest_reliability.settings.keys import KEYS

PAGES = [ROOT / name for name in ("README.md", "CHANGELOG.md", "CONTRIBUTING.md")]
PAGES += sorted((ROOT / "docs").glob("*.md"))
FENCE = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# In what a page shows as output, `...` stands for any text.
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(language):
    found = [
        pytest.param(code, id=f"{page.name}-{number}")
        for page in PAGES
        for number, (kind, code) in enumerate(FENCE.findall(text_of(page)))
        if kind == language
    ]
    assert found
    return found


@posix_only
@pytest.mark.parametrize("session", blocks("console"))
def test_commands_print_what_is_shown(suite, session):
    """A command must succeed, unless the page goes on to show its status with `echo $?`."""
    suite.write("".join(f"def test_{number}(): pass\n" for number in range(400)))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    status = 0
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        assert status == 0 or command == "echo $?"
        script = f"exec 2>&1; (exit {status}); {command}"
        status, printed, _ = execute("sh", "-c", script, cwd=suite.root, PATH=path)
        assert doctest.OutputChecker().check_output(shown, printed, LOOSELY), printed
    assert status == 0


@pytest.mark.parametrize("script", blocks("sh"))
def test_only_set_up_commands_go_without_their_output(script):
    """`.ci/run` and test_packaging.py run these. Any other belongs in a `console` block."""
    assert re.findall(r"^(?!sh |pip |\.venv/bin/|\.ci/run).+", script, re.MULTILINE) == []


@pytest.mark.parametrize("session", blocks("pycon"))
def test_python_gives_what_is_shown(session):
    examples = doctest.DocTestParser().get_doctest(session, {}, "the manual", None, 0)
    results = doctest.DocTestRunner(optionflags=LOOSELY, verbose=False).run(examples)
    assert results.failed == 0 < results.attempted


@pytest.mark.parametrize("code", blocks("python"))
def test_a_random_test_adds_inputs_in_every_run(suite, code):
    suite.write(code)
    assert suite.record()["phases"][0]["passed"] == suite.record()["phases"][1]["inputs"] > 0


def signatures_shown():
    pages = "".join(text_of(ROOT / "docs" / name) for name in ("python.md", "extending.md"))
    found = re.findall(r"`(?!source\.)([\w.]+)\((.*?)\)`", pages)
    assert found
    return found


@pytest.mark.parametrize(("name", "arguments"), signatures_shown())
def test_a_signature_is_the_real_one(name, arguments):
    """A page may leave out optional arguments at the end."""
    shown = inspect.signature(eval(f"lambda {arguments}: None")).parameters.values()
    if hook := getattr(plugin_manager().hook, name, None):
        function = hook.spec.function
    else:
        owners = pytest_reliability, Posterior, Distribution
        function = attrgetter(name)(next(o for o in owners if hasattr(o, name.split(".")[0])))
    real = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    assert list(shown) == real[: len(shown)]
    assert [each for each in real[len(shown) :] if each.default is each.empty] == []


@pytest.mark.parametrize("text", blocks("toml"))
def test_toml(cli, project, text):
    if "project" in tomllib.loads(text):
        assert text in text_of(ROOT / "examples" / "extension" / "pyproject.toml")
    else:
        (project / "pyproject.toml").write_text(text)
        assert cli("gate").status == 3


@pytest.mark.parametrize("table", blocks("csv"))
def test_tables(cli, project, table):
    (project / "table.csv").write_text(table)
    assert cli.json("table.csv")["inputs"] > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(\S+?)\)", text_of(page))
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked).lower(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings}


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in text_of(PAGES[0])] == []


@pytest.mark.parametrize("name", ["CONTRIBUTING.md", "docs/architecture.md", "docs/history.md"])
def test_the_source_files_named_exist(name):
    paths = re.findall(r"`([\w/]+(?:/|\.py))`", text_of(ROOT / name))
    assert paths
    places = ROOT, ROOT / "pytest_reliability"
    assert [path for path in paths if not any((at / path).exists() for at in places)] == []


def test_the_architecture_page_has_the_layers_that_are_enforced():
    linter = tomllib.loads(text_of(ROOT / "pyproject.toml"))["tool"]["importlinter"]
    rows = re.findall(r"^\| (\d+) \| `(\w+)", text_of(ROOT / "docs/architecture.md"), re.M)
    assert {(int(number), name) for number, name in rows} == {
        (number, name)
        for number, layer in enumerate(linter["contracts"][0]["layers"], 1)
        for name in layer.split(" | ")
    }


def test_every_setting_is_described():
    page = text_of(ROOT / "docs" / "settings.md")
    assert [name for name in KEYS if f"`{name}`" not in page] == []


def test_the_notices_described_are_those_that_exist():
    source = "".join(map(text_of, (ROOT / "pytest_reliability").rglob("*.py")))
    described = set(re.findall(r"^\| `([a-z-]+)` \|", text_of(ROOT / "docs/messages.md"), re.M))
    assert set(re.findall(r'Notice\(\s*"([a-z-]+)"', source)) <= described
    assert [code for code in described if f'"{code}"' not in source] == []
