"""`python -m benchmarks.speed [CASE...]`. Exits 1 if a target is missed."""

import argparse
import sys
import tempfile
from pathlib import Path

from .cases import commits, fit, history, million, plugin, report, scaling

CASES = {case.__name__: case for case in (fit, report, million, plugin, scaling, history, commits)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    names = parser.parse_args().cases or CASES
    if unknown := set(names) - CASES.keys():
        parser.error(f"unknown case {unknown.pop()}")
    print("| work | measured | target | met |\n|---|---|---|---|")
    is_missed = False
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            for row in CASES[name](Path(folder)):
                print(row, flush=True)
                is_missed |= not row.is_met
    return int(is_missed)


if __name__ == "__main__":
    sys.exit(main())
