"""Shards together must cover what was collected."""

import pytest
from support.scenarios import gaps

SUITE = """
@pytest.mark.sampled_inputs
@pytest.mark.parametrize("n", range(20))
def test_n(n): pass

@pytest.mark.slow
def test_slow(): pass

def test_never(): pass
"""
# Stands for any plugin that gives each job an order of its own.
ROTATE = """
import os

def pytest_collection_modifyitems(items):
    by = int(os.environ.get("ROTATE", 0))
    items[:] = items[by:] + items[:by]
    items[:] = [item for item in items if item.name != "test_never"]
"""
OWN_SHARDS = """
import os

def pytest_collection_modifyitems(items):
    items[:] = items[int(os.environ["START"]) :: 2]
"""


@pytest.fixture(autouse=True)
def _project(suite):
    suite.write(SUITE)
    suite.write("[tool.pytest-reliability]\nmax_risk = 0.3", "pyproject.toml")
    suite.commit()


def group(suite, number, *options, plugins=(), **variables):
    options = "--splits=2", f"--group={number}", f"--junitxml=out/{number}.xml", *options
    return suite.record(*options, plugins=["pytest-split", *plugins], **variables)


def test_pytest_split_declares_its_shards_and_they_must_meet(suite, cli):
    suite.write(ROTATE, "conftest.py")
    assert gaps(group(suite, 1, "-m", "not slow")).startswith("no results from shard 2/2")
    report = group(suite, 2, "-m", "not slow", "-n1", plugins=["xdist"], ROTATE="3")
    for each in (report, cli.json("out")):
        assert gaps(each).startswith("3 collected tests ran in no shard")
    assert group(suite, 2, "-m", "not slow")["verdict"]["status"] == "pass"
    assert cli("gate", "out").status == 0


def test_shards_that_a_conftest_makes_in_silence_must_meet_too(suite):
    suite.write(OWN_SHARDS, "conftest.py")
    suite.record("--reliability-shard=1/2", "-m", "not slow", START="0")
    same_half = suite.record("--reliability-shard=2/2", "-m", "not slow", START="0")
    assert gaps(same_half).startswith("11 collected tests ran in no shard")
    assert gaps(suite.record("--reliability-shard=2/2", "-m", "not slow", START="1")) == ""


def test_shards_that_filters_make_must_leave_no_test_out(suite):
    suite.record("--reliability-shard=1/2", "-m", "slow")
    assert gaps(suite.record("--reliability-shard=2/2", "-k", "n and not 19")).startswith("1 coll")
