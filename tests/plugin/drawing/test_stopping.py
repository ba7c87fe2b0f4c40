"""When the drawing stops, and which of its draws count."""

import signal
from xml.etree import ElementTree

import pytest

from pytest_reliability.plugin.drawing.sources import _NO_SOURCE
from pytest_reliability.plugin.options import duration

SOUND = """
    def test_written(): pass
    def test_one(fresh_random): fresh_random.random()
"""
NEEDED = 150  # For a risk of 1 in 50.


def draws(report):
    return {each["test"].partition("::")[2]: each["draws"] for each in report["drawing"]["tests"]}


def test_sound_code_stops_near_the_target_and_pytest_sees_only_the_suite(suite, until, cli):
    suite.write(SOUND)
    report = until("--reliability-gate", "--junitxml=junit.xml")
    assert (suite.last.status, report["drawing"]["stopped_by"]) == (0, "target")
    assert NEEDED <= report["inputs"] == report["drawing"]["draws"] + 1 <= 1.1 * NEEDED
    assert "Drawing: 1 draw, no bound yet, " in suite.last.out
    assert " 2 passed in " in suite.last.out
    assert len(ElementTree.parse(suite.root / "junit.xml").findall(".//testcase")) == 2
    from_file = cli.json(suite.root / "junit.xml", "--max-risk=0.02")
    assert (from_file["inputs"], from_file["drawing"]) == (report["inputs"], report["drawing"])


def test_a_fast_test_cannot_buy_the_verdict_while_a_slow_one_runs_out_of_time(suite, until):
    suite.write("""
        import time
        def test_fast(fresh_random): pass
        def test_slow(fresh_random): time.sleep(0.05)
    """)
    report = until("--reliability-gate", time="1s", risk=0.001)
    drawing, counts = report["drawing"], draws(report)
    assert (suite.last.status, drawing["stopped_by"]) == (1, "time")
    assert counts["test_slow"] <= 20
    assert counts["test_fast"] <= 1.1 * counts["test_slow"] + 1
    assert drawing["slowest"] == "test_app::test_slow"
    assert drawing["seconds_needed"] > 0.05 * drawing["draws_needed"] / 2


def test_many_tests_do_not_all_take_the_last_step(suite, until):
    suite.write("".join(f"def test_{number}(fresh_random): pass\n" for number in range(50)))
    assert NEEDED <= until()["inputs"] <= 1.1 * NEEDED


def test_a_function_has_one_share_however_many_cases_it_has(suite, until):
    suite.write("""
        import collections, random
        seen = collections.Counter()
        @pytest.mark.parametrize("case", range(20))
        def test_cases(case, fresh_random): seen[case] += 1
        @pytest.mark.fresh_input
        def test_marked(): random.random()
        @pytest.fixture(scope="session", autouse=True)
        def cases_take_turns():
            yield
            assert max(seen.values()) - min(seen.values()) <= 1
    """)
    counts = draws(until())
    assert suite.last.status == 0, suite.last.out
    assert counts == {"test_cases": pytest.approx(81, 0.06), "test_marked": pytest.approx(81, 0.06)}


def test_a_fast_case_cannot_fill_the_share_of_a_slow_one(suite, until):
    suite.write("""
        import collections, importlib
        seen = collections.Counter()
        # A batch ends after so much time, which here only the slow case takes.
        importlib.import_module("pytest_reliability.plugin.drawing.drawer").now = (
            lambda: 0.3 * seen["slow"]
        )
        @pytest.mark.parametrize("case", ["fast", "slow"])
        def test_it(case, fresh_random): seen[case] += 1
        @pytest.fixture(scope="session", autouse=True)
        def cases_keep_level():
            yield
            assert min(seen.values()) > 0.9 * max(seen.values()) > 50
    """)
    until()
    assert suite.last.status == 0, suite.last.out


def test_tests_that_only_repeat_themselves_or_cannot_fail_give_no_draws(suite, until):
    suite.write("""
        import random
        def test_reseeded(fresh_random): fresh_random.seed(1)
        @pytest.mark.fresh_input
        def test_reseeded_globally(): random.seed(1)
        @pytest.mark.fresh_input
        def test_reseeded_in_numpy(): __import__("numpy.random").random.seed(1)
        @pytest.mark.skip
        def test_never_run(fresh_random): pass
        def test_skipped(fresh_random): pytest.skip()
        @pytest.mark.xfail
        def test_excused(fresh_random): pass
        @pytest.mark.fresh_input(False)
        def test_opted_out(fresh_random): pass
    """)
    report = until()
    assert (report["drawing"]["stopped_by"], report["verdict"]["status"]) == (
        "exhausted",
        "insufficient",
    )
    assert report["drawing"]["draws"] <= 6
    assert "test_opted_out" not in draws(report)
    assert (len(draws(report)), draws(report)["test_excused"]) == (6, 0)


def test_a_generator_that_a_plugin_only_seeds_makes_no_input_new(suite, until):
    suite.write("""
        import itertools, numpy.random, random
        seeds = itertools.count()
        @pytest.fixture(autouse=True)
        def like_pytest_randomly(): numpy.random.seed(next(seeds))
        @pytest.mark.fresh_input
        def test_it(): random.seed(0), random.random()
    """)
    drawing = until()["drawing"]
    assert (drawing["stopped_by"], drawing["draws"]) == ("exhausted", 1)


def test_a_test_goes_on_drawing_though_its_first_draw_was_skipped_or_an_xfail(suite, until):
    suite.write("""
        import collections
        calls = collections.Counter()
        pytestmark = [pytest.mark.skipif(False, reason="no"), pytest.mark.xfail(False, reason="no")]
        @pytest.fixture(params=["skip", "xfail", "mark"])
        def call(request):
            calls[request.param] += 1
            if calls[request.param] % 2 and request.param == "mark":
                request.applymarker(pytest.mark.xfail)
            elif calls[request.param] % 2:
                getattr(pytest, request.param)("not this one")
            return calls[request.param]
        def test_it(fresh_random, call): assert call != 6
    """)
    assert until()["drawing"]["failures"] == 3


def test_it_builds_on_earlier_draws_only_of_the_same_tests_and_packages(suite, until):
    suite.write(SOUND + "    def test_two(fresh_random): pass")
    suite.commit()
    one = until("-k", "not two")["drawing"]["draws"]
    both, again = (until()["drawing"]["draws"] for _ in range(2))
    (suite.root / "library-2.0.dist-info").mkdir()
    upgraded = until()["drawing"]["draws"]
    assert (min(one, both, upgraded) >= NEEDED, again) == (True, 2)


@pytest.mark.parametrize(("options", "variables"), [(["-k", "good"], {}), ([], {"DOWN": "1"})])
def test_the_draws_of_one_case_do_not_speak_for_another(suite, until, options, variables):
    suite.write("""
        import itertools, os
        calls = itertools.count()
        @pytest.mark.parametrize("case", ["good", "bad"])
        def test_it(case, fresh_random):
            call = next(calls) if case == "bad" else 0
            if call > 2 and "DOWN" in os.environ: pytest.skip()
            assert call < 9
    """)
    suite.commit()
    assert until(*options, risk=0.01, **variables)["drawing"]["stopped_by"] == "target"
    assert until("--tb=short")["verdict"]["status"] == "fail"


def test_a_test_that_only_skipped_in_one_run_counts_in_the_next(suite, until):
    suite.write("""
        import itertools, os
        calls = itertools.count()
        def test_it(fresh_random):
            fresh_random.random()
            if "DOWN" in os.environ and next(calls) >= 3: pytest.skip()
    """)
    suite.commit()
    assert until(DOWN="1")["drawing"]["stopped_by"] == "exhausted"
    report = until()
    assert (report["verdict"]["status"], report["inputs"] < 1.2 * NEEDED) == ("pass", True)


def test_a_fault_of_ours_while_drawing_hides_no_result_and_passes_no_gate(suite):
    suite.write(SOUND)
    target = "pytest_reliability.plugin.drawing.turns.level_for"
    patch = f"__import__('unittest.mock').mock.patch({target!r}, side_effect=OSError).start()"
    suite.write(patch, "conftest.py")
    finished = suite.pytest("--reliability-until=1m", "--reliability-gate")
    assert finished.status == 1
    assert "The test results stand" in finished.out


def test_a_written_test_that_fails_ends_it_at_once(suite, until):
    suite.write(SOUND.replace("pass", "assert False"))
    report = until()
    assert (report["drawing"]["stopped_by"], draws(report)) == ("defect", {"test_one": 1})


def test_without_a_source_it_says_so_at_once_with_an_example_that_works(suite, until):
    suite.write("def test_written(): open('ran.log', 'w')")
    finished = suite.pytest("--reliability-until=1h")
    assert (finished.status, (suite.root / "ran.log").exists()) == (4, False)
    example = _NO_SOURCE.partition("\n\n")[2]
    assert example in finished.err
    suite.write(example)
    assert until()["verdict"]["status"] == "pass"


def test_ctrl_c_keeps_the_draws(suite, until):
    suite.write(f"""
        import itertools, signal
        calls = itertools.count(1)
        def test_it(fresh_random):
            if next(calls) == 38: signal.raise_signal({int(signal.SIGINT)})
    """)
    report = until()
    assert (suite.last.status, report["drawing"]["stopped_by"]) == (2, "interrupt")
    assert (report["inputs"], report["verdict"]["status"]) == (37, "insufficient")


def test_a_draw_that_ends_the_session_passes_no_gate_and_is_no_fault_of_ours(suite, until):
    suite.write("""
        import itertools
        calls = itertools.count(1)
        def test_it(fresh_random):
            if next(calls) == 38: pytest.exit("enough", returncode=0)
    """)
    report = until("--reliability-gate")
    assert (suite.last.status, report["drawing"]["stopped_by"]) == (1, "interrupt")
    assert report["inputs"] == 37


@pytest.mark.parametrize(("text", "seconds"), [("90s", 90), ("0.5m", 30), ("1h30m", 5400)])
def test_durations(text, seconds):
    assert duration(text) == seconds


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--reliability-until=10"], "with its unit"),
        (["--reliability-until=0s"], "with its unit"),
        (["--reliability-until=1m", "--reliability-draw=1"], "cannot go with"),
        (["--reliability-until=1m", "--reliability-max-size=5"], "max_risk"),
        (["--reliability-until=1m", "--reliability-repeats=count"], 'repeats = "once"'),
        (["--reliability-draw=h123456-AAAA"], "fits none of these tests"),
    ],
)
def test_what_cannot_work_is_refused(suite, options, words):
    suite.write(SOUND)
    finished = suite.pytest(*options)
    assert finished.status == 4
    assert words in finished.err
