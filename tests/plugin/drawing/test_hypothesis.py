"""Hypothesis tests draw as they stand."""

import re

import pytest

HEAD = """
    import unittest
    from hypothesis import HealthCheck, assume, example, find, given, seed, settings, stateful
    from hypothesis import strategies as st
"""
PLUGINS = ["hypothesispytest"]


def rows(report):
    return {each["test"].partition("::")[2]: each for each in report["drawing"]["tests"]}


def test_only_new_valid_examples_count_and_they_are_random_even_in_ci(suite, until):
    suite.write(f"""{HEAD}
    @settings(max_examples=30)
    @seed(1)
    @example(2)
    @given(st.integers())
    def test_numbers(number):
        assume(number % 2 == 0)
        with open("numbers.log", "a") as log: print(number, file=log)
    @pytest.fixture(autouse=True)
    def helper(request):
        if request.node.name == "test_booleans": find(st.integers(), lambda number: number > 9)
    @given(st.booleans())
    def test_booleans(flag): pass
    class TestUnit(unittest.TestCase):
        @settings(max_examples=30)
        @given(st.binary(min_size=8))
        def test_method(self, data): pass
    """)
    log, seen = suite.root / "numbers.log", []
    for risk in (0.02, 0.01):
        report = until("--junitxml=junit.xml", risk=risk, plugins=PLUGINS, CI="true")
        assert (suite.last.status, report["drawing"]["stopped_by"]) == (0, "target"), suite.last.out
        seen.append(set(log.read_text().split()[31:]))
        log.unlink()
        numbers, booleans = rows(report)["test_numbers"], rows(report)["test_booleans"]
        assert 0.8 * len(seen[-1]) <= numbers["draws"] <= len(seen[-1])
        assert (booleans["draws"], booleans["exhausted"]) == (2, True)
    assert len(seen[0] & seen[1]) < 30
    assert (suite.root / "junit.xml").read_text().count("hypothesis-statistics") == 3


def test_a_failing_example_is_shrunk_sized_repeated_and_proven_fixed(suite, until):
    app = "LEAST = 500\ndef check(number): return 1 / (number < LEAST)"
    suite.write(app, "app.py")
    suite.write(f"""{HEAD}
    import app, itertools
    calls = itertools.count()
    class TestApp:
        @settings(max_examples=20, database=None)
        @given(st.integers(0, 1000))
        def test_it(self, number):
            app.check(number if next(calls) >= QUIET else 0)
    QUIET = int(__import__("os").environ.get("QUIET", 0))
    """)
    suite.commit()
    found = until(plugins=PLUGINS, QUIET="20")
    [defect] = found["defects"]
    assert 8 < defect["hits"] == found["drawing"]["failures"] < found["inputs"] < 260
    assert suite.last.out.count("number=500,") == 1
    [seed] = re.findall(r"test_it --reliability-draw=(\S+)", suite.last.out)
    assert "number=500," in suite.pytest(f"--reliability-draw={seed}", plugins=PLUGINS).out

    suite.write(app.replace("500", "501"), "app.py")
    suite.commit()
    [still] = suite.record(plugins=PLUGINS)["defects"]
    assert (still["status"], still["hits"]) == ("open", defect["hits"])

    suite.write("def check(number): pass", "app.py")
    suite.commit()
    [fixed] = suite.record("--hypothesis-seed=1", plugins=PLUGINS)["defects"]
    assert (suite.last.status, fixed["status"]) == (0, "fixed"), suite.last.out


def test_a_state_machine_draws_and_another_strategy_proves_nothing(suite, until):
    machine = f"""{HEAD}
    import app
    class Machine(stateful.RuleBasedStateMachine):
        @stateful.rule(value=st.integers())
        def add(self, value): app.add(value)
    TestMachine = Machine.TestCase
    TestMachine.settings = settings(max_examples=20, stateful_step_count=2, database=None)
    """
    suite.write("def add(value): assert value < 1", "app.py")
    suite.write(machine)
    suite.commit()
    [defect] = until(risk=0.05, plugins=PLUGINS)["defects"]
    assert defect["hits"] > 3
    assert "state.add(value=1)" in suite.last.out
    suite.write("def add(value): pass", "app.py")
    suite.write(machine.replace("st.integers()", "st.text()"))
    suite.commit()
    [defect] = suite.record(plugins=PLUGINS)["defects"]
    assert (suite.last.status, defect["status"]) == (0, "open")


def test_running_out_of_time_among_examples_or_one_slow_example_is_no_failure(suite, until):
    suite.write(f"""{HEAD}
    import itertools, time
    calls = itertools.count()
    @given(st.integers())
    def test_it(number): time.sleep(1.5 * (next(calls) == 110))
    """)
    report = until(time="1.5s", risk=0.001, plugins=PLUGINS)
    assert (suite.last.status, report["drawing"]["stopped_by"]) == (0, "time"), suite.last.out


def test_an_accepted_explicit_example_does_not_keep_its_test_from_drawing(suite, until):
    rule = 'id = "OLD-1"\nmessage = "KeyError"\naccepted = "Rare"'
    suite.write(f"[[tool.pytest-reliability.defect]]\n{rule}", "pyproject.toml")
    suite.write(f"""{HEAD}
    @example(None)
    @given(st.integers(0, 999))
    def test_it(number):
        if number is None: raise KeyError
        assert number < 9
    """)
    report = until(risk=0.2, plugins=PLUGINS)
    assert sorted(each["status"] for each in report["defects"]) == ["accepted", "open"]


def test_ctrl_c_while_it_shrinks_keeps_the_failure(suite, until):
    suite.write(f"""{HEAD}
    import itertools
    calls = itertools.count()
    @settings(max_examples=10, database=None)
    @given(st.integers(min_value=10**6))
    def test_it(number):
        call = next(calls)
        if call == 16: raise KeyboardInterrupt
        assert call != 15
    """)
    report = until(plugins=PLUGINS)
    assert (suite.last.status, report["drawing"]["failures"]) == (2, 1), suite.last.out


@pytest.mark.parametrize("quiet", [0, 1], ids=["ordinary run", "further draws"])
def test_a_skip_is_for_one_example_and_hides_no_failure(suite, until, quiet):
    suite.write(f"""{HEAD}
    import collections, itertools
    runs, failures = collections.Counter(), collections.Counter()
    @pytest.fixture(autouse=True)
    def count(request): runs[request.node.name] += 1
    @pytest.mark.parametrize("leave", ["skip", "xfail"])
    @settings(max_examples=10, database=None)
    @given(st.integers(0, 10**6))
    def test_shrinking_meets_it(leave, number):
        if runs[f"test_shrinking_meets_it[{{leave}}]"] <= {quiet}: return
        if failures[leave] and number < 100: getattr(pytest, leave)("known")
        failures[leave] += number >= 100
        assert number < 100
    @settings(max_examples=30, database=None)
    @given(st.integers(0, 10**6))
    def test_the_simplest_is_skipped(number):
        if number == 0: raise unittest.SkipTest
        1 / (number < 100)
    """)
    report = until("--tb=short", plugins=PLUGINS)
    assert sorted(test for each in report["defects"] for test in each["tests"]) == [
        "test_app::test_shrinking_meets_it[skip]",
        "test_app::test_shrinking_meets_it[xfail]",
        "test_app::test_the_simplest_is_skipped",
    ]


def test_examples_do_not_count_where_a_late_xfail_would_hide_their_failure(suite, until):
    suite.write(f"""{HEAD}
    @pytest.fixture(autouse=True)
    def excuse(request): request.applymarker(pytest.mark.xfail)
    @given(st.integers())
    def test_it(number): pass
    """)
    drawing = until(plugins=PLUGINS)["drawing"]
    assert (drawing["stopped_by"], drawing["draws"]) == ("exhausted", 0)


def test_equal_arguments_are_a_repeat_unless_they_may_hide_more(suite, until):
    suite.write(f"""{HEAD}
    @given(st.sets(st.integers(0, 2)))
    def test_sets(numbers): numbers.clear()
    @given(st.booleans(), st.data())
    def test_data(flag, data): data.draw(st.builds(dict, number=st.integers(), flag=st.none()))
    @settings(suppress_health_check=list(HealthCheck))
    @given(flag=st.booleans())
    def test_fixture(fresh_random, flag): fresh_random.random()
    """)
    drawn = rows(until(plugins=PLUGINS))
    assert (drawn["test_sets"]["draws"], drawn["test_sets"]["exhausted"]) == (8, True)
    assert min(drawn[name]["draws"] for name in ("test_data", "test_fixture")) > 60


def test_a_failure_inside_a_strategy_keeps_its_seed(suite, until):
    suite.write(f"""{HEAD}
    import itertools
    calls = itertools.count()
    class Money:
        def __init__(self, number):
            if next(calls) > 9 and number > 99: raise ValueError(number)
    @settings(max_examples=5, database=None)
    @given(st.builds(Money, st.integers()))
    def test_it(money): pass
    """)
    assert [bool(each["seeds"]) for each in until(plugins=PLUGINS)["defects"]] == [True]
