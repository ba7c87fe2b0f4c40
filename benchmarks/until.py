"""How often `--reliability-until` passes code whose risk is above the target, and what it costs.

Each campaign is a history of made-up runs, which `assess` judges as it does for the plugin. A run
draws until no more draws are needed. After a failing draw it makes 2,995 more and stops. The user
then fixes one bug for each defect that is reported, and runs it again on a new revision.
"""

import argparse
import math
import time
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple
from unittest import mock

import numpy as np
from tqdm import tqdm

from pytest_reliability import Failure, Outcome, Result
from pytest_reliability.assessment.assess import assess
from pytest_reliability.assessment.streak import Streak
from pytest_reliability.history.store import History
from pytest_reliability.model.robust.posterior import RobustPosterior
from pytest_reliability.runs.changes import Change
from pytest_reliability.runs.drawing import Drawing, DrawnTest, key_of_seeds
from pytest_reliability.runs.keys import key_of
from pytest_reliability.runs.run import RunBuilder
from pytest_reliability.settings.values import Settings

SETTINGS = Settings.of()
TARGET, SIZING_DRAWS = SETTINGS.max_risk, 2995
JUST_ABOVE = 1.01 * TARGET
LINES_OF_A_FIX, LINES_OF_A_CHANGE = 10, 100
DRAWING_TEST = Result("tests.test_app", "test_draws", Outcome.PASSED, fresh_input=True)


class Round(NamedTuple):
    """One run, on a revision of its own."""

    lines: int
    draws: int
    hits: tuple[tuple[str, int], ...] = ()


@dataclass
class Product:
    """Its bugs strike independently, and a draw shows only the first that it meets."""

    rates: np.ndarray
    has_one_signature: bool = False
    written_tests: int = 0
    """They always pass."""

    @property
    def shares(self):
        """The chance that a draw fails by each bug."""
        return self.rates * np.cumprod([1, *(1 - self.rates)])[:-1]

    @property
    def risk(self):
        return self.shares.sum()

    def fail_and_fix(self, rng):
        """Each defect's hits in a failing draw and the draws after it."""
        failures = 1 + rng.binomial(SIZING_DRAWS, self.risk)
        bugs = rng.choice(len(self.rates), failures, p=self.shares / self.risk)
        found, hits = np.unique(bugs, return_counts=True)
        self.rates[bugs[0] if self.has_one_signature else found] = 0
        return [failures] if self.has_one_signature else hits.tolist()


def as_run(number, rounds, written_tests):
    """It repeats the seeds of all earlier failures, and they pass."""
    lines, draws, hits = rounds[number]
    builder, test = RunBuilder(), replace(DRAWING_TEST, examples=draws)
    for each in range(written_tests):
        builder.add(Result(test.suite, f"test_{each}", Outcome.PASSED))
    failed = partial(replace, test, outcome=Outcome.FAILED)
    failures = [
        failed(failure=Failure(name, seeds=(f"{number}-{name}",), hits=times), defects=(name,))
        for name, times in hits
    ]
    builder.add_test([test, *failures])
    drawn = DrawnTest(test.test, draws, sum(times for _, times in hits), 1.0, exhausted=False)
    seeds = (f"{at}-{name}" for at, each in enumerate(rounds[:number]) for name, _ in each.hits)
    return replace(
        builder.build(),
        revision=f"r{number}",
        stated_change=Change(lines),
        drawing=Drawing("time", 1.0, 1, (drawn,)),
        passed_seeds=frozenset(key_of_seeds(key_of(test.test), [s]) for s in seeds),
    )


@cache
def draws_needed(rounds, written_tests, has_streak):
    """One look. For speed it leaves out two kinds of figure that no rule of the gate reads."""
    no_streak = mock.patch("pytest_reliability.assessment.outlook.streak_of", return_value=None)
    with (
        History.in_memory() as history,
        mock.patch("pytest_reliability.assessment.assess.sensitivity", return_value=()),
        mock.patch.object(
            RobustPosterior, "found_defects", lambda p: [None] * len(p.evidence.hits)
        ),
        nullcontext() if has_streak else no_streak,
    ):
        history.add([as_run(number, rounds, written_tests) for number in range(len(rounds))])
        assessment = assess(history.snapshot(), SETTINGS)
    needed = assessment.drawing.draws_needed
    assert (needed == 0) == (assessment.verdict.status == "pass"), assessment.verdict
    return needed


class Campaign:
    """A product and its history."""

    def __init__(self, product, has_streak, rng):
        self.product, self.has_streak, self.rng = product, has_streak, rng
        self.rounds, self.lines = (), 0

    @property
    def setbacks(self):
        return sum(bool(each.hits) for each in self.rounds)

    def run(self):
        """Draw once until the target, and fix what fails. True if the gate passed."""
        product = self.product
        first_failure = self.rng.geometric(product.risk) if product.risk else math.inf
        draws = self._first_look()
        while draws < first_failure:
            so_far = (*self.rounds, Round(self.lines, draws))
            if not (needed := draws_needed(so_far, product.written_tests, self.has_streak)):
                self.rounds, self.lines = so_far, 0
                return True
            draws += needed
        self.fail(first_failure)
        return False

    def fail(self, first_failure):
        product, number = self.product, len(self.rounds)
        hits = product.fail_and_fix(self.rng)
        names = ["D"] if product.has_one_signature else [f"D{number}-{n}" for n in range(len(hits))]
        named = tuple(zip(names, hits, strict=True))
        self.rounds += (Round(self.lines, int(first_failure) + SIZING_DRAWS, named),)
        self.lines = LINES_OF_A_FIX * len(hits)

    def _first_look(self):
        """On a new revision the streak is empty, so no look before its end could pass."""
        if not (self.has_streak and self.rounds):
            return 0
        return Streak(0, self.setbacks, 0, SETTINGS.confidence).required(TARGET)

    def passes_wrongly(self):
        """Fixes only lower the risk, so the answer is known once that is within the target."""
        while self.product.risk > TARGET:
            if self.run():
                return True
        return False

    def finish(self):
        while not self.run():
            pass


def sized(sizes, total):
    return Product(np.asarray(sizes) * total / np.sum(sizes))


PRODUCTS = {
    "one defect, just above the target": lambda _: sized([1], JUST_ABOVE),
    "1,000 equal defects, together just above it": lambda _: sized([1] * 1000, JUST_ABOVE),
    "30 defects of Gamma(0.5) sizes, together ten times the target": lambda rng: sized(
        rng.gamma(0.5, size=30), 10 * TARGET
    ),
    "200 of LogNormal(0, 2) sizes, the same": lambda rng: sized(
        rng.lognormal(0, 2, 200), 10 * TARGET
    ),
    "100 equal defects, together 1.5 times the target": lambda _: sized([1] * 100, 1.5 * TARGET),
    "five of 1 in 100, and 1,000 tiny ones just above it": lambda _: Product(
        np.array([0.01] * 5 + [JUST_ABOVE / 1000] * 1000)
    ),
    "twins: one of 1 in 20 and one just above it": lambda _: Product(
        np.array([0.05, JUST_ABOVE]), has_one_signature=True
    ),
    "one defect just above it, which 500 written tests miss": lambda _: Product(
        np.array([JUST_ABOVE]), written_tests=500
    ),
}


def on_fixed_code(make, has_streak, rng):
    return [Campaign(make(rng), has_streak, rng).passes_wrongly()]


def after_a_bad_change(has_streak, rng):
    """Sound code passes, and then one change brings a defect just above the target."""
    campaign = Campaign(Product(np.zeros(1)), has_streak, rng)
    campaign.finish()
    campaign.product.rates[0], campaign.lines = JUST_ABOVE, LINES_OF_A_CHANGE
    return [campaign.passes_wrongly()]


def on_growing_code(has_streak, rng):
    """Five changes, each drawn on until it passes. Each brings one defect on average."""
    campaign, wrong = Campaign(Product(np.zeros(1)), has_streak, rng), []
    campaign.finish()
    for _ in range(5):
        brought = np.minimum(TARGET * rng.lognormal(0, 1.5, rng.poisson(1)), 0.3)
        campaign.product.rates = np.append(campaign.product.rates, brought)
        campaign.lines = LINES_OF_A_CHANGE
        campaign.finish()
        wrong.append(campaign.product.risk > TARGET)
    return wrong


def price(rounds, has_streak, rng):
    """The draws of the run that passes, after each round found and fixed one bug of 1 in 200."""
    campaign = Campaign(Product(np.zeros(1)), has_streak, rng)
    for _ in range(rounds):
        campaign.product.rates[0] = 0.005
        campaign.fail(rng.geometric(0.005))
    campaign.finish()
    return [campaign.rounds[-1].draws]


def measured(trial, row, has_streak, campaigns, seed):
    """The mean over campaigns, and its standard error."""
    numbers = tqdm(range(campaigns), disable=None, leave=False)
    values = [np.mean(trial(has_streak, np.random.default_rng([seed, row, n]))) for n in numbers]
    return np.mean(values), np.std(values, ddof=1) / math.sqrt(campaigns)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="times the usual campaigns")
    parser.add_argument("--seed", type=int, default=1)
    options, start = parser.parse_args(), time.process_time()
    # The model alone must look in every round, so it gets fewer campaigns where there are many.
    trials = {
        name: (partial(on_fixed_code, make), 10_000, 10_000 if name.startswith("one") else 200)
        for name, make in PRODUCTS.items()
    }
    trials["a change brings one defect just above it"] = after_a_bad_change, 10_000, 10_000
    trials["five changes, which bring defects at random"] = on_growing_code, 100, 100
    prices = {f"rounds of fixing: {n}": (partial(price, n), 20, 20) for n in (0, 1, 2, 5)}
    for title, rows, words in (
        ("passed with the risk above the target", trials, "{:.1%} ± {:.1%}"),
        ("draws of the run that passes", prices, "{:,.0f} ± {:,.0f}"),
    ):
        print(f"\n| {title} | with clean draws | the model alone |\n|---|---|---|")
        for row, (name, (trial, *sizes)) in enumerate(rows.items()):
            sizes = [max(2, round(size * options.scale)) for size in sizes]
            cells = [
                words.format(*measured(trial, row, has_streak, size, options.seed))
                + f" (n = {size:,})"
                for has_streak, size in zip((True, False), sizes, strict=True)
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\n{time.process_time() - start:.0f} CPU seconds.")


if __name__ == "__main__":
    main()
