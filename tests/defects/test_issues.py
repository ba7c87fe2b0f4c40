import pytest
from support.scenarios import assessed, codes, failure, listed, passes, run, statuses

from pytest_reliability.defects.issues import page_of

OURS, THEIRS = "acme/shop#34", "other/lib#34"
URL = "https://github.com/acme/shop/issues/{id}"
ACCEPTED = [{"id": "#34", "accepted": "rare"}]


def failing(*ids):
    return run([failure(number, each) for number, each in enumerate(ids)])


@pytest.mark.parametrize(
    ("ids", "values", "expected"),
    [
        ([OURS, THEIRS, "#34"], {}, {OURS: "open", THEIRS: "open", "#34": "open"}),
        ([OURS, OURS.upper()], {"rules": [{"id": OURS}]}, {OURS: "open"}),
        ([OURS], {"rules": ACCEPTED}, {"#34": "accepted"}),
        ([THEIRS, "#34"], {"rules": ACCEPTED}, {"#34": "accepted", THEIRS: "open"}),
        ([OURS, THEIRS], {"rules": ACCEPTED}, {OURS: "open", THEIRS: "open"}),
        ([THEIRS], {"rules": ACCEPTED, "issue_url": URL}, {THEIRS: "open"}),
        ([OURS, "#34", THEIRS], {"issue_url": URL}, {"#34": "open", THEIRS: "open"}),
    ],
)
def test_a_bare_number_stands_for_one_repository_at_most(ids, values, expected):
    assert statuses(listed(failing(*ids), **values)) == expected


def test_a_stored_bare_number_continues_as_the_issue_that_its_test_now_names():
    runs = [failing("#34"), failing(OURS)]
    assert statuses(assessed(*runs)) == {OURS: "open"}
    assert statuses(assessed(*runs, run(passes(1)))) == {OURS: "fixed"}
    accepted = assessed(*runs, rules=ACCEPTED)
    assert statuses(accepted) == {"#34": "accepted"}
    assert "rule-unmatched" not in codes(accepted)


@pytest.mark.parametrize(
    ("defect", "url", "page"),
    [
        ("#34", URL, "https://github.com/acme/shop/issues/34"),
        (THEIRS, URL, "https://github.com/other/lib/issues/34"),
        ("git.example/a/b#34", URL, "https://git.example/a/b/issues/34"),
        ("numpy#34", URL, None),
        (THEIRS, "https://git.example/a/b/-/issues/{id}", None),
    ],
)
def test_another_repository_s_issue_never_links_to_ours(defect, url, page):
    assert page_of(defect, url) == page
