"""pytest's ways of naming tests and outcomes, for the plugin and the JUnit reader alike."""

import re

_XDIST_GROUP = re.compile(r"([\w.]+(?:\[.*\])?)@[^\]]+", re.DOTALL)
_XPASS = ("[XPASS(strict)]", "xfail-marked test passes unexpectedly")
# unittest's, as pytest writes it. A test that fails with the same words also has a traceback.
_UNEXPECTED_SUCCESS = ("Failed: Unexpected success", "Unexpected success")


def junit_identity(node_id: str) -> tuple[str, str]:
    """The class name and name under which pytest writes a node ID to JUnit XML."""
    path, separator, rest = node_id.partition("::")
    address, bracket, parameters = rest.partition("[")
    names = address.split("::") if separator else []
    *suite, name = path.replace("/", ".").removesuffix(".py"), *names
    return ".".join(suite), without_xdist_group(name + bracket + parameters)


def without_xdist_group(name: str) -> str:
    """Older xdist appends `@group`. An `@` among the parameters is part of the name."""
    match = _XDIST_GROUP.fullmatch(name) if "@" in name else None
    return match[1] if match else name


def without_repeat_step(name: str) -> str:
    """pytest-repeat gives each copy of a test a last parameter, such as `3-20`."""
    return re.sub(r"\[\d+-\d+\]$|-\d+-\d+(?=\]$)", "", name)


def is_unexpected_pass(message: str, text: str) -> bool:
    """pytest reports it as a failure or a skip, but the test did pass."""
    return message.startswith(_XPASS) or (message, text) == _UNEXPECTED_SUCCESS


def is_summary_of_subtests(message: str) -> bool:
    """pytest also fails a test for having failed subtests."""
    return re.fullmatch(r"contains \d+ failed subtests?", message) is not None
