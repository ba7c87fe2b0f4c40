"""Takes out of a stored failure what should not be published, without changing what it counts as.

The signature was taken before, so automatic IDs stay the same. Defect rules search the stored
message, so it keeps a *remnant*: the least text on which each rule decides as it did on the whole.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from ..runs.header import Problem
from ..runs.result import EXPECTED_FAILURE, Result
from ..settings.defect_rules import Rule
from .masking import Masker
from .random_values import mask_random_values
from .signature import Signature
from .stored import StoredFailure, packed

WITHHELD = "its text is not published"

_ERROR_IN_PLACE = re.compile(r"[A-Z][\w.$]* in ")
_Patterns = tuple[re.Pattern[str], ...]


class Concealer:
    """Masks random-looking values and the given `values`, and without `keeps_text` all the rest."""

    def __init__(
        self, rules: Sequence[Rule], values: Collection[str] = (), *, keeps_text: bool = True
    ) -> None:
        self._rules, self.keeps_text = rules, keeps_text
        theirs = [rule.message for rule in rules if rule.message]
        self.patterns = [each.pattern for each in theirs]
        """The rules' `message`s. No other can be applied to what is left of the text."""
        self._patterns = (re.compile(f"^{EXPECTED_FAILURE}"), *theirs)
        self.name = Masker({}, values) if values else str
        """Masks only the given values, since a name may well look random."""

    def text(self, text: str) -> str:
        """What may be shown of a failure's message or trace."""
        return self._masked(text) if self.keeps_text else ""

    def title(self, title: str) -> str:
        """Most name an error and a place. That of a failed connection quotes the message."""
        if _ERROR_IN_PLACE.match(title):
            return self.name(title)
        return self.text(title) or "Failure"

    def run(
        self, failures: Sequence[StoredFailure], problems: Sequence[Problem]
    ) -> tuple[tuple[StoredFailure, ...], tuple[Problem, ...]]:
        """A run's failures and problems as they may be published."""
        kept = tuple(map(self._failure, failures))
        pairs = zip(failures, kept, strict=True)
        lost = (each for old, new in pairs for each in self._lost_rules(old.result, new.result))
        return kept, (*map(self._problem, problems), *dict.fromkeys(lost))

    def _failure(self, stored: StoredFailure) -> StoredFailure:
        result, failure = stored.result, stored.failure
        kind = self.text(failure.type)
        # A number says nothing, but any other seed is Hypothesis's, and encodes the input itself.
        seeds = tuple(each for each in failure.seeds if self.keeps_text or each.isdigit())
        failure = replace(failure, message=self._message(failure.message), type=kind, seeds=seeds)
        suite, name = self.name(result.suite), self.name(result.name)
        return replace(
            stored,
            result=replace(result, suite=suite, name=name, failure=failure),
            signature=self._signature(stored.signature),
            packed_text=packed(self.text(stored.text)),
        )

    def _problem(self, problem: Problem) -> Problem:
        """One without a name or an outcome is in our own words. The others quote the runner."""
        if not problem.name and problem.counted_as is None:
            return replace(problem, message=self.name(problem.message))
        message = self._masked(problem.message) if self.keeps_text else WITHHELD
        return replace(problem, name=self.name(problem.name), message=message)

    def _lost_rules(self, before: Result, after: Result) -> list[Problem]:
        """A rule that spells out a given value stops matching, and a laxer one may take over."""
        return [
            Problem("", f"defect rule {number} relies on a masked value; take it out of the rule")
            for number, rule in enumerate(self._rules, 1)
            if rule.claims(before) != rule.claims(after) and not _expects_mask(rule.message, after)
        ]

    def _masked(self, text: str) -> str:
        return mask_random_values(self.name(text))

    def _message(self, message: str) -> str:
        kept = self._masked(message)
        if not self._decides_alike(kept, message):
            remnant = self.name(_remnant(message, self._patterns))
            choices = (f"{kept}\n{remnant}", f"{remnant}\n{kept}", remnant)
            kept = next((each for each in choices if self._decides_alike(each, message)), kept)
        return kept if self.keeps_text else _remnant(kept, self._patterns)

    def _decides_alike(self, masked: str, message: str) -> bool:
        return all(
            bool(each.search(masked)) == bool(each.search(message)) or _matches_mask(each, masked)
            for each in self._patterns
        )

    def _signature(self, signature: Signature) -> Signature:
        title = self.name(signature.title)
        if signature.is_unreachable:
            title = self.text(title) or "Error in reaching a service"
        file, subject = self.name(signature.file), self.name(signature.subject)
        return replace(signature, title=title, file=file, subject=subject)


def _matches_mask(pattern: re.Pattern[str], masked: str) -> bool:
    """A rule may be copied from a report, stars and all."""
    return r"\*" in pattern.pattern and pattern.search(masked) is not None


def _expects_mask(pattern: re.Pattern[str] | None, result: Result) -> bool:
    return bool(pattern and result.failure and _matches_mask(pattern, result.failure.message))


@lru_cache(1024)
def _remnant(message: str, patterns: _Patterns) -> str:
    """Drops all that no pattern needs, and spells the rest with the patterns' own characters."""
    verdicts = [bool(each.search(message)) for each in patterns]
    fillers = ["0", *sorted({letter for each in patterns for letter in each.pattern} | {" "})]
    done, pending = "", [message] if message else []
    while pending:
        piece = pending.pop()
        rest = "".join(reversed(pending))
        for stand_in in ["", *fillers, piece] if len(piece) == 1 else [""]:
            if [bool(each.search(done + stand_in + rest)) for each in patterns] == verdicts:
                done += stand_in
                break
        else:
            pending += [piece[len(piece) // 2 :], piece[: len(piece) // 2]]
    return done
