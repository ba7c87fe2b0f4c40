"""What is installed beside the project."""

import sys
from pathlib import Path

from ...failures.signature import digest


def packages_digest() -> str:
    """It changes with Python's version, or any package's. Folders' names are quick to read."""
    folders = (each for place in sys.path for each in Path(place).glob("*.dist-info"))
    return digest(sys.version, *sorted({each.name for each in folders}))
