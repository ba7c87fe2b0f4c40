"""The token for git and for GitHub's API."""

import os
import re

from ..errors import UsageError


def token() -> str:
    value = os.environ.get("PYTEST_RELIABILITY_TOKEN", "").strip()
    # Python's own complaint about a bad header would quote it.
    if not re.fullmatch(r"[!-~]*", value):
        raise UsageError("the token holds a space or a character that no token has. Set it again.")
    return value
