import json
from xml.etree import ElementTree

import pytest
from support.drivers import counts

GREEN = """
    @pytest.mark.sampled_inputs
    @pytest.mark.parametrize("n", range(30))
    def test_it(n):
        pass
"""
MARKED = """
    @pytest.mark.defect("BUG-1", "BUG-2")
    @pytest.mark.fresh_input
    def test_it():
        assert False
"""
STRICT = "--strict-markers", "--strict-config", "-W", "error"


def test_off_it_is_silent_and_light(suite):
    suite.write("""
        import sys

        @pytest.mark.defect("BUG-1")
        @pytest.mark.fresh_input
        def test_it():
            assert not {"numpy", "scipy", "numba", "jinja2", "sqlite3"} & sys.modules.keys()
    """)
    finished = suite.pytest("-q", "--reliability-max-risk=0.1", *STRICT, cold=True)
    assert finished.status == 0, finished.out
    assert "reliab" not in (finished.out + finished.err).lower()
    assert not (suite.root / ".reliability").exists()


def test_a_first_green_run_says_what_is_known_and_what_to_do(suite):
    suite.write(GREEN)
    finished = suite.pytest("--reliability-report", "test_app.py", *STRICT, cold=True)
    summary = finished.out.partition("= reliability =")[2].splitlines()[1:-1]
    assert (finished.status, len(summary) <= 12) == (0, True)
    for words in ("NOT ENOUGH EVIDENCE", "30 inputs", "Not known", "if none fails", "fresh_input"):
        assert words in finished.out
    assert "<html" in (suite.root / "reliability-report.html").read_text(encoding="utf-8")


def test_the_users_assertions_are_still_rewritten(suite):
    suite.write("def test_it():\n    found = 7\n    assert found == 8")
    assert "assert 7 == 8" in suite.pytest("--reliability-report", cold=True).out


def test_named_outputs_replace_the_default(suite):
    suite.write(GREEN)
    suite.pytest("--reliability-markdown", "out/r.md", "--reliability-history", "h.db")
    assert {path.name for path in suite.root.rglob("*") if path.is_file()} >= {"r.md", "h.db"}
    assert not (suite.root / "reliability-report.html").exists()


def test_the_gate_turns_only_a_green_run_red_and_says_why(suite):
    suite.write(GREEN)
    suite.record("--reliability-gate")
    assert (suite.last.status, "Reliability gate: insufficient" in suite.last.out) == (1, True)
    suite.record("--reliability-gate", "--reliability-max-risk=0.2")
    assert (suite.last.status, "Reliability gate: pass" in suite.last.out) == (0, True)
    report = suite.record("--reliability-gate", "--reliability-max-risk=0.2", "-k", "nothing")
    assert (suite.last.status, report["verdict"]["status"]) == (5, "insufficient")


def test_markers_name_defects_and_reach_the_junit_file(suite):
    suite.write(MARKED)
    report = suite.record("--junitxml=junit.xml", *STRICT)
    assert [(d["id"], d["source"], d["tests"]) for d in report["defects"]] == [
        ("BUG-1", "marker", ["test_app::test_it"]),
        ("BUG-2", "marker", ["test_app::test_it"]),
    ]
    written = ElementTree.parse(suite.root / "junit.xml").iterfind(".//testcase//property")
    assert {(each.get("name"), each.get("value")) for each in written} >= {
        ("defect", "BUG-1"),
        ("defect", "BUG-2"),
        ("fresh_input", "true"),
    }
    assert suite.record()["inputs"] == 2


def test_phases_follow_the_git_revision(suite):
    suite.write(GREEN)
    commit = suite.commit()
    suite.record("--junitxml=first.xml", "--reliability-html=first.html")
    assert [phase["name"] for phase in suite.record()["phases"]] == [commit[:7]]
    suite.write(GREEN + "\n    def test_more(): pass")
    phases = suite.record()["phases"]
    assert [(p["name"][:8], p["inputs"]) for p in phases[1:]] == [(commit[:7] + "+", 1)]
    assert ".reliability" not in suite.git("status", "--porcelain")


def test_a_rerun_on_one_revision_shows_flakiness_and_a_new_revision_a_regression(suite):
    suite.write("import os\ndef test_it(): assert not os.environ.get('BREAK')")
    suite.commit()
    suite.record(BREAK="1")
    report = suite.record()
    assert (report["defects"], counts(report["phases"][0])) == ([], {"passed": 1, "flaky": 1})
    suite.commit()
    assert [each["regression"] for each in suite.record(BREAK="1")["defects"]] == [True]


@pytest.mark.parametrize("option", ["--collect-only", "--setup-only", "--setup-plan", "--fixtures"])
def test_a_run_of_no_tests_records_and_gates_nothing(suite, option):
    suite.write(GREEN)
    assert suite.pytest("--reliability-gate", option).status == 0
    assert not (suite.root / ".reliability").exists()


@pytest.mark.parametrize("options", [["-p", "no:terminal"], ["--no-summary", "-pno:cacheprovider"]])
def test_the_gate_speaks_without_pytests_summary(suite, options):
    suite.write(GREEN)
    suite.record("--reliability-gate", *options)
    assert (suite.last.status, suite.last.out.count("Reliability gate")) == (1, 1)


def test_bad_settings_stop_pytest_before_any_test(suite):
    suite.write(GREEN)
    suite.write("[tool.pytest-reliability]\nmax_rsk = 0.1", "pyproject.toml")
    finished = suite.pytest("--reliability-report")
    assert (finished.status, "Did you mean 'max_risk'" in finished.err) == (4, True)
    assert suite.pytest().status == 0


def test_a_path_that_would_move_pytests_root_is_refused(suite, tmp_path_factory):
    suite.write(GREEN)
    outside = tmp_path_factory.mktemp("elsewhere") / "history.db"
    assert suite.record(f"--reliability-history={outside}")["inputs"] == 30
    finished = suite.pytest("--reliability-json=r.json", "--reliability-history", outside)
    if finished.status:
        assert "with the equals sign" in finished.err
    else:  # A pytest that no longer takes the path for a test's.
        assert json.loads((suite.root / "r.json").read_text())["inputs"] == 30


@pytest.mark.parametrize(
    "target", ["assessment.assess.assess", "plugin.marks.annotate", "plugin.recorder.failure_of"]
)
def test_a_fault_of_ours_hides_no_result(suite, target):
    suite.write("def test_good(): pass\ndef test_bad(): assert 1 == 2")
    suite.write(
        f"from unittest.mock import patch\n"
        f"patch('pytest_reliability.{target}', side_effect=RuntimeError('ours')).start()",
        "conftest.py",
    )
    finished = suite.pytest("--reliability-report")
    assert finished.status == 1
    for words in ("1 failed, 1 passed", "assert 1 == 2", "RuntimeError: ours", "results stand"):
        assert words in finished.out


def test_a_damaged_history_fails_only_a_gate(suite):
    suite.write(GREEN)
    suite.write("not a database", ".reliability/history.db")
    report, gate = (suite.pytest(f"--reliability-{mode}") for mode in ("report", "gate"))
    assert (report.status, gate.status) == (0, 1)
    assert "30 passed" in gate.out
    assert "is damaged" in report.out


def test_a_console_that_is_not_utf8(suite):
    suite.write('@pytest.mark.defect("\N{SNOWMAN}\\x1b[2J")\ndef test_it(): assert False')
    suite.record("--tb=no", PYTHONIOENCODING="ascii", cold=True)
    assert "\\u2603" in suite.last.out
    assert "\x1b" not in suite.last.out


def test_a_test_that_changes_directory_moves_no_file(suite):
    suite.write("import os\ndef test_it(tmp_path): os.chdir(tmp_path)")
    assert suite.record(cold=True)["inputs"] == 1
    assert (suite.root / ".reliability" / "history.db").exists()
