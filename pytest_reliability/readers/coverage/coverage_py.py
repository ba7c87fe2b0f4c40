"""All that we ask of coverage.py, where the user has it: its data, and the project's settings."""

import shutil
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ...errors import InputError, UsageError
from ..source import Source, head_of
from .report import NotCoverageError, Report

if TYPE_CHECKING:
    import coverage

_SCHEMA_BYTES = 1 << 16


def is_installed() -> bool:
    """A folder of reports that is called `coverage` can be imported too."""
    return (spec := find_spec("coverage")) is not None and spec.origin is not None


def read_data_file(source: Source, report: Report) -> None:
    """Fill the report from a copy, since coverage.py may write to a file that it opens."""
    if b"coverage_schema" not in head_of(source, _SCHEMA_BYTES):
        raise NotCoverageError(source.name, "is a database, but not coverage.py's. Check the path.")
    if not is_installed():
        raise InputError(
            source.name,
            "is coverage.py's data, and coverage.py is not installed beside pytest-reliability. "
            "Run `pip install coverage`, or give the file that `coverage xml` writes.",
        )
    import coverage

    with TemporaryDirectory(prefix="pytest-reliability-", ignore_cleanup_errors=True) as folder:
        with source.open() as stream, (copy := Path(folder, "data")).open("wb") as target:
            shutil.copyfileobj(stream, target)
        data = coverage.CoverageData(str(copy))
        try:
            data.read()
            take_data(data, report)
        except Exception as error:  # A damaged file raises SQLite's errors, and others.
            cause = str(error).replace(str(copy), source.name).rstrip(".")
            remedy = "Run the tests again, or give the file that `coverage xml` writes."
            raise InputError(source.name, f"cannot be read ({cause}). {remedy}") from None
        finally:
            _close(data)


def take_data(data: "coverage.CoverageData", report: Report) -> None:
    """Fill the report with the Python files' lines that ran, in whatever context."""
    report.is_raw = True
    for path in data.measured_files():
        if path.endswith((".py", ".pyw")):
            entry = report.entry(path)
            for line in data.lines(path) or ():
                entry.note(line, True)


def _close(data: object) -> None:
    if close := getattr(data, "close", None):  # Older versions close it after each use.
        close(force=True)


@dataclass(frozen=True)
class Options:
    """How coverage.py was started."""

    folder: Path
    config_file: str | bool = True
    source: Sequence[str] | None = None


class Project:
    """coverage.py under the project's configuration. All paths are absolute."""

    def __init__(self, cov: "coverage.Coverage") -> None:
        self._cov = cov
        self.omits = self._matcher("run_omit", "report_omit")
        self.reports = self._matcher("report_include")
        self._includes = self._matcher("run_include")
        sources = self._values("source", "source_pkgs", "source_dirs")
        self._folders = [Path(each).resolve() for each in sources if Path(each).is_dir()]
        self._modules = [each.replace(".", "/") for each in sources if not Path(each).is_dir()]

    def measures(self, path: Path) -> bool:
        """Whether `source` or `include` names the file."""
        if not (self._folders or self._modules):
            return self._includes(path)
        dotted = f"{path.with_suffix('').as_posix()}/"
        is_module = any(f"/{module}/" in dotted for module in self._modules)
        return is_module or any(map(path.is_relative_to, self._folders))

    def statements(self, path: Path, ran: Collection[int] = ()) -> dict[int, bool]:
        """Whether each statement ran, by its first line. Raises ValueError if it is not Python."""
        import coverage

        data = self._cov.get_data()
        data.add_lines({str(path): ran})
        try:
            _, statements, _, missing, _ = self._cov.analysis2(str(path))
        except (coverage.CoverageException, SyntaxError) as error:
            raise ValueError(str(error).rstrip(".")) from None
        return dict.fromkeys(statements, True) | dict.fromkeys(missing, False)

    def _values(self, *options: str) -> list[str]:
        # An older version lacks some.
        found = (getattr(self._cov.config, option, None) for option in options)
        return [value for values in found for value in values or ()]

    def _matcher(self, *options: str) -> Callable[[Path], bool]:
        from coverage import files

        if not (patterns := files.prep_patterns(self._values(*options))):
            return lambda _: False
        # No public function says what these patterns mean. The second name is version 6's.
        matcher = (vars(files).get("GlobMatcher") or vars(files)["FnmatchMatcher"])(patterns)
        return lambda path: bool(matcher.match(str(path)))


@contextmanager
def configured(options: Options, *, needs_plugins: bool) -> Iterator[Project | None]:
    """The project, or None without coverage.py. Its plugins can change what is excluded."""
    if not is_installed():
        yield None
        return
    with chdir(options.folder), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            cov = _started(options)
        except UsageError:
            if needs_plugins:
                raise
            cov = _started(options, plugins=[])
        try:
            yield Project(cov)
        finally:
            _close(cov.get_data())


def _started(options: Options, **overrides: Any) -> "coverage.Coverage":
    import coverage

    try:
        cov = coverage.Coverage(None, config_file=options.config_file, source=options.source)
        for name, value in {"relative_files": False, **overrides}.items():
            cov.set_option(f"run:{name}", value)
        cov.get_data()
    except (coverage.CoverageException, ImportError) as error:
        raise UsageError(
            f"coverage.py cannot use the project's configuration ({str(error).rstrip('.')}). "
            "Mend it, or install the plugins that it names beside pytest-reliability."
        ) from None
    return cov
