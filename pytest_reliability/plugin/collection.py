"""What a session collected, and which of those tests it left to other shards.

Under xdist only the workers collect, so each tells the controller as it ends.
"""

import inspect
from collections.abc import Sequence
from typing import Any

import pytest

from .faults import Faults
from .marks import is_repeated_copy
from .reports import as_text
from .selection import is_chosen, splitter

_LEFT_OUT, _HAS_REMOVED, _PROPERTIES = (
    f"reliability_{name}" for name in ("left_out", "has_removed", "properties")
)
# The functions of pytest's own that deselect tests, by their modules and names.
_FILTERS = {
    ("_pytest.mark", "deselect_by_keyword"): "-k",
    ("_pytest.mark", "deselect_by_mark"): "-m",
    ("_pytest.main", "pytest_collection_modifyitems"): "--deselect",
}

Properties = Sequence[tuple[str, str]]


class Collection:
    """Listens to the collection, in this process or through its workers."""

    def __init__(self, config: pytest.Config, faults: Faults, *, is_shard: bool) -> None:
        self._config, self._faults, self._is_shard = config, faults, is_shard
        self._splitter = splitter(config)[0]
        self._found: set[pytest.Item] = set()
        self._filtered: dict[str, set[pytest.Item]] = {}
        """What was deselected: by each of pytest's options, and under "" by other means."""
        self._split_off: set[pytest.Item] | None = None
        """What the splitter left to other shards, if it says."""
        self.selected: list[str] = []
        """The node IDs of the tests that should run. Two tests can share one."""
        self.left_out: set[str] = set()
        self.has_removed = False
        """Whether any collected test was taken out."""
        self.properties: dict[str, Properties] = {}
        """Those that workers gave to tests, since the report of a crash carries none."""

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """Note every test. Some plugins take tests out without a word."""
        self._found.add(item)

    def pytest_deselected(self, items: Sequence[pytest.Item]) -> None:
        """Note tests that a filter took out, unlike those that a splitter left to other shards."""
        with self._faults:
            module, function = _hook_caller()
            if self._splitter and module.startswith(self._splitter):
                self._split_off = set(items)
            else:
                option = _FILTERS.get((module, function), "")
                self._filtered.setdefault(option, set()).update(items)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Note the tests that should run, and those that other shards should."""
        with self._faults:
            self.selected = [item.nodeid for item in session.items]
            removed = self._found.difference(session.items)
            self.has_removed = bool(removed)
            if self._is_shard:
                left = self._left_to_others(removed)
                self.left_out = {item.nodeid for item in left if not is_repeated_copy(item)}
            if (output := getattr(self._config, "workeroutput", None)) is not None:
                output[_LEFT_OUT], output[_HAS_REMOVED] = list(self.left_out), self.has_removed
                output[_PROPERTIES] = {
                    item.nodeid: as_text(item.user_properties)
                    for item in session.items
                    if item.user_properties
                }

    def _left_to_others(self, removed: set[pytest.Item]) -> set[pytest.Item]:
        """The tests that were taken out by what made the shard, and not by a filter beside it."""
        if self._split_off is not None:
            return self._split_off
        filtered = dict(self._filtered)
        if not self._splitter:
            filtered.pop("", None)
            is_cut_by_plugin = bool(removed.difference(*filtered.values()))
            if not is_cut_by_plugin:
                filtered = {o: ids for o, ids in filtered.items() if not is_chosen(self._config, o)}
        return removed.difference(*filtered.values())

    @pytest.hookimpl(optionalhook=True, tryfirst=True)
    def pytest_xdist_node_collection_finished(self, ids: Sequence[str]) -> None:
        """Note the tests that a worker will share in."""
        self.selected = self.selected or list(ids)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        """Hear what a worker collected."""
        if _LEFT_OUT in (output := getattr(node, "workeroutput", {})):
            self.left_out, self.has_removed = set(output[_LEFT_OUT]), output[_HAS_REMOVED]
            self.properties = output[_PROPERTIES]


def _hook_caller() -> tuple[str, str]:
    """The module and the function that called the hook. `pytest_deselected` is not told."""
    frame = inspect.currentframe()
    while frame:
        module = frame.f_globals.get("__name__", "")
        if module != __name__ and not module.startswith("pluggy."):
            return module, frame.f_code.co_name
        frame = frame.f_back
    return "", ""
