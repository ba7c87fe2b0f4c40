"""The time, as tests cannot alter it."""

import time
from functools import partial

# freezegun replaces every module's reference to the function itself.
now = partial(time.monotonic)
