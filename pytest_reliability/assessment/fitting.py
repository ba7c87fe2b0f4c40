"""The user's settings, put to the model."""

from dataclasses import replace
from typing import TypedDict

from ..model import fit
from ..model.evidence import Evidence
from ..model.posterior import Posterior, Threshold
from ..settings.values import Settings


class ThresholdArguments(TypedDict):
    """The keywords in which a `Posterior` takes a threshold."""

    max_risk: float | None
    max_size: float | None


def arguments(threshold: Threshold) -> ThresholdArguments:
    """A threshold as those keywords."""
    if threshold.kind == "risk":
        return {"max_risk": threshold.value, "max_size": None}
    return {"max_risk": None, "max_size": threshold.value}


class Fitter:
    """Fits each distinct evidence once."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.threshold = Threshold.from_either(settings.max_risk, settings.max_size)
        self._fits: dict[Evidence, Posterior] = {}

    def exact(self) -> "Fitter":
        """A fitter for the many side fits, on which the sampler would spend minutes."""
        is_exact = self.settings.engine == "exact"
        return self if is_exact else Fitter(replace(self.settings, engine="exact"))

    def fit(self, evidence: Evidence) -> Posterior:
        """The posterior under the user's model and options."""
        if evidence not in self._fits:
            self._fits[evidence] = self._fit(evidence)
        return self._fits[evidence]

    def _fit(self, evidence: Evidence) -> Posterior:
        settings = self.settings
        if settings.model != "paper":
            return fit(evidence, settings.model)
        return fit(
            evidence,
            settings.model,
            engine=settings.engine,
            max_defects=settings.max_defects,
            size_shape=settings.size_shape,
            size_rate=settings.size_rate,
            grouped=settings.grouped,
            seed=settings.seed,
        )

    def reliability(self, posterior: Posterior, extra_inputs: float = 0) -> float:
        """The reliability at the user's threshold."""
        return float(posterior.reliability(**arguments(self.threshold), extra_inputs=extra_inputs))

    def risk_bound(self, posterior: Posterior) -> float:
        """The bound on risk at the user's confidence."""
        return float(posterior.risk_bound(self.settings.confidence))

    def inputs_needed(
        self, posterior: Posterior, threshold: Threshold | None = None, *, if_clean: bool = False
    ) -> int | None:
        """The further inputs that reach the user's confidence, by default at their threshold."""
        return posterior.inputs_needed(
            **arguments(threshold or self.threshold),
            confidence=self.settings.confidence,
            if_clean=if_clean,
        )
