"""Reads JVM stack traces: Java, Kotlin, Groovy and Scala."""

import re
from functools import lru_cache

from .frames import MAX_EXCEPTIONS, MAX_FRAMES, Frame, Owner, Raised

_FRAME = re.compile(
    r"\n[ \t]*+at ([^\n(]++)\((\w[\w$-]*+\.(?:java|kts?|groovy|scala|clj))(?::(\d{1,9}))?\)"
)
_CAUSE = re.compile(r"\n *+Caused by: ")
_SUPPRESSED = re.compile(r"\n[ \t]++Suppressed: ")
_HEADER = re.compile(r"\s*+((?:[\w$]++\.)*+[A-Z][\w$]*+)(?:: ?|$)", re.M)
_PLATFORM = (
    *("java.", "javax.", "jakarta.", "jdk.", "sun.", "com.sun.", "kotlin.", "kotlinx.", "scala."),
    *("groovy.", "org.codehaus.groovy.", "org.apache.groovy.", "worker.org.gradle.", "org.gradle."),
    *("junit.", "org.junit.", "org.testng.", "org.spockframework.", "org.opentest4j."),
    *("org.hamcrest.", "org.assertj.", "org.mockito.", "io.kotest.", "org.scalatest."),
    *("org.apache.tools.ant.", "org.apache.maven.surefire."),
)
_TEST_CLASS = re.compile(r"^Test[A-Z\d_]|(?:Tests?|TestCase|TestBase|TestUtils?|IT|Spec)(?:Kt)?$")
_GENERATED = re.compile(r"^lambda\$|\$(?:lambda|default|suspendImpl)\b.*|\$\d+|_closure\d+")
_SHARED_DOMAINS = frozenset({"org.apache", "com.github", "io.github", "org.eclipse", "com.google"})


def parse(text: str, suite: str) -> list[Raised]:
    """The root cause, with the frames of the exceptions that wrap it."""
    if not _FRAME.search(text):
        return []
    sections = _CAUSE.split(text)[-MAX_EXCEPTIONS:]
    calls = [_FRAME.findall(_SUPPRESSED.split(section, 1)[0]) for section in sections]
    stack = [call for section in reversed(calls) for call in section[:MAX_FRAMES]]
    stack[1:] = [call for call in stack[1:] if not call[0].startswith(_PLATFORM)]
    test_class = _test_class([call[0] for call in stack], suite)
    frames = [_frame(*call, test_class) for call in stack]
    return [Raised(*_header(sections[-1]), frames)]


def _header(section: str) -> tuple[str, str]:
    report = section.partition("\n\tat ")[0]
    if first_frame := _FRAME.search(report):
        report = report[: first_frame.start()]
    found = _HEADER.match(report)
    return (found[1], report[found.end() :].strip()) if found else ("", report.strip())


def _test_class(calls: list[str], suite: str) -> str:
    """The suite, or where that is only a display name, the outermost class named like a test."""
    if "." in suite and " " not in suite:
        return suite.partition("$")[0]
    classes = [_split(call)[0].partition("$")[0] for call in reversed(calls)]
    return next((name for name in classes if _TEST_CLASS.search(name.rpartition(".")[2])), suite)


def _split(call: str) -> tuple[str, str]:
    """The class and the method, without the loader and module that may come first."""
    qualified, _, method = call.rpartition("/")[2].rpartition(".")
    return qualified, method


@lru_cache(maxsize=4096)
def _frame(call: str, file: str, line: str, test_class: str) -> Frame:
    qualified, method = _split(call)
    package, _, name = qualified.rpartition(".")
    path = f"{package.replace('.', '/')}/{file}" if package else file
    function = f"{_GENERATED.sub('', name)}.{_GENERATED.sub('', method)}"
    return Frame(path, int(line or 0), function, "", _owner(qualified, test_class))


def _owner(qualified: str, test_class: str) -> Owner:
    outer = qualified.partition("$")[0]
    if outer == test_class:
        return Owner.TESTS
    if qualified.startswith(_PLATFORM) or not qualified.startswith(_organisation(test_class)):
        return Owner.LIBRARY
    return Owner.TESTS if _TEST_CLASS.search(outer.rpartition(".")[2]) else Owner.PRODUCT


def _organisation(test_class: str) -> str:
    """The start of the test's package, which the product's packages share."""
    parts = test_class.split(".")[:-1]
    reversed_domain = bool(parts) and len(parts[0]) <= 3
    length = 3 if ".".join(parts[:2]) in _SHARED_DOMAINS else 2 if reversed_domain else 1
    return "".join(f"{part}." for part in parts[:length])
