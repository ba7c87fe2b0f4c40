import pytest


@pytest.fixture
def project(hosted_project):
    return hosted_project
