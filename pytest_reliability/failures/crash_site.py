"""Decides where in the product an exception came from, if it came from there at all."""

import re
from collections import Counter

from .messages import headline, steady, wording
from .traces.frames import Frame, Owner, Raised
from .traces.source_paths import module_of

_ASSERTION = re.compile(
    r"Assert|Expectation|Comparison|NotSatisfied|MultipleFailures|^(?:Failed|DocTestFailure)$"
)
_STRIKES_ANYWHERE = re.compile(r"TimedOut|OutOfMemory|MemoryError|KeyboardInterrupt|Deadline")
_RECURSION = ("RecursionError", "StackOverflowError")
_CHECKER = re.compile(r"(?:^|\.)_*(?:assert|check|verify|expect|require|ensure|compare_)")
_ASSERTING_CALL = re.compile(r"\bassert[_A-Z]|\.fail\(")
_RAISER = re.compile(
    r"(?:^|\.)_*(?:raise|throw|fail|abort|report|error)|(?:Error|Exception|_error|_exception)\b"
    r"|^(?:Preconditions|Validate|Asserts?|Checks?)\."
)
_WRAPPER = re.compile(r"_*(?:wrap(?:per|ped)?(?:_\w+)?|inner|decorated|getattr__)")
_UNREACHABLE_ERROR = re.compile(
    r"Connect(?:ion)?(?:Refused)?(?:Error|Exception)$|Connect(?:ion)?Timeout"
    r"|UnknownHost|NoRouteToHost|gaierror"
)
_UNREACHABLE_MESSAGE = re.compile(
    r"connection.refused|actively refused|econnrefused|enotfound|eai_again|name.not.resolved"
    r"|name or service not known|name resolution|no route to host|network is unreachable"
    r"|(?:could not|couldn't|cannot|can't|unable to|failed to) connect"
)
_SERVICE = re.compile(
    r"host='([\w.-]+)', port=(\d{1,5})|at \"([\w.-]+)\".{0,50}, port (\d{1,5})"
    r"|(?<![\w.-])([\w.-]++):(\d{2,5})\b|(?:://|ENOTFOUND |EAI_AGAIN )([\w.-]++)(?!:)()"
)
_FIRST_EPHEMERAL_PORT = 32768


def is_assertion(raised: Raised) -> bool:
    """Whether it is a check that failed, and not a crash."""
    return bool(_ASSERTION.search(raised.error)) or "expect(" in raised.message[:80]


def unreachable_service(raised: Raised) -> str | None:
    """The host and port that gave no answer ("" if unnamed), or None for any other failure."""
    message = headline(raised.message)
    unreachable = _UNREACHABLE_ERROR.search(raised.name) or _UNREACHABLE_MESSAGE.search(
        message.lower()
    )
    if not unreachable or is_assertion(raised):
        return None
    if not (found := _SERVICE.search(message)):
        return ""
    host, port = (part for part in found.groups() if part is not None)
    return f"{host}:{port}" if port and int(port) < _FIRST_EPHEMERAL_PORT else host


def crash_frame(raised: Raised) -> Frame | None:
    """The deepest product frame that does more than raise on its caller's behalf."""
    own = [frame for frame in raised.frames if frame.owner is not Owner.LIBRARY]
    if not own or own[0].owner is not Owner.PRODUCT or _STRIKES_ANYWHERE.search(raised.name):
        return None
    if is_assertion(raised):
        return own[0] if _is_own_assertion(raised) else None
    product = raised.owned_by(Owner.PRODUCT)
    if _is_recursion(raised):
        return _start_of_cycle(product)
    working = [frame for frame in product if not _WRAPPER.fullmatch(frame.function)]
    return next((frame for frame in working if not _only_raises(frame)), next(iter(working), None))


def site_of(raised: Raised, frame: Frame) -> tuple[str, ...]:
    """What names a crash site, however its line moves."""
    place = (raised.name, module_of(frame.path), frame.function)
    return place if _is_recursion(raised) else (*place, frame.statement or _opening(raised, frame))


def _is_own_assertion(raised: Raised) -> bool:
    """An invariant of the product's, as opposed to a test helper's check."""
    deepest = raised.frames[0]
    return (
        raised.name == "AssertionError"
        and deepest.owner is Owner.PRODUCT
        and not _ASSERTING_CALL.search(deepest.statement)
        and not _CHECKER.search(deepest.function)
        and not raised.message.startswith("assert ")  # pytest rewrites only test code.
    )


def _is_recursion(raised: Raised) -> bool:
    return raised.name in _RECURSION or raised.message.startswith("Maximum call stack")


def _start_of_cycle(frames: list[Frame]) -> Frame:
    """The stack can run out at any frame of the cycle, so take the first by name."""
    calls = Counter((frame.path, frame.function) for frame in frames)
    cycle = [frame for frame in frames if calls[frame.path, frame.function] > 1] or frames
    return min(cycle, key=lambda frame: (frame.function, frame.path, frame.line))


def _only_raises(frame: Frame) -> bool:
    named = _RAISER.search(frame.function) or _CHECKER.search(frame.function)
    return bool(named) and (frame.statement or "raise").startswith("raise")


def _opening(raised: Raised, frame: Frame) -> str:
    """Tells apart two crashes in one function, where the trace shows no source."""
    if raised.name == "NullPointerException" or frame.path.endswith(".py"):
        return ""  # These messages vary with the JVM's version, or with the input's type.
    message = steady(raised.message)
    if raised.name in ("TypeError", "ReferenceError"):
        return message  # JavaScript quotes names from the code here.
    return " ".join(wording(message)[:2])
