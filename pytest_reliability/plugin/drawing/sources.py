"""A *source* is a test that can draw one random input after another."""

import sys
from typing import Literal

import pytest

from ..marks import claims_fresh_input, said_by_mark
from ..request import shard_of

_NO_SOURCE = """\
pytest-reliability: --reliability-until found no test that can draw random input. It draws from
Hypothesis tests, from tests marked fresh_input, and from tests that use the fixture fresh_random.
Paste this into a test file, and put your own code in the place of the last line:

def test_numbers_survive_as_text(fresh_random):
    digits = fresh_random.randint(1, 30)
    number = fresh_random.randrange(-(10**digits), 10**digits)
    text = str(number)
    assert int(text) == number
"""


def source_of(item: pytest.Item) -> Literal["examples", "seeds"] | None:
    """Whether its draws are Hypothesis's examples, or executions that each take a seed."""
    if said_by_mark(item, "fresh_input") is False:
        return None
    hypothesis = sys.modules.get("hypothesis")
    if hypothesis and hypothesis.is_hypothesis_test(getattr(item, "obj", None)):
        return "examples"
    return "seeds" if claims_fresh_input(item) else None


def why_no_drawing(session: pytest.Session) -> str:
    """Empty if there can be. A shard may leave all the sources to the others."""
    sources = {source_of(item) for item in session.items}
    if "examples" in sources:
        from .hypothesis_hook import why_unsupported

        return why_unsupported()
    is_excused = shard_of(session.config) or session.testsfailed or not session.items
    return "" if "seeds" in sources or is_excused else _NO_SOURCE
