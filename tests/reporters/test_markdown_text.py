import re
from html import unescape

import pytest
from cmarkgfm import github_flavored_markdown_to_html as to_html
from cmarkgfm.cmark import Options
from hypothesis import given
from hypothesis import strategies as st
from pytest_reliability.reporters.markdown_text import escape
from support.report_states import HOSTILE

from pytest_reliability.text.wording import printable

PLACES = {
    "{}": "<p>{}</p>",
    "- {}": "<ul><li>{}</li></ul>",
    "### {}": "<h3>{}</h3>",
    "| {} |\n|-|": "<table><thead><tr><th>{}</th></tr></thead></table>",
}
SYNTAX = [
    *"\\`*_~[]()<>&#@$:|!-+=.;/ \n\ta1é",
    *["http://", "www.", "a@b.co", "&amp;", "<b>", "1. ", "---", "```", "[^1]", "[ ] ", "GH-1"],
]
texts = st.lists(st.sampled_from(SYNTAX), min_size=1, max_size=12).map("".join)


def rendered(markdown):
    options = Options.CMARK_OPT_UNSAFE | Options.CMARK_OPT_FOOTNOTES
    return to_html(markdown, options=options).replace("\n", "")


def assert_stays_text(text):
    for source, expected in PLACES.items():
        html = re.sub("</?code>", "", rendered(source.format(escape(text))))
        before, _, after = expected.partition("{}")
        inner = re.fullmatch(f"{before}([^<]*){after}", html)
        assert inner, html
        assert unescape(inner[1]) == printable(text).strip()


@given(texts.filter(str.strip))
def test_any_text_reads_back_unchanged_from_githubs_parser(text):
    assert_stays_text(text)


@pytest.mark.parametrize("text", [*HOSTILE, "1. a", "2)", "- a", "    a", "a\\", "`@a`", "_a_b_"])
def test_awkward_text_reads_back_unchanged(text):
    assert_stays_text(text)


@pytest.mark.parametrize(
    "word",
    ["@octocat", "a/b#12", "GH-12", ":tada:", ":+1:", "$x$", "https://a.example", "3f2a9c1d"],
)
def test_what_github_would_link_or_replace_is_set_as_code(word):
    assert rendered(escape(f"see {word}, please")) == f"<p>see <code>{word}</code>, please</p>"


@pytest.mark.parametrize("text", ["::error::a", "  ::add-mask::a", "a\n::error b", "##[error]a"])
def test_it_is_no_workflow_command_in_a_log(text):
    (line,) = escape(text).splitlines()
    assert not line.lstrip().startswith("::")
    assert "##[" not in line


def test_plain_sentences_and_names_are_left_alone():
    text = "99.1% sure (0.0000123 to 1,000): tests.test_app::test_leap_year."
    assert escape(text) == text
