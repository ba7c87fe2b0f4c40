"""The hooks through which readers, defect mappers and reporters plug in, built-in ones included."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import pluggy

from .errors import UsageError

if TYPE_CHECKING:
    from .assessment.types import Assessment
    from .readers.source import Source
    from .runs.result import Result
    from .runs.run import Run

GROUP = "pytest_reliability"

hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)


class Hooks:
    @_hookspec(firstresult=True)
    def reliability_read(self, source: "Source") -> "Sequence[Run] | None":
        """The runs in a file, or None if it is not in your format."""

    @_hookspec(firstresult=True)
    def reliability_map_defects(self, result: "Result") -> Sequence[str] | None:
        """The IDs of the defects behind a failed result, or None to leave it to others."""

    @_hookspec(firstresult=True)
    def reliability_render(self, assessment: "Assessment", format: str) -> str | None:
        """The report in that format, or None if the format is not yours."""


@cache
def plugin_manager() -> pluggy.PluginManager:
    from . import readers
    from .defects import named

    manager = pluggy.PluginManager(GROUP)
    manager.add_hookspecs(Hooks)
    manager.register(readers)
    manager.register(named)
    try:
        manager.load_setuptools_entrypoints(GROUP)
    except (ImportError, pluggy.PluginValidationError) as error:
        raise UsageError(f"an extension failed to load: {error}. Fix or uninstall it.") from error
    return manager
