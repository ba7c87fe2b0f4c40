"""The shell lines of the GitLab and Jenkins examples, apart from those that install."""

import os
import re
import sysconfig
from pathlib import Path

import pytest
import yaml
from support import ROOT
from support.drivers import execute
from support.github_runner import ACTION

EXAMPLES = ROOT / "examples" / "ci"
SCRIPTS = Path(sysconfig.get_path("scripts"))


@pytest.fixture
def project(hosted_project):
    return hosted_project


def gitlab(project, *, is_tag):
    job = yaml.safe_load((EXAMPLES / "gitlab-ci.yml").read_text())["test"]
    return shell(
        project,
        "\n".join(job["script"]),
        CI_COMMIT_SHA=project.git("rev-parse", "HEAD"),
        CI_DEFAULT_BRANCH="main",
        CI_JOB_NAME="test",
        **{"CI_COMMIT_TAG": "v1"} if is_tag else {"CI_COMMIT_BRANCH": "main"},
    )


def jenkins(project, *, is_tag):
    """`catchError` fails the build and carries on; any other failure ends it."""
    if not (project.root / ".venv").exists():
        project.write("*", ".venv/.gitignore")
        (project.root / ".venv" / "bin").symlink_to(SCRIPTS)
    lines = []
    for stage in (EXAMPLES / "Jenkinsfile").read_text().split("stage(")[2:]:
        if ("branch 'main'" if is_tag else "buildingTag()") not in stage:
            steps = re.findall(r"(catchError.*\n)? *sh '(.*)'", stage)
            lines += [f"({line}) || status=$?" if is_caught else line for is_caught, line in steps]
    script = "\n".join([*lines, 'exit "${status:-0}"'])
    return shell(project, script, GIT_COMMIT=project.git("rev-parse", "HEAD"))


def shell(project, script, **variables):
    path = f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"
    variables |= {
        "PATH": path,
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTEST_ADDOPTS": "-ppytest_cov",
    }
    return execute("sh", "-ec", script, cwd=project.root, **variables)


@pytest.mark.parametrize("build", [gitlab, jenkins])
def test_a_failing_build_is_saved_and_a_tag_is_gated(project, build):
    project.write("def test_a(): assert False")
    commit = project.land()
    failing = build(project, is_tag=False)
    assert failing.status == 1, failing
    assert (project.root / "reliability-report.html").exists()

    project.write("def test_a(): pass")
    project.write("def pytest_sessionfinish(session): session.exitstatus = 70", "conftest.py")
    project.land()
    release = build(project, is_tag=True)
    assert release.status == 3, release
    assert "no executable line has changed" in release.out
    assert "exited with status 70" in release.out
    assert re.search(r"in 2 phases.*ignored defects +shown +ok +1 ", release.out, re.DOTALL)
    assert (
        '<failure message="Required: at least'
        in (project.root / "reliability-gate.xml").read_text()
    )
    assert [run.revision for run in project.saved()] == [commit]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("github-*.yml")), ids=lambda path: path.stem)
@pytest.mark.parametrize("status", [0, 3])
def test_workflows_hand_over_the_exit_status(tmp_path, path, status):
    if os.name != "posix":
        pytest.skip("the step needs a POSIX shell")
    *_, tests, ours = next(iter(yaml.safe_load(path.read_text())["jobs"].values()))["steps"]
    script, output = f"pytest() {{ return {status}; }}\n{tests['run']}", tmp_path / "output"
    assert execute("bash", "-ec", script, GITHUB_OUTPUT=str(output)).status == status
    assert output.read_text() == f"status={status}\n"
    assert f"steps.{tests['id']}.outputs.status" in ours["with"]["exit-status"]


def test_workflows_use_only_inputs_that_exist():
    steps = [
        step
        for path in EXAMPLES.glob("github-*.yml")
        for job in yaml.safe_load(path.read_text())["jobs"].values()
        for step in job["steps"]
        if "pytest-reliability@" in step.get("uses", "")
    ]
    assert len(steps) == 5
    assert {name for step in steps for name in step["with"]} <= ACTION["inputs"].keys()


def test_the_manual_lists_every_input_and_output():
    manual = (ROOT / "docs" / "ci.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `([a-z-]+)` \|", manual, re.M)) >= {
        *ACTION["inputs"],
        *ACTION["outputs"],
    }
