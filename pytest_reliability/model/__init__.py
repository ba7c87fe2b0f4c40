"""The statistics: evidence in, a posterior out. Nothing here reads or writes a file."""

from ..errors import UsageError
from .evidence import Evidence
from .paper.prior import Prior
from .posterior import Posterior


def fit(
    evidence: Evidence,
    model: str = "robust",
    *,
    engine: str = "exact",
    max_defects: int | None = None,
    size_shape: float = Prior.size_shape,
    size_rate: float = Prior.size_rate,
    grouped: bool = False,
    seed: int = 0,
) -> Posterior:
    """Fit `robust` or `paper`. The keyword arguments belong to the paper's model."""
    if engine not in ("exact", "mcmc"):
        raise UsageError(f"unknown engine {engine!r}: use 'exact' or 'mcmc'")
    if model == "paper":
        return _fit_paper(
            evidence, Prior(max_defects, size_shape, size_rate), engine, grouped, seed
        )
    if model != "robust":
        raise UsageError(f"unknown model {model!r}: use 'robust' or 'paper'")
    _refuse_for_robust(
        engine=engine != "exact",
        max_defects=max_defects is not None,
        size_shape=size_shape != Prior.size_shape,
        size_rate=size_rate != Prior.size_rate,
        grouped=grouped,
        seed=seed != 0,
    )
    from .robust.posterior import RobustPosterior

    return RobustPosterior(evidence)


def _fit_paper(
    evidence: Evidence, prior: Prior, engine: str, grouped: bool, seed: int
) -> Posterior:
    if engine == "mcmc":
        return _sample(evidence, prior, grouped, seed)
    from .paper.exact import PaperPosterior
    from .paper.grouped import GroupedPosterior

    return (GroupedPosterior if grouped else PaperPosterior)(evidence, prior)


def _sample(evidence: Evidence, prior: Prior, grouped: bool, seed: int) -> Posterior:
    try:
        import numba  # noqa: F401
    except ImportError as error:
        raise UsageError(
            f"the engine 'mcmc' needs numba ({error}): run `pip install numba`, or "
            "`pip install '.[mcmc]'` in a checkout of pytest-reliability"
        ) from error
    from .paper.mcmc.posterior import SampledPosterior

    return SampledPosterior(evidence, prior, grouped=grouped, seed=seed)


def _refuse_for_robust(**given: bool) -> None:
    if names := [name for name, is_given in given.items() if is_given]:
        raise UsageError(
            f"only the paper's model takes {', '.join(names)}: "
            "choose the model 'paper', or leave that out"
        )
