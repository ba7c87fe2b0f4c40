"""The model of changing code, written again plainly from docs/model.md, by weighted draws.

It serves for up to four phases, where each change is a group of its own.
"""

import numpy as np
from scipy.special import gammaln

DISPERSION, LUCK = 1.35, 1 / (1 + 1 / 6)


def total_rates(inputs, hits, changes, repeated, regressions, draws=400_000):
    """Draws from the posterior of the unfound defects' total rate."""
    rng, phases, campaign = np.random.default_rng(3), range(len(inputs)), sum(inputs)
    a = np.exp(rng.uniform(np.log(0.01), np.log(20), draws))
    largest_phase = np.max(np.add(inputs, repeated))
    s = np.exp(rng.uniform(np.log(0.01 / campaign), np.log(1000 / largest_phase), draws))
    findable = 1 - (1 + s * campaign) ** -a
    density = 0.01 / (rng.random(draws) ** (-1 / 0.8) - 1) / findable
    first = rng.uniform(0, 60**0.25, draws) ** 4 * DISPERSION / findable
    numbers = [first, *(density * c * rng.gamma(LUCK, 1 / LUCK, draws) for c in changes[1:])]

    def exposure(cohort, phase):
        if phase < cohort:
            return 0
        return max(exposure(cohort, phase - 1), repeated[phase]) + inputs[phase]

    def intensity(phase, y, is_regression):
        total = 0
        for cohort in range(phase + 1):
            now, new = exposure(cohort, phase), inputs[phase]
            ways = (now - exposure(cohort, phase - 1)) ** y - new**y if is_regression else new**y
            law = np.exp(gammaln(y + a) - gammaln(a)) * s**y * (1 + s * now) ** -(y + a)
            total += numbers[cohort] * ways * law
        return total

    ends = [exposure(cohort, phases[-1]) for cohort in phases]
    log = -sum(n * (1 - (1 + s * x) ** -a) for n, x in zip(numbers, ends, strict=True))
    for phase in phases:
        for is_regression, found in enumerate((hits[phase], regressions[phase])):
            log += sum(np.log(intensity(phase, y, is_regression) + 1e-300) for y in found if y < 5)
    log = log / DISPERSION - (np.log(a) / 1.5) ** 2 / 2
    weights = np.exp(log - log.max())
    kept = rng.choice(draws, 100_000, p=weights / weights.sum())
    a, s, total = a[kept], s[kept], 0
    for number, x in zip(numbers, ends, strict=True):
        clumps = rng.poisson(number[kept] * (1 + s * x) ** -a / DISPERSION)
        total += DISPERSION * rng.gamma(a * clumps, s / (1 + s * x))
    return total
