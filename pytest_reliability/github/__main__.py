"""The steps of action.yml, which alone calls this: `python -m pytest_reliability.github STEP`."""

import sys
from importlib import import_module

from ..errors import BAD_INPUT, ReliabilityError
from .runner import annotate


def main(step: str) -> int:
    """Run one step, and return its exit status."""
    try:
        import_module(f".{step}_step", __package__).run()
    except ReliabilityError as error:
        annotate("error", str(error))
        return BAD_INPUT
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
