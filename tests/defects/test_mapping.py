import pytest
from support.scenarios import assessed, codes, failure, listed, passes, run

from pytest_reliability import Failure, Outcome, Result


def listing(assessment):
    return {defect.id: (defect.source, defect.hits) for defect in assessment.defects}


def test_a_rule_outranks_a_name_and_splits_its_defect():
    failures = run(failure(0, "A"), failure(1, "A"), failure(2, "A", message="Timeout after 3s"))
    rules = [{"id": "SLOW", "message": r"Timeout after \d"}]
    assert listing(listed(failures, rules=rules)) == {"A": ("property", 2), "SLOW": ("rule", 1)}


def test_merges_chain_and_count_an_input_once():
    rules = [{"id": "B", "merge": ["A"]}, {"id": "C", "merge": ["B"]}]
    found = listed(run(failure(0, "A", "B"), failure(1, "A"), failure(2, "D")), rules=rules)
    assert listing(found) == {"C": ("rule", 2), "D": ("property", 1)}


def test_a_rule_leaves_other_automatic_ids_alone():
    failures = run(failure(0, message="KeyError: 'a'"), failure(1, message="OSError: disk"))
    before = set(listing(listed(failures)))
    after = set(listing(listed(failures, rules=[{"id": "DISK", "message": "disk"}])))
    assert len(before) == 2
    assert after - before == {"DISK"}


def test_tests_and_message_must_both_match():
    failures = run(failure(0, "A", message="x"), failure(1, "A", message="y"), failure(2, "A"))
    rules = [{"id": "B", "tests": ["*test_0", "*test_1"], "message": "y"}]
    assert listing(listed(failures, rules=rules))["B"] == ("rule", 1)


@pytest.mark.parametrize(
    ("glob", "matches"),
    [
        ("tests.test_api.TestLogin::test_ok[a-1]", True),
        ("tests/test_api.py::TestLogin::test_ok[a-1]", True),
        ("tests/test_api.py::TestLogin::test_ok", True),
        ("tests/test_api.py::TestLogin", True),
        ("tests/test_api.py::*", True),
        ("tests/test_api.py", True),
        ("tests/*", True),
        ("test_o*", True),
        ("*::test_ok[a-*]", True),
        ("*::test_ok[a]", False),
        ("tests/test_ap.py", False),
        ("tests/test_api.py::TestLog", False),
        ("test_o", False),
    ],
)
def test_globs_take_node_ids_too(glob, matches):
    result = Result("tests.test_api.TestLogin", "test_ok[a-1]", Outcome.FAILED, Failure("x"))
    found = listed(run(result), rules=[{"id": "B", "tests": glob}])
    assert ("B" in listing(found)) == matches


def test_ignored_failures_are_no_defect_but_are_disclosed():
    assessment = assessed(
        run(passes(5), failure(5, "NET")), rules=[{"id": "NET", "ignore": "the proxy"}]
    )
    assert assessment.defects == ()
    assert [(each.id, each.reason) for each in assessment.ignored] == [("NET", "the proxy")]
    assert assessment.verdict.rules[-1].observed == "1 (NET)"


def test_only_named_defects_link_and_their_ids_stay_one_path_segment():
    failures = run(failure(0, "#12"), failure(1, "a/../b c"), failure(2))
    urls = [d.url for d in listed(failures, issue_url="https://t.example/{id}").defects]
    assert urls == ["https://t.example/12", "https://t.example/a%2F..%2Fb%20c", None]


@pytest.mark.parametrize(
    ("rule", "matches"),
    [
        ({"id": "A", "accepted": "rare"}, True),
        ({"id": "a", "accepted": "rare"}, False),
        ({"id": "FLAKY", "ignore": "the lab"}, True),
        ({"id": "B", "tests": "test_0"}, True),
        ({"id": "A", "tests": "test_9"}, False),
        ({"message": "assert", "ignore": "the lab"}, True),
        ({"message": "asert", "ignore": "the lab"}, False),
        ({"id": "B", "merge": ["A", "gone"]}, True),
        ({"id": "A", "merge": ["gone"]}, False),
    ],
)
def test_a_rule_that_matches_nothing_is_noticed(rule, matches):
    failures = run(failure(0, "A"), failure(1, "FLAKY", outcome=Outcome.FLAKY))
    assert ("rule-unmatched" not in codes(assessed(failures, rules=[rule]))) == matches


def test_a_rule_matches_through_a_chain_of_merges():
    rules = [{"id": "B", "merge": "A"}, {"id": "C", "merge": "B"}, {"id": "C", "accepted": "rare"}]
    assert "rule-unmatched" not in codes(assessed(run(failure(0, "A")), rules=rules))
