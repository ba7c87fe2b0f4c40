"""Open defects and untested changes as annotations, at their files and lines in the repository."""

from collections.abc import Collection, Sequence
from pathlib import PurePosixPath

from ..assessment.types import Defect, UntestedChange
from ..git.checkout import Checkout
from ..text.wording import clipped, counted, listed
from .runner import annotate

MOST_ANNOTATIONS = 7
"""GitHub shows ten errors from all of the action's steps together. A failed upload may need one,
and a failed save or gate two: ours, and the runner's for the exit status."""

_LONGEST_MESSAGE, _LONGEST_TITLE = 1000, 200


def annotate_defects(defects: Sequence[Defect], checkout: Checkout, known: Collection[str]) -> None:
    """Mark open defects. Those not in `known` come first, since this change brought them."""
    if not defects:
        return
    shown = sorted(defects, key=lambda defect: defect.id in known)
    if len(shown) > MOST_ANNOTATIONS:
        shown = shown[:MOST_ANNOTATIONS]
        rest = counted(len(defects) - len(shown), "more open defect is", "more open defects are")
        annotate("notice", f"{rest} in the report.")
    finder = FileFinder(checkout.tracked_files(), checkout.subfolder())
    for defect in shown:
        title = clipped(f"Open defect {defect.id}", _LONGEST_TITLE)
        annotate("error", _message(defect), title, **_place(defect, finder))


def annotate_untested(change: UntestedChange) -> None:
    """Mark the longest stretches that no test ran. Of ten warnings, other steps need some."""
    stretches = [(file, *lines) for file in change.files for lines in file.lines]
    stretches.sort(key=lambda each: each[1] - each[2])
    for file, first, last in stretches[:MOST_ANNOTATIONS]:
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        why = "" if file.in_coverage else " The coverage does not mention this file."
        place = {"file": file.path, "line": str(first), "endLine": str(last)}
        annotate("warning", f"No test ran the change on {lines}.{why}", "Untested change", **place)
    if rest := len(stretches[MOST_ANNOTATIONS:]):
        more = counted(rest, "more untested change is", "more untested changes are")
        annotate("notice", f"{more} in the report.")


def _message(defect: Defect) -> str:
    failure = defect.example.message if defect.example else ""
    parts = [failure or defect.title, f"Tests: {listed(defect.tests)}", defect.status_reason]
    return "\n".join(clipped(part, _LONGEST_MESSAGE) for part in parts if part)


def _place(defect: Defect, finder: "FileFinder") -> dict[str, str]:
    if not (defect.example and (file := finder.find(defect.example.file))):
        return {}
    return {"file": file} | ({"line": str(defect.example.line)} if defect.example.line else {})


class FileFinder:
    """Finds the repository's file that a path in a trace means."""

    def __init__(self, tracked: Sequence[str], working_folder: str) -> None:
        self._tracked, self._working_folder = tracked, PurePosixPath(working_folder)

    def find(self, path: str) -> str:
        """The one file that fits, or nothing: a mark on the wrong file is worse than none."""
        path = path.replace("\\", "/")
        for exact in (str(self._working_folder / path), path):
            if exact in self._tracked:
                return exact
        if "-packages/" in path or "node_modules/" in path:
            return ""
        # A trace may give less than the path, as a JVM's does, or more: a container's mount point.
        longer = [file for file in self._tracked if file.endswith(f"/{path}")]
        shorter = [file for file in self._tracked if path.endswith(f"/{file}")]
        return longer[0] if len(longer) == 1 else max(shorter, key=len, default="")
