from xml.etree import ElementTree

import pytest
from support.scenarios import assessed, failure, passes, run

from pytest_reliability.output.write import render

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize(
    ("results", "message", "colour"),
    [
        (passes(50), "ready", "#1a7f37"),
        (passes(1), "not enough evidence", "#9a6700"),
        ([*passes(50), failure(0, "<script>")], "not ready, 1 open defect", "#cf222e"),
    ],
)
def test_shows_the_verdict_in_words_and_colour(results, message, colour):
    text = render(assessed(run(results), max_risk=0.2), "badge")
    badge = ElementTree.fromstring(text)
    assert "<!-- generator: pytest-reliability -->" in text[:300]
    assert badge.findtext(f"{SVG}title") == f"reliability: {message}"
    words = list(badge.iter(f"{SVG}text"))
    assert [each.text for each in words] == ["reliability", message]
    assert list(badge.iter(f"{SVG}rect"))[-1].get("fill") == colour
    assert int(words[-1].get("x")) + int(words[-1].get("textLength")) < int(badge.get("width"))
