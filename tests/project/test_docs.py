"""The manual's commands, snippets and links work, and it names all that it should."""

import os
import re
import sys
import tomllib
from pathlib import Path

import pytest
from support import ROOT
from support.drivers import execute

from pytest_reliability.settings.keys import KEYS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# Run elsewhere: by .ci/run, by test_packaging.py and by tests/history. Benchmarks are not tests.
RUN_ELSEWHERE = re.compile(r"^(sh |pip |python -m benchmarks)|pytest-reliability (pull|push)", re.M)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(language):
    found = [
        pytest.param(code, id=f"{page.name}-{number}")
        for page in PAGES
        for number, (kind, code) in enumerate(FENCE.findall(text_of(page)))
        if kind == language and not RUN_ELSEWHERE.search(code)
    ]
    assert found
    return found


@pytest.mark.parametrize("script", blocks("sh"))
def test_commands(suite, script):
    suite.write("@pytest.mark.parametrize('n', range(400))\ndef test_it(n): pass")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    finished = execute("sh", "-ec", script, cwd=suite.root, PATH=path)
    assert finished.status == 0, finished


@pytest.mark.parametrize("code", blocks("python"))
def test_python(suite, code):
    if "def test_" in code:
        suite.write(code)
        assert suite.record()["phases"][0]["passed"] == suite.record()["phases"][1]["inputs"] > 0
    else:
        exec(code, {})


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
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_every_setting_is_described():
    page = text_of(ROOT / "docs" / "settings.md")
    assert [name for name in KEYS if f"`{name}`" not in page] == []


def test_the_notices_described_are_those_that_exist():
    source = "".join(map(text_of, (ROOT / "pytest_reliability").rglob("*.py")))
    described = set(re.findall(r"^\| `([a-z-]+)` \|", text_of(ROOT / "docs/messages.md"), re.M))
    assert set(re.findall(r'Notice\(\s*"([a-z-]+)"', source)) <= described
    assert [code for code in described if f'"{code}"' not in source] == []
