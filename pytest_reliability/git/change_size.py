"""Counting the lines that differ between two sets of the product's files."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from ..runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change
from .command import Git
from .product_files import HASH_DIGITS, MOST_READ, Files, ProductFiles, counted
from .working_tree import SECONDS

# Spelt out, so that the user's settings cannot alter a size.
_DIFF = (
    *("diff", "--no-index", "--numstat", "--find-renames", "-l1000", "--diff-algorithm=myers"),
    *("--no-ext-diff", "--no-textconv", "--text"),
)


def change_between(product: ProductFiles, before: Files, after: Files) -> Change:
    """The lines added and deleted. It is 0 only if the same contents count on both sides."""
    before, after = _differing(before, after)
    if sum(each.size for side in (before, after) for each in side.values()) > 2 * MOST_READ:
        return UNKNOWN_SIZE
    sides = _differing(*(product.read(side, with_lines=True) for side in (before, after)))
    if not any(sides):
        return NO_CHANGE
    # What is text on one side alone is not compared at all.
    unsized = {name for side in sides for name, each in side.items() if each.lines is None}
    texts = [{n: each.lines or "" for n, each in s.items() if n not in unsized} for s in sides]
    if not any(texts):
        return UNKNOWN_SIZE
    lines = _lines_changed(*texts)
    # An empty file, or a line's end, is still a change.
    return UNKNOWN_SIZE if lines is None else Change(max(lines, 1), bool(unsized))


def _differing(before: Files, after: Files) -> tuple[Files, Files]:
    """The counted files of each side whose content the other side lacks, under any name."""
    before, after = counted(before), counted(after)
    same = {n for n, its in before.items() if n in after and after[n].identity == its.identity}
    before, after = ({n: side[n] for n in sorted(side.keys() - same)} for side in (before, after))
    return _unmatched(before, after), _unmatched(after, before)


def _unmatched(files: Files, others: Files) -> Files:
    spare = Counter((each.role, each.identity) for each in others.values())
    kept = {}
    for name, file in files.items():
        spare[file.role, file.identity] -= 1
        if spare[file.role, file.identity] < 0:
            kept[name] = file
    return kept


def _lines_changed(before: dict[str, str], after: dict[str, str]) -> int | None:
    """git compares the hashes of the lines, since an earlier run's edits are kept only as those."""
    numbers = {name: str(number) for number, name in enumerate(before | after)}
    with TemporaryDirectory(prefix="pytest-reliability-", ignore_cleanup_errors=True) as name:
        for side, files in (("a", before), ("b", after)):
            Path(name, side).mkdir()
            for path, hashes in files.items():
                starts = range(0, len(hashes), HASH_DIGITS)
                text = "".join(f"{hashes[at : at + HASH_DIGITS]}\n" for at in starts)
                Path(name, side, numbers[path]).write_bytes(text.encode())
        # It exits with 1 for a difference, as it does for some failures.
        listing = Git(Path(name), seconds=SECONDS).text(*_DIFF, "a", "b", check=False)
    counts = [int(each) for line in listing.splitlines() for each in line.split("\t")[:2]]
    return sum(counts) if counts or before == after else None
