"""Which of the repository's files each path in a report means.

A path and a file share an ending. What is left of each, such as `/app` and `backend/src`, is a
*mount*. The files of one report mostly share their mount, so the plain cases settle the others.
"""

import os
import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from ...errors import InputError
from ...text.wording import listed, quoted
from .report import Report

Parts = tuple[str, ...]
Key = tuple[str, str]

_INSTALLED = ("site-packages", "dist-packages")


class _Match(NamedTuple):
    file: Parts
    theirs: Parts
    """The path before the shared ending. With `ours` it is the mount."""
    ours: Parts

    @property
    def mount(self) -> tuple[Parts, Parts]:
        return self.theirs, self.ours

    @property
    def shared(self) -> int:
        return len(self.file) - len(self.ours)


def parts_of(path: str) -> Parts:
    """The names in a path from any system. The first is empty if the path is absolute."""
    if path.startswith("file:"):
        path = unquote(path.removeprefix("file:"))
    # As git's names arrive, even in a locale that is not UTF-8.
    path = os.fsdecode(path.encode("utf-8", "surrogateescape")) if os.name == "posix" else path
    path = re.sub(r"^/*[A-Za-z]:/|^/+", "/", path.replace("\\", "/"))
    return tuple(part for part in posixpath.normpath(path).rstrip("/").split("/") if part != ".")


def spellings(report: Report, path: str) -> list[Parts]:
    """The paths that an entry may stand for, under the report's roots."""
    if parts_of(path)[:1] == ("",) or not report.roots:
        return [parts_of(path)]
    return list(dict.fromkeys(parts_of(f"{root or '.'}/{path}") for root in report.roots))


def is_installed(path: Parts) -> bool:
    """Whether it is in a Python environment."""
    return any(name in path for name in _INSTALLED)


class Matcher:
    """Matches reports to one checkout."""

    def __init__(self, root: str, project: str, files: Iterable[str], tracked: Collection[str]):
        """`root` is absolute. The `project`'s folder and the files are given from there."""
        self._root, self._project, self._tracked = parts_of(root), parts_of(project), tracked
        self._files = {tuple(file.split("/")) for file in files}
        self._by_ending: dict[Parts, list[Parts]] = defaultdict(list)
        for file in self._files:
            for start in range(len(file)):
                self._by_ending[file[start:]].append(file)

    def match(self, report: Report, matters: Callable[[str], bool]) -> dict[Key, str]:
        """The file for each entry that has one. Doubt about a file that matters is an error."""
        keys = report.entries.keys()
        return self._match(
            report, {key: spellings(report, key[1]) for key in keys}, matters
        ) or self._match(report, {key: [parts_of(key[1])] for key in keys}, matters)

    def _match(
        self, report: Report, paths: dict[Key, list[Parts]], matters: Callable[[str], bool]
    ) -> dict[Key, str]:
        folder = parts_of(report.folder.as_posix())
        near = folder[len(self._root) :] if _is_under(folder, self._root) else self._project
        homes = {each[:end] for each in (near, self._project) for end in range(len(each) + 1)}
        options = {path: self._options(path, homes) for each in paths.values() for path in each}
        options = _plausible(options, homes, self._root)
        proven = {its[0].mount for its in options.values() if len(its) == 1}
        found = {}
        for key, spelled in paths.items():
            chosen = [self._best(options[path], proven, near, key[0]) for path in spelled]
            matches = _preferring([m for each in chosen for m in each], lambda m: m.ours in homes)
            files = sorted({"/".join(match.file) for match in matches})
            if len(files) == 1:
                found[key] = files[0]
            elif report.entries[key].ran and any(map(matters, files)):
                raise InputError(
                    report.name,
                    f"its {quoted(key[1])} could be any of {listed(files)}. Have the tool write "
                    "paths from the repository's root, or keep the report in its module's folder.",
                )
        return found

    def _options(self, path: Parts, homes: Collection[Parts]) -> list[_Match]:
        while path[:1] == ("..",):
            path = path[1:]
        if _is_under(path, self._root) and (file := path[len(self._root) :]) in self._files:
            return [_Match(file, self._root, ())]
        if "node_modules" in path:
            return []
        if is_installed(path):
            # A folder that is itself a package would have been installed too.
            start = max(at for at, name in enumerate(path, 1) if name in _INSTALLED)
            found = (_matched(path, file, len(path) - start) for file in self._ending(path[start:]))
            return [m for m in found if not m.ours or (*m.ours, "__init__.py") not in self._files]
        endings = [path[start:] for start in range(len(path))]
        longest = next(filter(None, map(self._ending, endings)), [])
        at_home = self._files.intersection(home + each for home in homes for each in endings)
        return [_matched(path, file) for file in sorted({*longest, *at_home})]

    def _ending(self, ending: Parts) -> list[Parts]:
        return self._by_ending.get(ending, [])

    def _best(
        self, options: list[_Match], proven: Collection[object], near: Parts, module: str
    ) -> list[_Match]:
        preferences: Sequence[Callable[[_Match], int]] = (
            lambda match: module in match.ours,
            lambda match: match.mount in proven,
            lambda match: match.shared,
            lambda match: _in_common(match.ours, near),
            lambda match: _in_common(match.ours, self._project),
            lambda match: _is_under(near, match.ours),
            lambda match: "/".join(match.file) in self._tracked,
        )
        for preference in preferences if options[1:] else ():
            options = _preferring(options, preference)
        return options


def _plausible(
    options: dict[Parts, list[_Match]], homes: Collection[Parts], root: Parts
) -> dict[Parts, list[_Match]]:
    """Without the files that only happen to end like a path, as another library's `utils.py`."""
    support = Counter(match.mount for its in options.values() for match in its)
    under = Counter(path[:end] for path in options for end in range(len(path)))
    strongest: Counter[Parts] = Counter({root: len(options) + 1})
    for (theirs, _), count in support.items():
        strongest[theirs] = max(strongest[theirs], count)

    def is_plausible(match: _Match) -> bool:
        theirs, count = match.theirs, support[match.mount]
        if not theirs or theirs == root or theirs[-1] in _INSTALLED:
            return True
        above = (theirs[:end] for end in range(len(theirs)))
        if match.shared == 1 and any(strongest[each] > count for each in above):
            return False
        is_usual = 2 * count > under[theirs] and (match.shared > 1 or count > 1)
        return match.ours in homes or is_usual

    return {path: list(filter(is_plausible, its)) for path, its in options.items()}


def _matched(path: Parts, file: Parts, shared: int = 0) -> _Match:
    shared = shared or _in_common(path[::-1], file[::-1])
    return _Match(file, path[:-shared], file[:-shared])


def _preferring(matches: list[_Match], merit: Callable[[_Match], int]) -> list[_Match]:
    best = max(map(merit, matches), default=0)
    return [match for match in matches if merit(match) == best]


def _in_common(one: Parts, other: Parts) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(one), len(other)))


def _is_under(path: Parts, folder: Parts) -> bool:
    return path[: len(folder)] == folder
