"""The statistics: evidence in, a posterior out. Nothing here reads or writes a file."""

from ..errors import UsageError
from .evidence import Evidence
from .posterior import Posterior


def fit(
    evidence: Evidence,
    model: str = "robust",
    *,
    engine: str = "exact",
    max_defects: int | None = None,
    size_shape: float = 0.5,
    size_rate: float = 0.01,
    grouped: bool = False,
    seed: int = 0,
) -> Posterior:
    """Fit `robust` or `paper`. The keyword arguments belong to the paper's model."""
    raise UsageError(f"unknown model {model!r}: use 'robust' or 'paper'")
