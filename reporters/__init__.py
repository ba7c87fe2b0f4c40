"""The built-in reporters: one module for each format, loaded only when it is asked for."""

from importlib import import_module

from pytest_reliability import Assessment, hookimpl

_MODULES = {
    "badge": ".badge",
    "gate": ".gate",
    "html": ".html",
    "json": ".json",
    "junit": ".junit",
    "markdown": ".markdown",
    "terminal": ".terminal",
}


@hookimpl(trylast=True)
def reliability_render(assessment: Assessment, format: str) -> str | None:
    """The report in one of our own formats. An extension may take the format first."""
    if format not in _MODULES:
        return None
    report: str = import_module(_MODULES[format], __name__).render(assessment)
    return report
