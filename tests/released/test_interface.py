"""What a released main offered is still there. Add to `interface.toml`; never take from it."""

import inspect
import json
import re
import tomllib
from dataclasses import fields, is_dataclass
from operator import attrgetter
from pathlib import Path

import pytest
import yaml
from support import ROOT
from support.drivers import green, write_junit
from support.scenarios import assessed, campaign, failure, passes, run

import pytest_reliability
from pytest_reliability import Outcome
from pytest_reliability.hooks import plugin_manager
from pytest_reliability.output.write import render

RELEASED = tomllib.loads(Path(__file__).with_name("interface.toml").read_text("utf-8"))


def public(name):
    assert name.partition(".")[0] in pytest_reliability.__all__
    return attrgetter(name)(pytest_reliability)


def spelled(parameter):
    """As in a signature without types. A keyword-only parameter has a leading star."""
    star = "*" * (parameter.kind is parameter.KEYWORD_ONLY)
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
    return f"{star}{parameter.name}{default}"


def options_in(help_text):
    return set(re.findall(r"(?<![\w-])--[a-z-]+", help_text))


@pytest.mark.parametrize(("name", "released"), RELEASED["calls"].items())
def test_a_call_takes_the_same_arguments(name, released):
    now = [spelled(each) for each in inspect.signature(public(name)).parameters.values()]
    now = [each for each in now if each != "self"]
    positional = [each for each in released if not each.startswith("*")]
    assert now[: len(positional)] == positional
    assert set(released) <= set(now)
    assert [each for each in now if each not in released and "=" not in each] == []


@pytest.mark.parametrize(("name", "released"), RELEASED["attributes"].items())
def test_a_class_has_the_same_attributes(name, released):
    kind = public(name)
    declared = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    assert set(released) <= {*dir(kind), *declared}


def test_the_other_python_names():
    assert {each.name: each.value for each in Outcome}.items() >= RELEASED["outcomes"].items()
    assert issubclass(public("ReliabilityError"), Exception)
    assert public("hookimpl").project_name == "pytest_reliability"


@pytest.mark.parametrize(("name", "arguments"), RELEASED["hooks"].items())
def test_a_hook_is_given_the_same_arguments(name, arguments):
    spec = getattr(plugin_manager().hook, name).spec
    assert set(arguments) <= set(spec.argnames)
    assert spec.opts["firstresult"]


@pytest.mark.parametrize("group", RELEASED["commands"], ids=lambda group: group["names"][0])
def test_a_command_has_the_same_options(cli, capsys, group):
    for name in group["names"]:
        with pytest.raises(SystemExit, match="0"):
            cli(*name.split(), "--help")
        assert set(group["options"]) <= options_in(capsys.readouterr().out)


def test_pytest_has_the_same_options_and_markers(suite):
    assert set(RELEASED["pytest"]["options"]) <= options_in(suite.pytest("--help").out)
    markers = re.findall(r"@pytest\.mark\.(\w+)", suite.pytest("--markers").out)
    assert set(RELEASED["pytest"]["markers"]) <= set(markers)


@pytest.mark.parametrize("line", RELEASED["settings"])
def test_a_setting_is_still_taken(cli, project, line):
    (project / "pyproject.toml").write_text(f"[tool.pytest-reliability]\n{line}")
    finished = cli("add", write_junit(project / "results.xml", green(1)))
    assert (finished.status, finished.err) == (0, "")


def test_exit_statuses(cli, project, monkeypatch):
    clean = write_junit(project / "clean.xml", green(100))
    broken = write_junit(project / "broken.xml", {"test_it": ["BUG-1"]})
    assert cli("gate", clean, "--max-risk=0.05").status == 0
    assert cli("report", broken).status == 0
    assert cli("gate", broken).status == 1
    assert cli("gate", "absent.xml").status == 2
    assert cli("gate", clean).status == cli("gate").status == 3
    monkeypatch.setattr(json, "dumps", None)
    assert cli("gate", clean).status == 4


def paths_in(document, value, above=""):
    """The dotted path of each key in the JSON, which the `Assessment` must have too."""
    if isinstance(document, list):
        for entry, its_value in zip(document, value, strict=True):
            yield from paths_in(entry, its_value, above)
    elif isinstance(document, dict):
        for key, entry in document.items():
            yield above + key
            if above or key not in ("schema", "generator"):
                yield from paths_in(entry, getattr(value, key), f"{above}{key}.")


def test_json_keys():
    odd = run(passes(600), failure(1, outcome=Outcome.FLAKY), failure(2, "NET"), failure(599))
    assessment = assessed(
        *campaign([[3, 1, 1, 2, 5, 1], [1, 2]], 300),
        odd,
        rules=[{"id": "NET", "ignore": "the proxy"}],
        input_cost=1,
        defect_cost=900,
        engine="mcmc",
        grouped=True,
        max_defects=12,
    )
    document = json.loads(render(assessment, "json"))
    released = {
        f"{parent}.{key}".lstrip(".") for parent, keys in RELEASED["json"].items() for key in keys
    }
    assert released - set(paths_in(document, assessment)) == set()
    assert (document["schema"], document["generator"]) == (1, "pytest-reliability")


def test_notice_codes():
    files = (ROOT / "pytest_reliability").rglob("*.py")
    source = "".join(path.read_text("utf-8") for path in files)
    raised = re.findall(r'(?:Notice|remark)\(\s*"([a-z-]+)"', source)
    assert set(RELEASED["notices"]) - set(raised) == set()


def test_the_action_has_the_same_inputs_and_outputs():
    action = yaml.safe_load((ROOT / "action.yml").read_text("utf-8"))
    defaults = {name: each["default"] for name, each in action["inputs"].items()}
    assert RELEASED["action"]["inputs"].items() <= defaults.items()
    assert set(RELEASED["action"]["outputs"]) <= set(action["outputs"])
