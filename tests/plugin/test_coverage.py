"""With the real pytest-cov."""

import pytest
from support.coverage_samples import CART, Repository

TESTS = "from shop import cart\ndef test_a(): cart.total([])\ndef test_b(): cart.refund(1)\n"


@pytest.fixture
def repository(project):
    repository = Repository(project)
    repository.put({"shop/__init__.py": "", "shop/cart.py": "", "test_shop.py": TESTS})
    return repository


def test_its_data_is_taken_unasked_from_all_workers(repository):
    repository.release({"my.rc": "[report]\nexclude_also = DEBUG\n"})
    new = "def f():\n    return 1\nif DEBUG:\n    f()\n"
    repository.put({"shop/cart.py": CART, "shop/sub/new.py": new, "deploy.py": new})
    options = ("--cov=shop", "--cov-config=my.rc", "--cov-report=", "-Werror")
    more = ("--cov-branch", "-pxdist", "-n2")
    change = repository.record(*options, *more, plugins=["pytest_cov"], cold=True)[
        "untested_change"
    ]
    assert (change["untested"], change["changed"]) == (2, 7)
    assert [(each["path"], each["lines"]) for each in change["files"]] == [
        ("shop/sub/new.py", [[1, 2]])
    ]
    assert change["left_out"] == ["deploy.py"]
    assert "shop/sub/new.py: 1-2" in repository.last.out.partition("= reliability =")[2]


def test_an_edit_during_the_run_is_an_error_that_loses_no_results(repository):
    edit = "def test_c(): open('shop/cart.py', 'a').write('a = 1')\n"
    repository.release({"shop/cart.py": CART, "test_shop.py": TESTS + edit})
    options = ("--cov=shop", "--reliability-max-risk=0.9")
    report = repository.record(*options, plugins=["pytest_cov"])
    assert (report["phases"][0]["passed"], report["verdict"]["status"]) == (3, "insufficient")
    assert "error: pytest-cov's data: shop/cart.py changed while" in repository.last.out


def test_outside_git_it_is_left_alone_with_a_notice(repository):
    report = repository.put({"shop/cart.py": CART}).record("--cov=shop", plugins=["pytest_cov"])
    assert report["untested_change"] is None
    assert "coverage-unused" in [notice["code"] for notice in report["notices"]]
