"""The paper's model on a tiny case, by listing every z and S. It uses none of our formulas."""

from itertools import product

import numpy as np
from scipy import special, stats

from pytest_reliability import Evidence

EVIDENCE = Evidence(inputs=6, hits=(2,), exposures=(4,), inspected=3)
OPTIONS = {"max_defects": 3, "size_shape": 0.7, "size_rate": 2.0}
LARGEST_SIZE = 17


class Enumeration:
    """Axes are r, the found defect's S, and z and S for each of the two other candidates."""

    def __init__(self):
        logits, present, sizes = np.arange(-19.95, 20, 0.1), [0, 1], range(LARGEST_SIZE + 1)
        logit, self.found_size, z1, s1, z2, s2 = np.ix_(
            logits, sizes, present, sizes, present, sizes
        )
        self.r, self.others = special.expit(logit), ((z1, s1), (z2, s2))
        self.defects = 1 + z1 + z2
        prior = stats.nbinom(OPTIONS["size_shape"], 1 - 1 / (1 + OPTIONS["size_rate"])).pmf
        weight = special.beta(self.defects + 1, 3 - self.defects + 1)  # psi, integrated out.
        for z, size in self.others:
            weight = weight * prior(size) * (1 - z * self.detection(size)) ** 6
        hit = self.detection(self.found_size)
        weight = weight * (prior(self.found_size) * hit**2 * (1 - hit) ** 2)
        self._weight = weight / weight.sum()
        self._without_found_size = self._weight.sum(1, keepdims=True)

    def detection(self, size):
        return 1 - (1 - self.r) ** size

    def mean(self, values):
        weight = self._weight if values.shape[1] > 1 else self._without_found_size
        return float((weight * values).sum())

    def sd(self, values):
        return self.mean((values - self.mean(values)) ** 2) ** 0.5

    def futures(self, extra_inputs):
        """Each way that more inputs could go: its chance, the sizes left, and the new defects."""
        for stays in product([0, 1], repeat=2):
            chance, sizes = 1, []
            for stay, (z, size) in zip(stays, self.others, strict=True):
                missed = (1 - z * self.detection(size)) ** extra_inputs
                chance = chance * (missed if stay else 1 - missed)
                sizes.append(stay * z * size)
            yield chance, sizes, 2 - sum(stays)

    def group_members(self):
        """Each number of defects that the two unfound groups could hold, and its chance."""
        first, second = (
            [stats.binom.pmf(held, 6, z * self.detection(size)) for held in range(7)]
            for z, size in self.others
        )
        for held in product(range(7), repeat=2):
            yield first[held[0]] * second[held[1]], held
