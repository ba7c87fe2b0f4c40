"""The *outlook*: the risk and the way to the target, by the model or else by replayed fixes."""

import math
from functools import cached_property

from ..model.posterior import Posterior
from .campaign import Campaign
from .fitting import Fitter
from .past import Past
from .stopping import Planner, leading_inputs
from .streak import streak_of
from .written_tests import WrittenTests


class Outlook:
    """A replay can make the model's figures worse, and never better."""

    def __init__(
        self, campaign: Campaign, fitter: Fitter, posterior: Posterior, past: Past
    ) -> None:
        self._campaign, self._fitter, settings = campaign, fitter, campaign.settings
        has_past = past.replays or past.unread or past.refusal or past.is_cut_off
        are_needed = bool(has_past) and not self._do_draws_suffice()
        self.written_tests = WrittenTests(past, settings, are_needed=are_needed)
        self.streak = streak_of(campaign, counts_written_tests=not self.written_tests.are_in_doubt)
        self.planner = self._of_all_inputs = Planner(campaign, fitter, posterior, self.streak)
        self.own_inputs = self.planner.inputs_by_model
        """The further inputs that the model needs, whatever the replay and the streak say."""
        self.risk, self.reliability = posterior.risk, fitter.reliability(posterior)
        self.is_overruled = False
        chance, limit = self.written_tests.chance, settings.max_risk
        # The paper's model and a threshold on size keep their figures. The gate's row still holds.
        if chance and limit and settings.model == "robust" and not campaign.has_counts:
            is_worse = chance.quantile(settings.confidence) > fitter.risk_bound(posterior)
            if is_worse or not posterior.evidence.inputs:
                self.risk, self.is_overruled = chance, True
                self.reliability = min(self.reliability, chance.cdf(limit))
        if self.written_tests.fall_short:
            self.planner = max(self._of_draws, self.planner, key=_distance)

    def clean_draws_needed(self) -> int | None:
        """Those after which the model, the streak and the replay's rows are all content."""
        needed = self._of_all_inputs.stopping.inputs_if_clean
        if needed is None or all(check.passed for check in self.written_tests.checks()):
            return needed
        alone = self._of_draws.stopping.inputs_if_clean
        return None if alone is None else max(needed, alone, 1)

    @cached_property
    def _of_draws(self) -> Planner:
        posterior = self._fitter.fit(self._draws.evidence())
        return Planner(self._draws, self._fitter, posterior, self.streak)

    @cached_property
    def _draws(self) -> Campaign:
        return self._campaign.alone("draws")

    def _do_draws_suffice(self) -> bool:
        campaign = self._campaign
        if not (any(campaign.drawn.values()) or any(phase.totals for phase in campaign.phases)):
            return False
        evidence = self._draws.evidence()
        reliability = self._fitter.reliability(self._fitter.fit(evidence))
        return evidence.inputs > 0 and reliability >= campaign.settings.confidence


def _distance(planner: Planner) -> float:
    inputs = leading_inputs(planner.stopping)
    return math.inf if inputs is None else inputs
