"""What the two engines of the paper's model share. None of it takes part in a fit."""

import math
from abc import abstractmethod
from collections.abc import Sequence

from scipy.special import betainc, expit

from ...errors import Notice, UsageError
from ..distribution import Distribution
from ..evidence import FEW_DEFECTS, Evidence
from ..posterior import Posterior
from .hits import defects_with_hits_up_to
from .prior import LOGIT_LIMIT, Prior

_SURPRISING = 1e-3
_PRESSING = 0.01  # The probability that may lie at the edge of a prior.


class PaperModel(Posterior):
    """A posterior of the paper's model, from either engine."""

    _grouped = False

    def __init__(self, evidence: Evidence, prior: Prior) -> None:
        if any(found for _, _, found in evidence.counts):
            raise UsageError(
                "the paper's model needs to know how many inputs hit each defect, and these "
                "results only count the defects: use the model 'robust'"
            )
        super().__init__(evidence)
        self._prior = prior
        self._max_defects = prior.max_defects_for(evidence)
        self._room = self._max_defects - evidence.found

    @property
    @abstractmethod
    def r(self) -> Distribution:
        """The paper's model always estimates it."""

    @property
    @abstractmethod
    def _unfound_count(self) -> Distribution:
        """How many defects, or groups of them, no input has hit."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Warnings that the bound on defects, or the prior, decides the answer."""
        return tuple(filter(None, (self._max_defects_notice(), self._prior_notice())))

    def _defects_with_hits_up_to(self, limits: Sequence[int]) -> Sequence[float]:
        hazard = -math.log1p(-self.r.quantile(0.5))
        exposures, phased = self.evidence.exposures, not self._grouped
        return defects_with_hits_up_to(limits, exposures, self._prior, hazard, phased=phased)

    def _max_defects_notice(self) -> Notice | None:
        near_top = math.ceil(0.95 * self._room)
        if 1 - self._unfound_count.cdf(near_top - 1) <= _PRESSING:
            return None
        return Notice(
            "max-defects-binds",
            f"The results leave room for more than the {self._max_defects:,} defects that "
            "max_defects allows, so what remains may be understated. Raise max_defects; if the "
            "estimate keeps rising with it, the results cannot bound the number of defects.",
        )

    def _chance_of_largest_share(self) -> float:
        """Roughly, that any defect takes such a share of the hits, which is Beta for each."""
        hits, shape = self.evidence.hits, min(self._prior.size_shape, 1)
        return len(hits) * float(betainc((len(hits) - 1) * shape, shape, 1 - max(hits) / sum(hits)))

    def _prior_notice(self) -> Notice | None:
        if self.evidence.found < FEW_DEFECTS:
            cause = f"With fewer than {FEW_DEFECTS} defects found"
        elif self.r.cdf(float(expit(0.1 - LOGIT_LIMIT))) > _PRESSING:
            cause = "With r at the least value that its prior allows"
        elif self._chance_of_largest_share() < _SURPRISING:
            cause = "With one defect hit far more often than its prior on sizes expects"
        else:
            return None
        return Notice(
            "prior-decides",
            f"{cause}, the paper's model is led by its prior and can be far too "
            "hopeful. Do not release on it: use the model 'robust'.",
        )
