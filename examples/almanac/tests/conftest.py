import random

import pytest


def pytest_addoption(parser):
    parser.addoption("--cases", type=int, default=50, help="random cases for each test")
    parser.addoption("--fresh", action="store_true", help="one more, which is new every time")


def pytest_generate_tests(metafunc):
    cases = list(range(metafunc.config.getoption("cases")))
    if metafunc.config.getoption("fresh"):
        cases.append(pytest.param("fresh", marks=pytest.mark.fresh_input))
    metafunc.parametrize("rng", cases, indirect=True)


@pytest.fixture
def rng(request):
    """A numbered case is seeded by its name, so it is the same input in every run."""
    if request.param == "fresh":
        return request.getfixturevalue("fresh_random")
    return random.Random(request.node.name)
