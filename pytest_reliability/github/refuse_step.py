"""Failing for coverage that could not be used, once the job's results are uploaded and saved."""

import os

from ..errors import UsageError


def run() -> None:
    """Raise the error that the report step met."""
    raise UsageError(f"{os.environ['RELIABILITY_COVERAGE_ERROR']} The test results are kept.")
