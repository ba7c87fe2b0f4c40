"""A failing draw is sized, shown once, and comes back until it passes.

The plugin's seeds are truly random, so each test's defects are hit often enough that a miss has a
chance below one in a billion.
"""

import re
from operator import itemgetter
from random import Random
from xml.etree import ElementTree

import pytest

BROKEN = """
    def parse(number):
        if number % 4 == 0: raise KeyError(number)
        if number % 4 == 1: return 1 / 0
"""
HALF_FIXED = BROKEN.replace("raise KeyError(number)", "pass")
TESTS = """
    import app
    def test_one(fresh_random): app.parse(fresh_random.randrange(10**9))
    def test_two(fresh_random): app.parse(fresh_random.randrange(10**9))
"""
SHORT = "--tb=short"


def seeds_in(text):
    return re.findall(r"^pytest (\S+) --reliability-draw=(\S+)$", text, re.MULTILINE)


def statuses(report):
    return {each["title"].split()[0]: each["status"] for each in report["defects"]}


def test_defects_are_sized_repeated_and_proven_fixed(suite, until, cli):
    suite.write(BROKEN, "app.py")
    suite.write(TESTS)
    suite.commit()
    found = until(SHORT, "--junitxml=junit.xml")
    out, drawing = suite.last.out, found["drawing"]
    assert (suite.last.status, drawing["stopped_by"]) == (1, "defect")
    hits = [each["hits"] for each in found["defects"]]
    assert (len(hits), sum(hits)) == (2, drawing["failures"])
    assert 150 <= drawing["draws"] < 200
    assert min(hits) > 8
    assert len(ElementTree.parse(suite.root / "junit.xml").findall(".//failure")) == 4
    assert "The same defect as in test_app.py::test_" in out
    from_file, facts = cli.json(suite.root / "junit.xml"), itemgetter("id", "hits", "seeds")
    assert list(map(facts, from_file["defects"])) == list(map(facts, found["defects"]))

    test, seed = seeds_in(out)[0]
    again = suite.pytest(test, f"--reliability-draw={seed}", SHORT)
    assert re.search(r"^E .*", again.out, re.MULTILINE)[0] == re.search(r"\nE .*", out)[0].strip()

    suite.write(HALF_FIXED, "app.py")
    suite.commit()
    later = suite.record(SHORT)
    assert statuses(later) == {"KeyError": "fixed", "ZeroDivisionError": "open"}
    assert (later["inputs"], [d["hits"] for d in later["defects"]]) == (found["inputs"], hits)

    suite.write("def parse(number): pass", "app.py")
    suite.commit()
    last = until("--reliability-gate")
    assert (suite.last.status, set(statuses(last).values())) == (0, {"fixed"})


def test_after_half_a_fix_the_summary_shows_a_seed_that_still_fails(suite, until):
    suite.write("def works(number): return False", "app.py")
    suite.write("import app\ndef test_it(fresh_random): assert app.works(fresh_random.random())")
    suite.commit()
    [found] = until(SHORT, risk=0.2)["defects"]
    numbers = [Random(int(seed)).random() for seed in found["seeds"]]
    suite.write(f"def works(number): return number in {numbers[:2]}", "app.py")
    suite.commit()
    [half] = suite.record(SHORT)["defects"]
    assert (half["status"], half["hits"]) == ("open", found["hits"])
    assert f"{half['id']}: pytest --reliability-draw={found['seeds'][2]}\n" in suite.last.out
    suite.write("def works(number): return True", "app.py")
    suite.commit()
    assert [each["status"] for each in suite.record()["defects"]] == ["fixed"]


def test_the_fixture_prints_a_seed_that_repeats_it_with_the_plugin_off(suite):
    suite.write("def test_it(fresh_random): assert fresh_random.random() == 2")
    first = suite.pytest().out
    [(_, seed)] = seeds_in(first)
    line = re.search(r"^E +assert .*", first, re.MULTILINE)[0]
    assert line in suite.pytest(f"--reliability-draw={seed}").out
    assert line not in suite.pytest().out
    assert not (suite.root / ".reliability").exists()


def test_a_seed_from_an_ordinary_run_is_tried_first_too(suite, until):
    suite.write("def test_it(fresh_random): assert fresh_random.random() == 2")
    [seed] = suite.record()["defects"][0]["seeds"]
    assert (suite.record()["inputs"], seeds_in(suite.last.out)[0][1]) == (1, seed)


@pytest.mark.parametrize(("source", "has_seed"), [("random", True), ("random.Random()", False)])
def test_only_a_seed_that_brings_the_failure_back_is_kept(suite, until, source, has_seed):
    suite.write(f"""
        import itertools, random
        calls, first = itertools.count(), []
        @pytest.mark.fresh_input
        def test_it():
            number = {source}.random()
            if next(calls) == 5: first.append(number)
            assert number not in first
    """)
    [defect] = until()["defects"]
    assert (defect["hits"], bool(defect["seeds"])) == (1, has_seed)
    assert ("No seed repeats this draw" in suite.last.out) != has_seed


def test_a_marked_test_that_fails_in_its_ordinary_run_gets_a_seed_from_a_later_draw(suite, until):
    suite.write(
        "import random\n@pytest.mark.fresh_input\ndef test_it(): assert not random.random()"
    )
    [defect] = until("--tb=short", risk=0.2)["defects"]
    assert len(defect["seeds"]) == 5


def test_an_accepted_defect_stops_nothing_and_hides_nothing(suite, until):
    rule = 'id = "OLD-1"\nmessage = "known"\naccepted = "Rare"'
    suite.write(f"[[tool.pytest-reliability.defect]]\n{rule}", "pyproject.toml")
    source = """
        import itertools
        calls = itertools.count()
        def test_it(fresh_random):
            call = next(calls)
            if call % 20 == 3 or call == LAST: raise ValueError("known" if call < LAST else "new")
    """
    suite.write(source + "\n        LAST = 10**9")
    report = until("--reliability-gate", SHORT)
    assert (suite.last.status, report["drawing"]["stopped_by"]) == (0, "target"), suite.last.out
    assert "1 passed, 1 xfailed" in suite.last.out
    assert f"{report['drawing']['failures']} hit an accepted or ignored defect." in suite.last.out
    suite.write(source + "\n        LAST = 30")
    report = until(SHORT, risk=0.01)
    assert sorted(each["status"] for each in report["defects"]) == ["accepted", "open"]


def test_an_accepted_failure_hides_no_other_of_the_same_draw(suite, until):
    rule = 'id = "OLD-1"\nmessage = "KeyError"\naccepted = "Rare"'
    suite.write(f"[[tool.pytest-reliability.defect]]\n{rule}", "pyproject.toml")
    suite.write("""
        import itertools
        calls = itertools.count()
        def test_it(fresh_random, subtests):
            is_bad = next(calls) and fresh_random.random() < 0.3
            with subtests.test(): {}[1] if is_bad else None
            with subtests.test(): 1 / (not is_bad)
    """)
    report = until(SHORT)
    assert sorted(each["status"] for each in report["defects"]) == ["accepted", "open"]
    hits = [(each["hits"], len(each["seeds"])) for each in report["defects"]]
    assert hits == [(report["drawing"]["failures"], 5)] * 2


def test_accepting_all_that_fails_one_check_brings_a_notice(suite, until):
    suite.write("def test_it(fresh_random): assert fresh_random.random() < 0.6")
    [defect] = until("--tb=short", risk=0.05)["defects"]
    rule = f'id = "{defect["id"]}"\naccepted = "Rare"'
    suite.write(f"[[tool.pytest-reliability.defect]]\n{rule}", "pyproject.toml")
    assert "broad-excuse" in [each["code"] for each in until("--tb=short", risk=0.05)["notices"]]


def test_a_message_that_is_not_valid_unicode_is_reported(suite, until):
    suite.write("""
        import itertools
        calls = itertools.count()
        def test_it(fresh_random):
            if next(calls) > 3: raise OSError("no file " + chr(0xD800))
    """)
    [defect] = until(SHORT, risk=0.2)["defects"]
    assert (suite.last.status, seeds_in(suite.last.out)[0][1]) == (1, defect["seeds"][0])
