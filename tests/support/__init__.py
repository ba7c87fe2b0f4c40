"""What several test modules share: drivers of the real product, samples and oracles."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell or system calls")
