import re
from dataclasses import replace
from functools import cache
from html import unescape

import pytest
from pytest_reliability.reporters import answers
from pytest_reliability.reporters.html import MOST_ROWS, render
from pytest_reliability.reporters.tables.history import MOST_DETAILED
from support.report_states import STATES, crowded, growth, state

from pytest_reliability.assessment.types import Convergence


@cache
def page(name):
    return render(state(name))


def text_of(html):
    return unescape(re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", "", html, flags=re.DOTALL))


def cards(html):
    """The text under each heading."""
    parts = (part.partition("</h3>") for part in html.split("<h3>")[1:])
    return {text_of(heading): text_of(rest) for heading, _, rest in parts}


@pytest.mark.parametrize("name", STATES)
def test_the_first_screen_holds_the_verdict_and_all_its_reasons(name):
    assessment, first_screen = state(name), text_of(page(name).partition("<section")[0])
    assert f"<h1>{answers.HEADLINES[assessment.verdict.status]}</h1>" in page(name)
    for words in (
        assessment.verdict.reason,
        answers.reliability(assessment),
        *answers.questions(assessment).values(),
        *(rule.name.capitalize() for rule in assessment.verdict.rules),
        *(notice.code for notice in assessment.notices),
        *(step[:15] for step in assessment.verdict.advice),
    ):
        assert words in first_screen


@pytest.mark.parametrize("name", STATES)
def test_no_figure_is_rounded_to_certainty_or_left_raw(name):
    assert not re.findall(r"(?<![\d.])(?:0|100)(?:\.0+)?%|\b(?:nan|inf)\b", text_of(page(name)))
    assert not re.findall(r'>None</span>|="None|&lt;span', page(name))


@pytest.mark.parametrize("name", STATES)
def test_every_mark_lies_within_its_chart(name):
    plots = "".join(re.findall(r'<svg class="plot".*?<ul', page(name), re.DOTALL))
    points = re.split("[ ,]", " ".join(re.findall(r'points="([^"]*)"', plots)))
    places = [*re.findall(r'="([^"]*)%"', plots), *filter(None, points)]
    assert all(0 <= float(place) <= 100 for place in places)
    assert bool(places) == bool(state(name).inputs)


@pytest.mark.parametrize(
    ("name", "gists"),
    [
        ("no history", ["Unknown", "Too early to say", "At least 2,995 inputs", "Nothing yet"]),
        ("pass", ["At most 1 in 130", "Too early to say", "None", "Nothing to compare"]),
    ],
)
def test_each_answer_has_its_gist_in_large_type(name, gists):
    assert re.findall('class="gist">([^<]*)', page(name)) == gists


def test_it_says_who_made_it_in_its_first_bytes():
    assert b'<meta name="generator" content="pytest-reliability">' in page("busy").encode()[:300]


def test_the_same_results_give_the_same_page():
    assert render(growth()) == page("growth")


def test_each_chart_has_a_title_and_a_table_of_its_figures():
    titles = re.findall(r'<svg class="plot" role="img"><title>([^<]*)', page("growth"))
    assert titles == [
        "Reliability by phase",
        "Defects found, and the forecast",
        "Defects that remain",
        "Back-test",
        "Hits per defect",
    ]
    for title in titles:
        assert re.search(f'<table [^>]*aria-label="{title}"', page("growth"))


@pytest.mark.parametrize("name", ["growth", "far stop"])
def test_the_chart_marks_the_stop_for_each_size_of_phase(name):
    assessment, chart = state(name), cards(page(name))["Reliability by phase"]
    assert f"Stop after phase {assessment.stopping.phase:,}" in chart
    plans = [plan for plan in assessment.plans if plan.threshold == assessment.threshold]
    assert len(plans) == 3
    for plan in plans:
        assert f"{plan.phase_inputs:,} inputs a phase: stop after {plan.phase:,}" in chart


def test_without_fresh_inputs_no_stopping_phase_is_promised():
    shown = cards(page("no stopping phase"))
    assert "Stop after 2,945 more" in shown["Reliability by phase"]
    assert "only examples" in shown["When to stop"]


def test_a_chart_that_cannot_be_drawn_says_why():
    shown = cards(page("green first run"))
    assert "too few defects" in shown["Defects that remain"]
    assert "It takes two phases" in shown["Back-test"]
    assert "A counts table gives no hits" in cards(page("counts"))["Hits per defect"]


def test_what_is_set_apart_is_listed_once_under_its_own_heading():
    shown = cards(page("busy"))
    for heading, name in {
        "Regressions (1)": "REGRESSED",
        "Accepted defects (1)": "TOLERATED",
        "Ignored defects (1)": "NETWORK",
        "Flaky tests (1)": "test_102",
    }.items():
        assert name in shown[heading]
        assert name not in shown["Defects (17)"]


def test_the_cheapest_stop_and_convergence_appear_only_when_there_are_any():
    assert not {"The cheapest stop", "Sampler convergence"} & cards(page("paper")).keys()
    assert answers.cheapest(state("busy")) in cards(page("busy"))["The cheapest stop"]
    sampled = replace(state("paper"), engine="mcmc", convergence=(Convergence("psi", 1.004, 2500),))
    assert "1.004" in cards(render(sampled))["Sampler convergence"]


def test_long_names_do_not_crowd_the_words_out_of_the_advice():
    advice = cards(page("long names"))["What would make it pass"]
    assert "[...]" in advice
    assert "and run their tests again" in advice
    assert len(advice) < 700


def test_printed_to_a_log_it_holds_no_command():
    assert not re.search(r"^\s*::|##\[|[\x00\x1b\u202e]", page("hostile"), re.MULTILINE)


def test_a_huge_history_is_shortened_and_says_so():
    html = render(crowded(MOST_ROWS + 7, 1000))
    assert html.count(">D-") == MOST_ROWS
    assert html.count("<pre>") == MOST_DETAILED
    assert f"given for the first {MOST_DETAILED}" in html
    assert "The last 7 are only in the JSON report" in html
    assert len(html) < 4_000_000
