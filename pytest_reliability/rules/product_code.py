"""Which files are the product's code. "How a change is measured" in docs/changes.md lists them.

When in doubt a file is product code: a change that is counted needlessly makes a verdict more
careful, and one that is missed makes it wrong. Paths are from the project's root, with `/`.
"""

import json
import re
import tomllib
from collections.abc import Mapping
from enum import Enum
from typing import Any


class Role(Enum):
    """What a file is to the product."""

    PRODUCT = "product"
    DEPENDENCIES = "dependencies"
    """A lock file or a list of dependencies. Its lines say nothing of how much code changed."""
    GENERATED = "generated"
    TEST = "test"
    DOCS = "docs"
    TOOLING = "tooling"
    """The configuration of CI, editors and linters, and what test runs leave behind."""


GENERATED_ATTRIBUTE, DOCS_ATTRIBUTE = "linguist-generated", "linguist-documentation"
OPENING_BYTES = 1024
"""How much of a file's start `role_of` looks at."""

_OPENING_LINES = 10


def _pattern(*, top: str = "", folders: str = "", files: str = "") -> re.Pattern[str]:
    """Paths under a folder at the `top`, under `folders` at any depth, or of such `files`."""
    forms = (("^(?:{})/", top), ("(?:^|/)(?:{})/", folders), ("(?:^|/)(?:{})$", files))
    return re.compile("|".join(form.format(names) for form, names in forms if names), re.VERBOSE)


LITTER = _pattern(
    folders=r"__pycache__|\.(pytest|mypy|ruff)_cache|\.hypothesis|\.reliability|\.[tn]ox|htmlcov",
    files=r"\.coverage(\.[^/]*)?|coverage\.(xml|json|lcov)|[^/]*\.(pyc|log)",
)
"""What tools leave behind, even where it looks like source or git tracks it."""
REPORT_SUFFIXES = (".xml", ".json", ".html", ".md", ".svg", ".db")
REPORT_OPENING = re.compile(
    rb"""<testsuites?\ name="pytest
    |generator\W+(content\W+)?pytest-reliability
    |\ASQLite\ format\ 3.{53}PyRl""",
    re.DOTALL | re.VERBOSE,
)
"""How pytest's JUnit file, our reports and our history begin."""
_OTHER_REPORT = re.compile(rb"\W*?(<[?!][^>]*>\s*)*<(testsuites?[\s>]|coverage\s[^>]*line-rate)")

# A folder `test` or `testing` inside a package is often a part of it, as Django's and NumPy's are.
_TEST_FOLDER = r"""[Tt]ests?|testing|testsuite|e2e|cypress
    |(unit|integration|functional|acceptance|system|smoke|e2e)[-_]?tests?
    |tests?[-_](unit|integration|functional|e2e|data|suite)"""
_TESTS = _pattern(
    top=rf"{_TEST_FOLDER}|(packages|apps|crates|modules|libs|services)/[^/]+/(test|e2e)",
    folders=r"""[Tt]ests|__(tests|mocks|snapshots|fixtures)__|testdata|[^/]+\.(Unit)?Tests?
        |src/(test|testFixtures|[a-z]+Test)""",
    files=r"""conftest\.py|test_[^/]*\.(py|c|cc|cpp|rb)|[^/]+_test\.(py|go|c|cc|cpp|rb|exs|dart)
        |[^/]+_(unittest\.(cc|cpp)|spec\.rb)|(spec|rails|test)_helper\.rb
        |[^/]+\.(test|spec|cy|test-d)\.[cm]?[jt]sx?""",
)
_JVM_PRODUCT = _pattern(folders="src/main")
_MAYBE_TESTS = _pattern(files=r"tests?\.py|[^/]+Tests?\.(java|kt|scala|groovy|cs|php|swift)")
_TEST_IMPORT = re.compile(
    rb"^(from|import|using|use) .*\b(pytest|unittest|django\.test|junit|testng|[xn]unit|phpunit"
    rb"|xctest)\b",
    re.IGNORECASE | re.MULTILINE,
)

_DOCS = _pattern(
    top=r"""[Dd]ocs?|[Dd]ocumentation|docs_src|man|artwork|examples|samples
        |changelog\.d|newsfragments|\.changeset|LICENSES""",
    files=r"""(?i:readme|change(s|log)|history|news|notes|todo|release[-_]?notes|authors|thanks
            |contribut(ing|ors)|maintainers|code[-_]of[-_]conduct|security|licen[cs]e|copying|notice
        )([-_.][\w-]+)?\.(md|rst|adoc|markdown)
        |(README|CHANGE(S|LOG)|ChangeLog|HISTORY|NEWS|NOTES|TODO|AUTHORS|THANKS|CONTRIBUT(ING|ORS)
            |MAINTAINERS|(UN)?LICEN[CS]E|COPYING|COPYRIGHT|NOTICE|INSTALL)(-[A-Z0-9]+)*(\.txt)?
        |CITATION\.cff|mkdocs\.ya?ml""",
)
_PROSE = _pattern(files=r"[^/]+\.(md|rst|adoc|markdown)")
# Here a program may well read it.
_SHIPPED = _pattern(folders="src|lib|app|templates?|prompts?|resources|assets|static|data|content")

_TOOLING = _pattern(
    top=r"ci|benchmarks?|benches|asv_bench",
    folders=r"""\.(github|gitlab|gitea|circleci|buildkite|ci|azure-pipelines|devcontainer|husky
        |vscode|idea)""",
    files=r"""\.git(ignore|attributes|keep|modules|-blame-ignore-revs)|\.mailmap|CODEOWNERS
        |\.(editorconfig|flake8|coveragerc|pylintrc|rspec|DS_Store|clang-(format|tidy))
        |\.(eslint|prettier|stylelint|markdownlint|yamllint|mocha|nyc|codespell|ox(fmt|lint))[\w.-]*
        |\.(gitlab-ci|travis|cirrus|drone|readthedocs|pre-commit-config|golangci|rubocop)\.ya?ml
        |\.?(appveyor|codecov|azure-pipelines|bitbucket-pipelines)\.ya?ml|Jenkinsfile
        |\.?(tox|pytest|mypy)\.(ini|toml)|\.?(ruff|rustfmt|clippy)\.toml|\.isort\.cfg|pylintrc
        |noxfile\.py|(pyrightconfig|renovate)\.json|phpunit\.xml(\.dist)?
        |(jest|vitest|playwright|cypress|karma|eslint|prettier)\.conf(ig)?\.[\w.]+
        |reliability-report\.\w+|junit[\w.-]*\.xml|lcov\.info""",
)

_DEPENDENCIES = _pattern(
    files=r"""[^/]+\.(lock|lockb|lockfile)|[^/]+[-.]lock\.(json|ya?ml|hcl)|pylock\.([^/]+\.)?toml
        |([^/]*[-_.])?(requirements|constraints)([-_.][^/]*)?\.(txt|in)|requirements/[^/]+\.(txt|in)
        |pyproject\.toml|setup\.cfg|Pipfile|environment\.ya?ml|\.python-version
        |package\.json|npm-shrinkwrap\.json|Cargo\.toml|go\.(mod|sum|work)|Gemfile|composer\.json
        |pom\.xml|build\.gradle(\.kts)?|libs\.versions\.toml|Package\.resolved|pubspec\.yaml
        |packages\.config|Directory\.Packages\.props|vcpkg\.json|conanfile\.txt""",
)
_FOR_DEVELOPERS = re.compile(r"(?<![a-z])(dev|tests?|testing|docs?|lint|typing|mypy|ci)(?![a-z])")
_DESCRIPTIVE_KEYS = {
    *("name", "version", "description", "readme", "license", "license-files", "authors"),
    *("maintainers", "keywords", "classifiers", "urls", "dynamic"),
}
_DEPENDENCY_KEY = re.compile(r"dependencies|^(sources?|overrides|group)$")

_GENERATED = _pattern(
    folders="__generated__",
    files=r"[^/]+(_pb2(_grpc)?\.pyi?|\.pb\.(go|cc|h)|\.(js|css)\.map)",
)
_COMMENT = re.compile(rb"""\s*(#|//|/?\*|<!--|--|;|%|\"\"\")""")
_SAYS_GENERATED = re.compile(
    rb"""@generated\b|<auto-generated
    |\bthis\ (file|code|module)\ (is|was|has\ been)\ (auto-?|automatically\ )generated
    |generated\b.*\b(do\ not|don't)\ (edit|modify)|\b(do\ not|don't)\ (edit|modify)\b.*generated""",
    re.IGNORECASE | re.VERBOSE,
)


def role_of(path: str, opening: bytes = b"", attributes: Mapping[str, bool] | None = None) -> Role:
    """A file's role, by its path, and by its first bytes and its git attributes where known.

    An attribute that is false overrules our own guess.
    """
    is_docs, is_generated = map((attributes or {}).get, (DOCS_ATTRIBUTE, GENERATED_ATTRIBUTE))
    opening = opening[:OPENING_BYTES]
    if LITTER.search(path) or _is_report(path, opening):
        return Role.TOOLING
    if _is_test(path, opening):
        return Role.TEST
    if is_docs or (is_docs is None and _is_docs(path)):
        return Role.DOCS
    if _TOOLING.search(path):
        return Role.TOOLING
    if found := _DEPENDENCIES.search(path):  # Before the next, since lock files are generated too.
        return Role.TOOLING if _FOR_DEVELOPERS.search(found[0]) else Role.DEPENDENCIES
    if is_generated or (is_generated is None and _is_generated(path, opening)):
        return Role.GENERATED
    return Role.PRODUCT


def is_product_code(
    path: str, opening: bytes = b"", attributes: Mapping[str, bool] | None = None
) -> bool:
    """Whether the changed lines of this file count. The arguments are those of `role_of`."""
    return role_of(path, opening, attributes) is Role.PRODUCT


def is_test_folder(name: str) -> bool:
    """Whether a folder of this name, at the top of a project, holds its tests."""
    return _TESTS.search(f"{name}/") is not None


def product_part(path: str, content: bytes) -> bytes:
    """What of a list of dependencies bears on the product. Most of a pyproject.toml does not."""
    if path.rpartition("/")[2] != "pyproject.toml":
        return content
    try:
        tables = tomllib.loads(content.decode("utf-8-sig"))
        project, tools = tables.get("project", {}), tables.get("tool", {})
        kept = {key: value for key, value in project.items() if key not in _DESCRIPTIVE_KEYS}
        kept |= {key: tables.get(key) for key in ("build-system", "dependency-groups")}
        for tool in ("poetry", "uv", "pdm", "pixi"):
            its = tools.get(tool, {})
            kept[tool] = {key: its[key] for key in its if _DEPENDENCY_KEY.search(key)}
        for groups, key in (
            (kept, "optional-dependencies"),
            (kept, "dependency-groups"),
            (kept["poetry"], "group"),
        ):
            groups[key] = _but_for_developers(groups.get(key) or {})
        kept |= {tool: _but_for_developers(kept[tool]) for tool in ("poetry", "uv", "pdm")}
    except (ValueError, AttributeError, TypeError):
        return content
    kept = {key: value for key, value in kept.items() if value}
    return json.dumps(kept, sort_keys=True, default=str).encode() if kept else b""


def _but_for_developers(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: its for key, its in table.items() if its and not _FOR_DEVELOPERS.search(key)}


def _is_report(path: str, opening: bytes) -> bool:
    has_suffix = path.endswith(REPORT_SUFFIXES)
    return has_suffix and bool(REPORT_OPENING.search(opening) or _OTHER_REPORT.match(opening))


def _is_test(path: str, opening: bytes) -> bool:
    if _JVM_PRODUCT.search(path):
        return False
    return bool(_TESTS.search(path) or (_MAYBE_TESTS.search(path) and _TEST_IMPORT.search(opening)))


def _is_docs(path: str) -> bool:
    return bool(_DOCS.search(path) or (_PROSE.search(path) and not _SHIPPED.search(path)))


def _is_generated(path: str, opening: bytes) -> bool:
    if _GENERATED.search(path):
        return True
    comments = filter(_COMMENT.match, opening.splitlines()[:_OPENING_LINES])
    return _SAYS_GENERATED.search(b" ".join(comments)) is not None
