"""Makes a trace's paths relative to the project, and tells whose code each one is."""

import re
import sys
from functools import lru_cache

from .frames import Frame, Owner, Raised

_INSTALLED = re.compile(r"(?:^|/)(?:site-packages|dist-packages|node_modules|gems|vendor)/")
_RUNTIME = re.compile(
    r"^(?:<|node:|internal/)|(?:^|/)(?:lib(?:64)?/(?:python|pypy)\d[\d.t]*|Lib)/|/pkg/mod/"
)
_SCHEME = re.compile(r"^(?:file://|webpack:/+|https?://[^/]*/)")
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")
_TEST_FOLDER = re.compile(r"(?:^|/)(?:tests?|testing|__tests?__|__mocks__|specs?|e2e|cypress)/")
_TEST_FILE = re.compile(
    r"(?:^|/)(?:test_[^/]*|conftest\.py|tests?\.\w+)$|(?:[._-](?:tests?|spec|cy)|Tests?)\.\w+$"
)
_BUNDLE_HASH = re.compile(r"[.-][0-9a-f]{8,32}(?=\.[cm]?js$)")
_SOURCE_ROOTS = frozenset({"", ".", "..", "src"})
# Packages that tests call for their own purposes, so that being called first proves nothing.
_COMMON_PACKAGES = sys.stdlib_module_names | frozenset(
    """
    _pytest aiohttp anyio asgiref asyncpg attr boto3 botocore bs4 celery click dateutil django
    docker factory faker fastapi flask freezegun grpc httpcore httpx hypothesis jax jinja2
    jsonschema lxml marshmallow matplotlib mock moto numpy pandas paramiko PIL playwright pluggy
    polars psycopg psycopg2 py4j pyarrow pydantic pymongo pymysql pyspark pytest redis requests
    responses rest_framework scipy selenium sklearn sqlalchemy starlette tensorflow testcontainers
    torch tornado trio twisted typer urllib3 werkzeug xarray xdist yaml
    """.split()  # noqa: SIM905
)


def placed(chain: list[Raised], suite: str) -> list[Raised]:
    """The same exceptions, with each frame's path made relative and its owner set."""
    frames = [frame for raised in chain for frame in (*raised.frames, raised.mentioned) if frame]
    places = _places(tuple(dict.fromkeys(frame.path for frame in frames)), suite)

    def moved(frame: Frame) -> Frame:
        path, owner = places[frame.path]
        return Frame(path, frame.line, frame.function, frame.statement, owner)

    return [
        Raised(error, message, list(map(moved, frames)), mentioned and moved(mentioned))
        for error, message, frames, mentioned in chain
    ]


def from_the_test(raised: Raised, suite: str) -> Raised:
    """Without the Python test's callers, such as its decorators, which only some styles show."""
    places = [(frame.path, frame.function) for frame in raised.frames]
    for path, function in reversed(places):
        if function.startswith("test") and _is_test(path.replace("\\", "/"), suite):
            # Hypothesis wraps a test in a function of the same name.
            return raised._replace(frames=raised.frames[: places.index((path, function)) + 1])
    return raised


def module_of(path: str) -> str:
    """The end of a path, which is the same in a checkout and in an installed copy."""
    path = _BUNDLE_HASH.sub("", path)
    if _ABSOLUTE.match(path):
        return path.rpartition("/")[2]
    return "/".join(part for part in path.split("/")[-2:] if part not in _SOURCE_ROOTS)


@lru_cache(maxsize=256)
def _places(paths: tuple[str, ...], suite: str) -> dict[str, tuple[str, Owner]]:
    """Each path's relative form and owner. `paths` runs from the deepest frame outwards."""
    plain = {path: _SCHEME.sub("", path.replace("\\", "/")).removeprefix("./") for path in paths}
    own = [path for path in plain.values() if not _is_foreign(path)]
    root = _project_root(own, suite)
    if any(path.startswith("<doctest ") for path in paths):
        suite = ""  # A doctest's suite is the product's own module.
    relative = [path.removeprefix(root) for path in own]
    in_checkout = any(not _is_test(path, suite) for path in relative)
    package = "" if in_checkout else _installed_product(list(plain.values()), suite)
    return {given: _place(path, root, package, suite) for given, path in plain.items()}


def _place(path: str, root: str, installed_product: str, suite: str) -> tuple[str, Owner]:
    if _is_foreign(path):
        path = _INSTALLED.split(path)[-1]
        if _package(path) != installed_product or not installed_product:
            return path, Owner.LIBRARY
    path = path.removeprefix(root)
    return path, Owner.TESTS if _is_test(path, suite) else Owner.PRODUCT


def _is_foreign(path: str) -> bool:
    return bool(_INSTALLED.search(path) or _RUNTIME.search(path))


def _is_test(path: str, suite: str) -> bool:
    if _TEST_FILE.search(path) or _suite_file(path, suite):
        return True
    return not _ABSOLUTE.match(path) and bool(_TEST_FOLDER.search(path))


def _suite_file(path: str, suite: str) -> str:
    """The end of `path` that the suite's name spells, such as tests/test_a.py for tests.test_a."""
    if "." in suite and f"/{path}".endswith(f"/{suite}"):
        return suite
    parts = suite.split(".")[:20]
    files = ("/".join(parts[:count]) + ".py" for count in range(len(parts), 0, -1))
    return next((file for file in files if f"/{path}".endswith(f"/{file}")), "")


def _project_root(paths: list[str], suite: str) -> str:
    """What precedes the project's own paths, judged by where the test's file lies."""
    for path in reversed(paths):
        if file := _suite_file(path, suite):
            return path.removesuffix(file)
    absolute = [path for path in reversed(paths) if _ABSOLUTE.match(path)]
    for path in absolute:
        if _TEST_FILE.search(path) or _TEST_FOLDER.search(path):
            return _above_tests(path)
    # An asynchronous stack may never reach the test.
    return _above_source(absolute[0]) if absolute else ""


def _above_tests(path: str) -> str:
    folders = [found.start() for found in _TEST_FOLDER.finditer(path)]
    above = path[: folders[-1] + 1] if folders else path[: path.rfind("/") + 1]
    # Tests that lie beside the code are somewhere under src.
    return _above_source(above) or above


def _above_source(path: str) -> str:
    before, source, _ = path.rpartition("/src/")
    return f"{before}/" if source and not before.endswith("/usr") else ""


def _installed_product(paths: list[str], suite: str) -> str:
    """The package under test when it is installed, as tox does: the first one the test enters."""
    installed = (path for path in reversed(paths) if "-packages/" in path)
    for package in (_package(_INSTALLED.split(path)[-1]) for path in installed):
        common = package in _COMMON_PACKAGES or package.startswith("pytest_")
        if not common or package == suite.partition(".")[0]:
            return package
    return ""


def _package(path: str) -> str:
    return path.partition("/")[0].removesuffix(".py")
