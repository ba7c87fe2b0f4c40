"""Reads JavaScript stack traces: V8's, and those that Jest, Vitest, Mocha and Playwright print."""

import re

from .frames import MAX_EXCEPTIONS, MAX_FRAMES, Frame, Raised

_FRAME = re.compile(r"^[ \t]*+(at|\u276f) (.{1,500}):(\d{1,9}):\d++\)?(?: \{)?[ \t]*$", re.M)
_CAUSE = re.compile(r"^[ \t]*+(?:\[cause\]|Caused by|[Cc]ause): *+", re.M)
_HEADER = re.compile(r"^[ \t]*+(\w*+(?<=Error)|\w*+(?<=Exception))(?: \[\w+\])?(?:: ?|$)", re.M)
_PARTICULAR = re.compile(r"\n[ \t]*+((?:Locator|Expected|Received)[\w ]{0,20}: .*)")
_RECEIVER = re.compile(r"^(?:async |new )*(?:(?:Object|Module|Context|Function|exports)\.)*")


def parse(text: str) -> list[Raised]:
    """The root cause, with the frames of the errors that wrap it."""
    if not _FRAME.search(text):
        return []
    *wrappers, root = map(_error, _CAUSE.split(text)[-MAX_EXCEPTIONS:])
    for wrapper in reversed(wrappers):
        root = root.wrapped_in(wrapper)
    return [root]


def _error(section: str) -> Raised:
    calls = list(_FRAME.finditer(section))[:MAX_FRAMES]
    report = section[: calls[0].start()] if calls else section
    frames = [_frame(call[1], call[2], int(call[3])) for call in calls]
    if found := _HEADER.search(report):
        return Raised(found[1], _summary(report[found.end() :]), frames)
    return Raised("", report.strip(), frames)


def _summary(message: str) -> str:
    """Jest and Playwright start every message alike, and give the particulars further down."""
    return " ".join([message.strip().partition("\n")[0], *_PARTICULAR.findall(message)[:3]])


def _frame(marker: str, call: str, line: int) -> Frame:
    """V8 writes `at function (path)` or `at path`; Vitest leaves the brackets out."""
    function, separator, path = call.partition(" (" if marker == "at" else " ")
    if not separator:
        function, path = "", call.removeprefix("async ")
    function = _RECEIVER.sub("", function).partition(" [as ")[0]
    return Frame(path.partition("?")[0], line, "" if "<anonymous>" in function else function)
