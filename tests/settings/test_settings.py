from dataclasses import fields

import pytest

from pytest_reliability import ReliabilityError
from pytest_reliability.settings.keys import KEYS
from pytest_reliability.settings.project import load_settings, project_root
from pytest_reliability.settings.values import ReadOptions, Settings

RULE = "[[tool.pytest-reliability.defect]]\n"


def load(project, text, **options):
    (project / "pyproject.toml").write_text(f"[tool.pytest-reliability]\n{text}")
    return load_settings(project, options)


def test_every_field_has_a_key():
    names = {field.name for kind in (Settings, ReadOptions) for field in fields(kind)}
    assert names - {"rules", "reading"} == set(KEYS)


def test_each_model_has_its_defaults(project):
    def essentials(s):
        return s.repeats, s.max_risk, s.max_size, s.assume_fixed, s.regressions

    assert essentials(load(project, "")) == ("once", 0.001, None, False, "separate")
    assert essentials(load(project, 'model = "paper"')) == ("count", None, 100, True, "count")
    assert load(project, "", engine="mcmc").model == "paper"


def test_options_win_even_across_kinds_of_threshold(project):
    stored = "max_size = 50\nassume_fixed = true\nconfidence = 0.9"
    settings = load(project, stored, max_risk="0.01", assume_fixed=False)
    assert (settings.max_risk, settings.max_size) == (0.01, None)
    assert (settings.assume_fixed, settings.confidence) == (False, 0.9)


def test_settings_are_found_from_a_folder_below(project):
    load(project, "confidence = 0.9")
    (project / "tests" / "unit").mkdir(parents=True)
    assert project_root(project / "tests" / "unit") == project
    (project / "tests" / "pyproject.toml").write_text("[tool.other]")
    assert load_settings(project / "tests", {}).confidence == 0.9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("max-risk = 0.1", "Did you mean 'max_risk'"),
        ("confidence = 95", "between 0 and 1"),
        ("max_risk = nan", "above 0"),
        ("max_risk = true", "above 0"),
        ("max_risk = 0.1\nmax_size = 5", "only one"),
        ("max_defects = 2.5", "whole number"),
        ('assume_fixed = "no"', "true or false"),
        ('model = "other"', '"robust" or "paper"'),
        ('model = "robust"\ngrouped = true', 'need model = "paper"'),
        ("input_cost = 1", "both"),
        ('issue_url = "javascript:alert({id})"', "http"),
        ('outcomes = {odd = "fine"}', "passed, failed"),
        ("max_risk = \n", "line 2"),
        ("[tool.pytest_reliability]", "with a dash"),
        ("[tool.pytest-reliability.defect]", "write each rule under"),
        (RULE + 'tests = ["a"]', "rule 1 needs an id"),
        (RULE + 'id = "A"\nmessage = "("', "regular expression"),
        (RULE + 'id = "A"\naccepted = true', "a reason"),
        (RULE + 'id = "A"\nfixed = true\nignore = "x"', "Keep one"),
        (RULE + 'id = "A"\ntest = "x"', "Did you mean 'tests'"),
        (f'{RULE}id = "A"\nmerge = ["B"]\n{RULE}id = "B"\nmerge = ["A"]', "into each other"),
        (f'{RULE}id = "A"\nmerge = ["C"]\n{RULE}id = "B"\nmerge = ["C"]', "both A and B"),
    ],
)
def test_a_bad_setting_is_named(project, text, words):
    with pytest.raises(ReliabilityError, match=words):
        load(project, text)
