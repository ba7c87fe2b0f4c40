import re
from dataclasses import replace
from html import unescape

import pytest
from cmarkgfm import github_flavored_markdown_to_html
from cmarkgfm.cmark import Options
from pytest_reliability.reporters import answers
from pytest_reliability.reporters.markdown import MOST_ROWS, render
from support.report_states import HOSTILE, STATES, crowded, state

from pytest_reliability.assessment.types import Convergence
from pytest_reliability.text.wording import printable

OUR_TAGS = "a br code details h2 h3 li p strong sub summary table tbody td th thead tr ul"
COMMENT_LIMIT = 65_536


def as_html(assessment):
    return github_flavored_markdown_to_html(render(assessment), options=Options.CMARK_OPT_UNSAFE)


def as_text(assessment):
    return unescape(re.sub("<[^>]*>", "", as_html(assessment)))


def headings(assessment):
    return re.findall(r"^(?:### |<summary>)([^<\n]*)", render(assessment), re.MULTILINE)


@pytest.mark.parametrize("name", STATES)
def test_it_leads_with_the_verdict_and_the_answers(name):
    assessment = state(name)
    marker, heading, *_ = render(assessment).splitlines()
    assert marker == "<!-- generator: pytest-reliability -->"
    assert heading.endswith(f"Reliability: {answers.HEADLINES[assessment.verdict.status]}")
    lead = as_text(assessment).partition("The gate's rules")[0]
    for sentence in (assessment.verdict.reason, *answers.questions(assessment).values()):
        assert sentence in lead


@pytest.mark.parametrize("name", STATES)
def test_it_holds_only_our_own_markup_and_fits_a_comment(name):
    assert set(re.findall(r"<(\w+)", as_html(state(name)))) <= set(OUR_TAGS.split())
    assert not re.search(r"^\s*::|##\[", render(state(name)), re.MULTILINE)
    assert len(render(state(name))) < COMMENT_LIMIT


def test_the_most_important_comes_first():
    assert headings(state("busy")) == [
        "What would make it pass",
        "The gate's rules",
        "Notices",
        "Open defects (2)",
        "Regressions (1)",
        "Accepted defects (1)",
        "Flaky tests (1)",
        "Ignored defects (1)",
        "When to stop",
        "Where to test next",
        "Reliability after more testing",
        "Sensitivity",
        "Back-test",
        "Estimates",
        "Phases (2)",
        "Fixed defects (16)",
    ]


def test_without_a_history_there_are_no_empty_sections():
    assert headings(state("no history")) == [
        "What would make it pass",
        "The gate's rules",
        "Notices",
    ]


def test_the_forecast_and_the_cheapest_stop_are_given():
    text = as_text(state("busy"))
    assert "A next phase of 100 fresh inputs will probably find" in text
    assert "It is cheapest to stop after" in text


def test_the_samplers_convergence_is_given():
    sampled = replace(state("paper"), engine="mcmc", convergence=(Convergence("psi", 1.004, 2500),))
    assert "| psi | 1.004 | 2,500 |" in render(sampled)


def test_names_stay_text_and_link_only_to_the_tracker():
    assessment = state("hostile")
    assert all(printable(name) in as_text(assessment) for name in HOSTILE)
    links = set(re.findall(r'<a href="([^"]*)"', as_html(assessment)))
    assert links
    assert links <= {defect.url for defect in assessment.defects}


def test_long_lists_are_capped_with_a_count_of_the_rest():
    report = render(crowded(5000, 1000))
    assert report.count("| [D-") == MOST_ROWS
    assert "### Open defects (5,000)" in report
    assert f"And {5000 - MOST_ROWS:,} more" in report
    assert len(report) < COMMENT_LIMIT
