"""The verdict as a small SVG. It holds none of the user's text."""

from pytest_reliability.assessment.types import Assessment
from pytest_reliability.text.wording import counted

from .answers import HEADLINES

# White text on each of these has a contrast of at least 4.5 to 1.
_COLOURS = {"pass": "#1a7f37", "fail": "#cf222e", "insufficient": "#9a6700"}
_LABEL, _LABEL_COLOUR = "reliability", "#555555"
_PADDING = 6
_NARROW = frozenset("fijlrt ,:")


def render(assessment: Assessment) -> str:
    """The badge."""
    message = _message(assessment)
    left, right = (_text_width(text) + 2 * _PADDING for text in (_LABEL, message))
    return f"""\
<!-- generator: pytest-reliability -->
<svg xmlns="http://www.w3.org/2000/svg" width="{left + right}" height="20" role="img">
<title>{_LABEL}: {message}</title>
<clipPath id="corners"><rect width="{left + right}" height="20" rx="3"/></clipPath>
<g clip-path="url(#corners)" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">
{_field(_LABEL, 0, left, _LABEL_COLOUR)}
{_field(message, left, right, _COLOURS[assessment.verdict.status])}
</g>
</svg>
"""


def _message(assessment: Assessment) -> str:
    headline = HEADLINES[assessment.verdict.status].lower()
    still_open = len(assessment.open_defects)
    return f"{headline}, {counted(still_open, 'open defect')}" if still_open else headline


def _field(text: str, x: int, width: int, colour: str) -> str:
    """`textLength` makes the text fit whichever font the reader has."""
    return (
        f'<rect x="{x}" width="{width}" height="20" fill="{colour}"/>'
        f'<text x="{x + _PADDING}" y="14" fill="#ffffff" textLength="{width - 2 * _PADDING}"'
        f' lengthAdjust="spacingAndGlyphs">{text}</text>'
    )


def _text_width(text: str) -> int:
    return round(sum(3.9 if letter in _NARROW else 6.7 for letter in text))
