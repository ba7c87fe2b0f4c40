"""Reads Python tracebacks: the interpreter's own and each of pytest's styles."""

import re

from .frames import MAX_EXCEPTIONS, MAX_FRAMES, Frame, Raised

_RECOGNISED = re.compile(r'^[ |]*+(?:E |File "|\S[^\n:]{0,300}+(?<=\.py):\d+: (?:in |\w+$))', re.M)
_LINK = re.compile(r"\n(The above exception was the direct cause|During handling of the above).*")
_GROUP_MEMBER = re.compile(r"^ *+(?:\+-)?\+-++ \d+ -+$", re.M)
_GROUP_MARGIN = re.compile(r"^ *+(?:\+-++$|[|+] ?)", re.M)
_NATIVE_HEADING = "Traceback (most recent call last):"
_SYNTAX_ERRORS = ("SyntaxError", "IndentationError", "TabError")
_NATIVE_FRAME = re.compile(
    r'^ *+File "([^"\n]++)", line (\d{1,9})(?:, in (.*))?(?:\n {4,}+(?!File ")(.*))?', re.M
)
_UNINDENTED = re.compile(r"^\S", re.M)
_PYTEST_LINE = re.compile(
    r"^ *+(?:E(?: ++(?P<error>.*))?"
    r"|>(?P<indent> ++)(?P<statement>.*)"
    r"|(?:async )?def (?P<definition>\w+).*"
    r"|(?P<hider>__tracebackhide__ = True).*"
    r"|(?P<path>(?:[A-Za-z]:)?[^\n:=]++):(?P<line>\d{1,9}):"
    r"(?: in (?P<function>\S+)(?=\n *+(?P<source>.*)|)| \w*)?)$",
    re.M,
)
# A long entry's arguments and locals, or the locals that follow a short entry.
_VARIABLES = re.compile(
    r"^(?:(?P<entry>(?!E ).*: in \S++\n.*+\n(?: ++\^++\n)?+(?:E .*+\n)*+) {8})?\w++ ++= .*+"
    r"(?:\n(?!_ _ | {4}def |\S[^\n:]*+:\d++: ).++)*+",
    re.M,
)
_EXCEPTION = re.compile(r"([A-Za-z_][\w.<>]*+)(?::\s|:?$)")
_UNRAISED_CLASS = re.compile(r"(?<=^DID NOT RAISE )<class '(?:[^']*\.)?(\w++)'>")
_DEFINITION = re.compile(r"(?:async )?def (\w+)")
_DEFINITION_BODY = 7
"""The spaces after `>` that put a statement inside a function, in the long style."""
_OWN_HIDER = " " * 8 + "__tracebackhide__"


def parse(text: str) -> list[Raised]:
    """The exception that failed the test, then any others that were in flight or beside it."""
    if not _RECOGNISED.search(text):
        return []
    if text.rstrip().endswith(": DocTestFailure"):
        return [_doctest_failure(text)]
    if text.rstrip().endswith(": UnexpectedException"):
        text = text.rstrip().rpartition("\n")[0]  # A doctest's place, and no part of the error.
    if "+-+-" not in text:
        return _chain(text)
    whole, *members = (
        _chain(_GROUP_MARGIN.sub("", part)) for part in _GROUP_MEMBER.split(text)[:MAX_EXCEPTIONS]
    )
    leaves = [chain[0] for chain in members if not chain[0].error.endswith("ExceptionGroup")]
    # Concurrent tasks fail in any order.
    leaves.sort(key=lambda raised: (raised.error, [frame.function for frame in raised.frames]))
    return [raised.wrapped_in(whole[0]) for raised in leaves] or whole


def split_exception(line: str) -> tuple[str, str]:
    """The type and the message in "KeyError: 'a'". A bare `assert` has only a message."""
    if found := _EXCEPTION.match(line):
        # Later versions of pytest give only the name of the class.
        return found[1], _UNRAISED_CLASS.sub(r"\1", line[found.end() :])
    return ("AssertionError" if line.startswith("assert ") else ""), line


def _doctest_failure(text: str) -> Raised:
    shown, _, place = text.rstrip().removesuffix(": DocTestFailure").rpartition("\n")
    path, _, line = place.rpartition(":")
    example = shown.rpartition(">>> ")[2].partition("\n")[0]
    frame = Frame(path, int(line) if re.fullmatch("[0-9]{1,9}", line) else 0, "", example)
    return Raised("DocTestFailure", f"wrong output from {example!r}", [frame])


def _chain(text: str) -> list[Raised]:
    first, *rest = _LINK.split(text)[-2 * MAX_EXCEPTIONS - 1 :]
    chain = [_exception(first)]
    for link, section in zip(rest[::2], rest[1::2], strict=True):
        raised = _exception(section)
        if raised.frames and not chain[0].frames:
            chain = [raised]  # Its cause was made, but never raised.
        elif not link.startswith("During"):
            chain[0] = chain[0].wrapped_in(raised)
        elif raised.frames and raised.frames[0].statement.startswith("raise"):
            chain.insert(0, raised)  # Perhaps a wrapper that lacks its `from`.
        else:
            chain = [raised]  # The handler broke, whatever it was handling.
    return chain


def _exception(section: str) -> Raised:
    is_native = section.lstrip().startswith(_NATIVE_HEADING)
    frames, report = ([], "") if is_native else _pytest_style(section)
    if not report and 'File "' in section:
        frames, report = _native_style(section)
    frames = [frame for frame in frames if not _is_hook_wrapper(frame)]
    del frames[MAX_FRAMES // 2 : -MAX_FRAMES // 2]
    return Raised(*split_exception(report), _tidied(frames)[::-1])


def _is_hook_wrapper(frame: Frame) -> bool:
    """Failures only pass through these, and only some styles show them."""
    return frame.function.startswith("pytest_") and "yield" in frame.statement


def _tidied(frames: list[Frame]) -> list[Frame]:
    """A comprehension goes by its function's name, as it does from Python 3.12 on."""
    tidy: list[Frame] = []
    for path, line, function, statement, _ in frames:
        if not function and tidy and tidy[-1].path == path:
            function = tidy[-1].function
        tidy.append(Frame(path, line, function, "" if statement in ("???", "...") else statement))
    return tidy


def _native_style(section: str) -> tuple[list[Frame], str]:
    frames: list[Frame] = []
    end, is_call = 0, True
    for found in _NATIVE_FRAME.finditer(section):
        if frames and _UNINDENTED.search(section, end, found.start()):
            break  # The message quotes another traceback.
        frames.append(Frame(found[1], int(found[2]), _named(found[3]), (found[4] or "").strip()))
        end, is_call = found.end(), bool(found[3])
    start = _UNINDENTED.search(section, end)
    report = section[start.start() :].strip() if start else ""
    if not is_call and report.startswith(_SYNTAX_ERRORS) and len(frames) > 1:
        frames.pop()  # The offending source, which the other styles count as the message.
    return frames, report


def _pytest_style(section: str) -> tuple[list[Frame], str]:
    """A short entry starts with its location. A long one ends with it, and names no function."""
    frames: list[Frame] = []
    report: list[str] = []
    function, statement, is_hidden = "", "", False
    for found in _marked_lines(section):
        if found["error"]:
            report.append(found["error"])
        elif found["hider"]:
            is_hidden = True  # Only --full-trace shows such a frame.
        elif found["definition"]:
            function = function or found["definition"]
        elif found["statement"]:
            statement = found["statement"].strip()
            if len(found["indent"]) < _DEFINITION_BODY:
                function = heading[1] if (heading := _DEFINITION.match(statement)) else ""
        elif found["path"] and (found["function"] or statement):
            frames += [] if is_hidden else [_entry(found, function, statement)]
            function, statement, is_hidden = "", "", False
    return frames, "\n".join(_from_exception(report))


def _entry(location: re.Match[str], function: str, statement: str) -> Frame:
    if location["function"]:
        function, statement = _named(location["function"]), (location["source"] or "").strip()
    return Frame(location["path"], int(location["line"]), function, statement)


def _marked_lines(section: str) -> list[re.Match[str]]:
    """Indented, `E` and `>` are source code, unless a tool has indented the whole report."""
    if " = " in section:
        section = _VARIABLES.sub(r"\g<entry>", section)  # Their values may look like anything.
    lines = list(_PYTEST_LINE.finditer(section))
    if "\nE " not in section:
        return lines
    return [found for found in lines if _is_source(found) or not found[0].startswith(" ")]


def _is_source(line: re.Match[str]) -> bool:
    return bool(line["definition"]) or line[0].startswith(_OWN_HIDER)


def _from_exception(report: list[str]) -> list[str]:
    """A syntax error's report shows the offending source first."""
    if report and report[0].startswith('File "'):
        return report[-1:]
    return report


def _named(function: str | None) -> str:
    """Lambdas, comprehensions and modules are nameless, as the long style leaves them."""
    return "" if not function or function.startswith("<") else function.strip()
