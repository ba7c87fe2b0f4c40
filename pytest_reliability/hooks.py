"""The hooks through which readers, defect mappers and reporters plug in, built-in ones included.

docs/extending.md describes their arguments. This module lies below the code that calls the hooks,
so it cannot name all of their types.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import pluggy

from .errors import UsageError

_GROUP = "pytest_reliability"

hookimpl = pluggy.HookimplMarker(_GROUP)
"""Marks an extension's function as one of the hooks."""

_hookspec = pluggy.HookspecMarker(_GROUP)


class _Hooks:
    @_hookspec(firstresult=True)
    def reliability_read(self, source: Any) -> Sequence[Any] | None:
        """The runs in a `Source`, or None if it is not in your format."""

    @_hookspec(firstresult=True)
    def reliability_map_defects(self, result: Any) -> Sequence[str] | None:
        """The IDs of the defects behind a failed `Result`, or None to leave it to others."""

    @_hookspec(firstresult=True)
    def reliability_render(self, assessment: Any, format: str) -> str | None:
        """The report on an `Assessment` in that format, or None if the format is not yours."""


@cache
def plugin_manager(*built_in: object) -> pluggy.PluginManager:
    """The hooks of the installed extensions, and of the caller's own `built_in` plugins."""
    manager = _new_manager()
    for plugin in built_in:
        manager.register(plugin)
    for name, extension in _extensions():
        manager.register(extension, name)
    return manager


@cache
def _extensions() -> list[tuple[str, object]]:
    manager = _new_manager()
    try:
        manager.load_setuptools_entrypoints(_GROUP)
    except (ImportError, pluggy.PluginValidationError) as error:
        raise UsageError(f"an extension failed to load: {error}. Fix or uninstall it.") from error
    return manager.list_name_plugin()


def _new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager(_GROUP)
    manager.add_hookspecs(_Hooks)
    return manager
