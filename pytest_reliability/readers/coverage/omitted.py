"""The files that Jest, nyc, c8 and JaCoCo are told to leave out, where that is written as data.

A configuration that cannot be read omits nothing, so the gate errs towards blocking.
"""

import json
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from .source_text import language_of

_NODE_FILES = ("jest.config.json", ".nycrc", ".nycrc.json", ".c8rc", ".c8rc.json")
_JACOCO_PLUGIN = re.compile(r"<artifactId>jacoco-maven-plugin<.*?</plugin>", re.DOTALL)
_IN_GLOB = {
    "**/": "(?:.*/)?",
    "**": ".*",
    "*": "[^/]*",
    "?": "[^/]",
    "{": "(?:",
    ",": "|",
    "}": ")",
}


class OtherTools:
    """The configuration in a checkout. It applies to the folder that holds it, and those below."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._text = cache(self._read)

    def omits(self, path: str) -> bool:
        """Whether any of it leaves out this file, which is given from the root."""
        ask = {"JavaScript": self._node_omits, "JVM": self._maven_omits}.get(language_of(path))
        parts = path.split("/")
        for depth in range(len(parts)) if ask else ():
            with suppress(ValueError, TypeError, AttributeError, re.error):
                if ask and ask("/".join(parts[:depth]), "/".join(parts[depth:])):
                    return True
        return False

    def _node_omits(self, folder: str, path: str) -> bool:
        for settings in self._node_settings(folder):
            globs = [*_list(settings, "collectCoverageFrom"), *_list(settings, "include")]
            wanted = [glob for glob in globs if not glob.startswith("!")]
            unwanted = [*(g[1:] for g in globs if g not in wanted), *_list(settings, "exclude")]
            patterns = _list(settings, "coveragePathIgnorePatterns")
            if (
                (wanted and not any(_matches(glob, path) for glob in wanted))
                or any(_matches(glob, path) for glob in unwanted)
                or any(re.search(each.replace("<rootDir>", "^"), f"/{path}") for each in patterns)
            ):
                return True
        return False

    def _node_settings(self, folder: str) -> Iterator[Any]:
        package = json.loads(self._text(folder, "package.json") or "{}")
        yield from (package.get(tool, {}) for tool in ("jest", "nyc", "c8"))
        yield from (json.loads(self._text(folder, name) or "{}") for name in _NODE_FILES)

    def _maven_omits(self, folder: str, path: str) -> bool:
        pom = re.sub(r"<!--.*?-->", "", self._text(folder, "pom.xml"), flags=re.DOTALL)
        # The excludes of its `check` rules leave the report as it is.
        plugin = re.sub(r"(?s)<rules>.*?</rules>", "", "".join(_JACOCO_PLUGIN.findall(pom)))
        name = re.sub(r"^(.*/)?src/main/\w+/", "", posixpath.splitext(path)[0])
        globs = re.findall(r"<exclude>\s*(.*?)\s*</exclude>", plugin)
        return any(_matches(glob, each) for glob in globs for each in (name, f"{name}.class"))

    def _read(self, folder: str, name: str) -> str:
        try:
            return (self._root / folder / name).read_text("utf-8-sig", "replace")
        except OSError:
            return ""


def _list(settings: Any, key: str) -> list[str]:
    value = settings.get(key) or []
    return [value] if isinstance(value, str) else list(value)


def _matches(glob: str, path: str) -> bool:
    """A glob that names a folder means all that is in it."""
    pieces = re.findall(r"\*\*/?|.", glob.removeprefix("<rootDir>/").removeprefix("./").rstrip("/"))
    pattern = "".join(_IN_GLOB.get(piece) or re.escape(piece) for piece in pieces)
    return re.fullmatch(f"(?:{pattern})(?:/.*)?", path) is not None
