import pytest

from pytest_reliability.failures.text import MAX_MESSAGE_LENGTH, MAX_TEXT_LENGTH, capped_failure

TRACEBACK = 'Traceback (most recent call last):\n  File "a.py", line 1, in f\n    g()\nKeyError: 3'


@pytest.mark.parametrize(
    ("given", "text", "message", "kind"),
    [
        ("ValueError: bad", "", "ValueError: bad", "ValueError"),
        ("assert 1 == 2", "", "assert 1 == 2", "AssertionError"),
        ("shop.Refused: no", "", "shop.Refused: no", "shop.Refused"),
        ("Refused: no", "E   Refused: no", "Refused: no", "Refused"),
        ("Expected: 5", "", "Expected: 5", ""),
        ("no", "java.io.IOException: no\n\tat A.b", "no", "java.io.IOException"),
        ("", TRACEBACK, "KeyError: 3", "KeyError"),
        ("", "def f():\nE   OSError: x\nE   more\n\na.py:3: OSError", "OSError: x", "OSError"),
        ("", "\n  RangeError: far\n at f", "RangeError: far", "RangeError"),
        ('failed on setup with "OSError: x"', "", "OSError: x", "OSError"),
        ("x\n[+2 more lines; full report in element text]", "", "x", ""),
        ("\x1b[31ma#x1B[0m", "", "a", ""),
    ],
)
def test_message_and_type_are_derived(given, text, message, kind):
    failure = capped_failure(given, text)
    assert (failure.message, failure.type) == (message, kind)


def test_a_given_type_stands_and_serves_as_a_last_message():
    assert capped_failure("ValueError: x", "", "Own").type == "Own"
    assert capped_failure("", " ", "Own").message == "Own"


def test_long_text_keeps_both_ends():
    long = "start" + "x" * 10**6 + "end"
    failure = capped_failure(long, long)
    for kept, limit in (failure.message, MAX_MESSAGE_LENGTH), (failure.text, MAX_TEXT_LENGTH):
        assert limit - 2 <= len(kept) <= limit
        assert (kept[:5], kept[-3:]) == ("start", "end")
