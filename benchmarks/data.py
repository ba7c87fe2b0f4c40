"""Where the benchmarks find the outside data, which is not part of the project."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def data_folder() -> Path:
    folder = Path(os.environ.get("RELIABILITY_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        sys.exit("skipped: no outside data. Set RELIABILITY_DATA to its folder.")
    return folder.resolve()
