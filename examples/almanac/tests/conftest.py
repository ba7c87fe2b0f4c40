import random

import pytest


def pytest_addoption(parser):
    parser.addoption("--cases", type=int, default=50, help="random cases for each test")


def pytest_generate_tests(metafunc):
    metafunc.parametrize("rng", range(metafunc.config.getoption("cases")), indirect=True)


@pytest.fixture
def rng(request):
    """Seeded by the test's name, so each case is one input and a failure can be run again."""
    return random.Random(request.node.name)
