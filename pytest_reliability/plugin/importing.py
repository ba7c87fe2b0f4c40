"""Loading the rest of the package cheaply, from inside pytest."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quick_imports() -> Iterator[None]:
    """Spare our modules costs that together would exceed the work that they do.

    pytest rewrites the assertions in all of a plugin's package, and so ignores its compiled
    files. And each garbage collection that an import sets off walks the whole test session.
    docs/benchmarks.md has the figures.
    """
    finders = list(enumerate(sys.meta_path))
    rewriters = [(at, f) for at, f in finders if type(f).__name__ == "AssertionRewritingHook"]
    was_collecting = gc.isenabled()
    for _, finder in rewriters:
        sys.meta_path.remove(finder)
    gc.disable()
    try:
        yield
    finally:
        for at, finder in rewriters:
            sys.meta_path.insert(at, finder)
        if was_collecting:
            gc.enable()
