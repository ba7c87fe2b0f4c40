"""How many defects a green build still hides, and how much more testing is enough.

The names in `__all__` are the whole public Python API; every submodule is private.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING

# A checkout on `sys.path` shadows the installed package but lacks `reporters` and `templates`.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from .assessment.types import Assessment
    from .errors import ReliabilityError
    from .hooks import hookimpl
    from .model import fit
    from .model.distribution import Distribution, Summary
    from .model.evidence import Evidence
    from .model.posterior import Posterior
    from .runs.result import Failure, Outcome, Result
    from .runs.run import Run

__all__ = [
    "Assessment",
    "Distribution",
    "Evidence",
    "Failure",
    "Outcome",
    "Posterior",
    "ReliabilityError",
    "Result",
    "Run",
    "Summary",
    "fit",
    "hookimpl",
]

# pytest imports this package on every run, so names load on first use and numpy stays out.
_HOMES = {
    "Assessment": ".assessment.types",
    "Distribution": ".model.distribution",
    "Evidence": ".model.evidence",
    "Failure": ".runs.result",
    "Outcome": ".runs.result",
    "Posterior": ".model.posterior",
    "ReliabilityError": ".errors",
    "Result": ".runs.result",
    "Run": ".runs.run",
    "Summary": ".model.distribution",
    "fit": ".model",
    "hookimpl": ".hooks",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
