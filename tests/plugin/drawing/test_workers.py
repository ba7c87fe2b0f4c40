"""Under xdist the workers draw, and the controller decides."""

import pytest

XDIST = {"plugins": ["xdist"]}


def test_workers_share_the_draws_and_repeat_the_stored_ones(suite, until):
    suite.write("def check(number): assert number < 0.7", "app.py")
    suite.write("""
        import app, os
        def test_it(fresh_random):
            with open(os.environ["PYTEST_XDIST_WORKER"] + ".log", "a") as log: log.write(".")
            app.check(fresh_random.random())
    """)
    suite.commit()
    found = until("-n2", "--tb=short", **XDIST)
    assert (suite.last.status, found["drawing"]["stopped_by"]) == (1, "defect")
    assert suite.last.out.count("Repeat this draw") == 1
    suite.write("def check(number): pass", "app.py")
    suite.commit()
    for log in suite.root.glob("*.log"):
        log.unlink()
    fixed = until("-n2", "--reliability-gate", **XDIST)
    assert (suite.last.status, fixed["defects"][0]["status"]) == (0, "fixed"), suite.last.out
    runs = [len(log.read_text()) for log in suite.root.glob("*.log")]
    seeds = 5
    assert (len(runs), sum(runs) - seeds) == (2, pytest.approx(fixed["drawing"]["draws"], abs=1))


def test_a_draw_that_kills_its_worker_is_a_defect(suite, until):
    suite.write("""
        import itertools, os
        calls = itertools.count()
        def test_it(fresh_random):
            if next(calls) == 20: os._exit(1)
    """)
    report = until("-n1", "--max-worker-restart=0", **XDIST)
    assert (report["verdict"]["status"], report["drawing"]["stopped_by"]) == ("fail", "defect")
    assert "crashed while drawing" in suite.last.out
