"""The command as a process of its own."""

import gc
import os
import sys


def run() -> int:
    """Run the command, and return its exit status."""
    # A command is short and makes few cycles, so frequent collections only cost it time,
    # as does the last one, at exit.
    gc.set_threshold(500_000)
    # Our matrices are too small to repay the starting of threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .cli import main

    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(run())
