"""Installed as users install it, outside the checkout, it does the main job."""

import json
import shutil
import sys

from support import ROOT, posix_only
from support.drivers import Suite, execute

SHIPPED = ("pytest_reliability", "reporters", "templates", "pyproject.toml", "README.md", "LICENSE")
TAP = "1..3\nok 1 - adds\nnot ok 2 - pays # wrong total, SHOP-4\nok 3 - ships # SKIP no carrier\n"


def succeed(*command, cwd=None):
    finished = execute(*command, cwd=cwd, PYTHONDONTWRITEBYTECODE="")
    assert finished.status == 0, finished
    return finished.out


def copy_of_source(folder):
    folder.mkdir()
    for name in SHIPPED:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, folder)
    Suite(folder).commit()
    return folder


@posix_only
def test_a_wheel_a_git_url_and_an_extension(suite, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    source, scripts = copy_of_source(outside / "source"), outside / "env" / "bin"
    succeed(sys.executable, "-m", "venv", "--without-pip", outside / "env")
    pip = sys.executable, "-m", "pip", "--python", scripts / "python"
    extension = shutil.copytree(ROOT / "examples" / "extension", outside / "extension")
    build = "wheel", "--no-deps", "--no-build-isolation", "--check-build-dependencies"
    succeed(sys.executable, "-m", "pip", *build, "--wheel-dir", outside, source, extension)
    ours, theirs = sorted(outside.glob("*.whl"))
    # The wheel brings the dependencies, and then the git URL takes its place.
    replacement = "--force-reinstall", "--no-deps", f"git+{source.as_uri()}", theirs
    suite.write("def test_it(): pass")
    for number, requirements in enumerate([[ours], replacement], 1):
        succeed(*pip, "install", "--no-compile", *requirements)
        assert "1 input in" in succeed(scripts / "pytest", "--reliability-report", cwd=suite.root)
        assert "<svg" in (suite.root / "reliability-report.html").read_text(encoding="utf-8")
        report = succeed(scripts / "pytest-reliability", "report", "--json=-", cwd=suite.root)
        assert len(json.loads(report)["phases"]) == number
    [origin] = outside.glob("env/lib/*/site-packages/pytest_reliability-*/direct_url.json")
    assert json.loads(origin.read_text())["vcs_info"]["vcs"] == "git"

    installed = {path.name for path in outside.glob("env/lib/*/site-packages/*")}
    assert not installed & {"reporters", "templates", "tests", "numba"}
    history = suite.root / ".reliability" / "history.db"
    shadowed = scripts / "python", "-m", "pytest_reliability", "report", "--history", history
    assert "<html" in succeed(*shadowed, "--html=-", cwd=source)
    assert "pip install" in execute(*shadowed, "--engine=mcmc").err

    suite.write(TAP, "shop.tap")
    command = scripts / "pytest-reliability", "report", suite.root / "shop.tap"
    report = json.loads(succeed(*command, "--json=-"))
    assert [(d["id"], d["source"]) for d in report["defects"]] == [("SHOP-4", "extension")]
    assert succeed(*command, "--output=metrics=-").endswith("open_defects 1\n")
