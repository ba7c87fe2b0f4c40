"""A stack trace, whatever language it came from."""

from enum import Enum, auto
from typing import NamedTuple


class Owner(Enum):
    """Whose code a frame is in."""

    PRODUCT = auto()
    TESTS = auto()
    LIBRARY = auto()


class Frame(NamedTuple):
    """One call in a stack trace."""

    path: str
    line: int
    function: str = ""
    statement: str = ""
    owner: Owner = Owner.LIBRARY


class Raised(NamedTuple):
    """One exception, with its deepest frame first."""

    error: str
    message: str
    frames: list[Frame]
    mentioned: Frame | None = None
    """A place named by text that is no stack trace."""

    @property
    def name(self) -> str:
        """The type without its package, which some styles of trace leave out."""
        return self.error.rpartition(".")[2].rpartition("::")[2].rpartition("\\")[2]

    def wrapped_in(self, wrapper: "Raised") -> "Raised":
        """This exception with the rest of its stack, which its wrapper's trace holds."""
        return self._replace(frames=self.frames + wrapper.frames[:MAX_FRAMES])

    def owned_by(self, owner: Owner) -> list[Frame]:
        """Its frames in the product's code, the tests' or a library's."""
        return [frame for frame in self.frames if frame.owner is owner]


MAX_FRAMES = 200
"""The frames of one exception that are worth following."""

MAX_EXCEPTIONS = 20
"""The exceptions of one chain or group that are worth following."""
