"""The words that tables and XML attributes use for outcomes."""

import re
import unicodedata
from collections.abc import Mapping

from ..errors import UsageError
from ..runs.result import Outcome
from ..text.wording import quoted

WORDS = {
    Outcome.PASSED: "passed, pass, ok, success, successful, succeeded, xpass, xpassed",
    Outcome.FLAKY: "flaky",
    Outcome.FAILED: "failed, fail, failure, nok, not ok, ko",
    Outcome.ERRORED: "errored, error, broken, crashed, timeout, timed out",
    Outcome.SKIPPED: (
        "skipped, skip, blocked, untested, retest, not run, no run, not executed, unexecuted, "
        "not tested, not started, in progress, executing, wip, to do, pending, deferred, ignored, "
        "disabled, suppressed, undefined, inconclusive, incomplete, aborted, interrupted, "
        "cancelled, canceled, n/a, not applicable, xfail, xfailed"
    ),
}
_TARGETS = {each.name.lower(): each for each in Outcome if each is not Outcome.FLAKY}


def _plain(word: str) -> str:
    """A lone dash or dot stays itself, so that mapping it does not map the empty cell too."""
    return re.sub(r"[\s_/.-]", "", unicodedata.normalize("NFKC", word).casefold()) or word


_USUAL = {_plain(word): outcome for outcome, words in WORDS.items() for word in words.split(",")}


class Statuses:
    """The usual words, and over them the user's own."""

    def __init__(self, own: Mapping[str, str]) -> None:
        self._outcomes = _USUAL | {_plain(word): _target(word, to) for word, to in own.items()}
        self._as_spelt: dict[str, Outcome | None] = {}

    def outcome(self, word: str) -> Outcome | None:
        """What a word means, or None if it is unknown."""
        if word not in self._as_spelt:
            self._as_spelt[word] = self._outcomes.get(_plain(word))
        return self._as_spelt[word]


def how_to_map(word: str) -> str:
    """The advice that follows a complaint about an unknown word."""
    return (
        f"Say what it means with --outcomes {quoted(word + '=passed')} (or failed, errored, "
        "skipped), or under [tool.pytest-reliability.outcomes]."
    )


def _target(word: str, to: str) -> Outcome:
    if to.lower() not in _TARGETS:
        choices = ", ".join(_TARGETS)
        raise UsageError(f"outcomes maps {quoted(word)} to {quoted(to)}. Use one of {choices}.")
    return _TARGETS[to.lower()]
