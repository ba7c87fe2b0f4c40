import pytest
from hypothesis import given
from hypothesis import strategies as st

from pytest_reliability.text.terminal import text_table
from pytest_reliability.text.wording import exact_percent, one_in, percent, printable


@given(st.floats(0, 1))
def test_nothing_rounds_to_none_or_all(chance):
    assert not {percent(chance), one_in(chance)} & {"0%", "0.0%", "100%", "100.0%", "1 in 1"}


def test_a_near_miss_does_not_look_like_the_target():
    assert (percent(0.94999), percent(0.95), exact_percent(0.9995)) == ("94.9%", "95.0%", "99.95%")


@pytest.mark.parametrize(("chance", "words"), [(0.05, "1 in 20"), (0.00081, "1 in 1,200")])
def test_chances_keep_two_digits(chance, words):
    assert one_in(chance) == words


def test_users_text_cannot_act_in_a_terminal_or_a_log():
    assert printable("a\n::error::\x1b[2J\u202e##[error]") == (
        "a\\n::error::\\x1b[2J\\u202e## [error]"
    )
    assert not text_table(["id"], [[" ::error::x"]])[1].lstrip().startswith("::")
