"""Marks to properties, which reach xdist's controller and pytest's JUnit file alike."""

import re
from collections.abc import Iterator, Sequence

import pytest

from ..readers import properties
from ..readers.references import issues_in, keys_in
from ..rules.inputs import draws_random_input
from .faults import Faults
from .fixture import FIXTURE
from .hypothesis_examples import repeats_its_examples

Property = tuple[str, object]

_USED_MARKS = {"defect", "fresh_input", "sampled_inputs", "allure_link", "issue", "jira", "xray"}
_ID_IN_QUERY = re.compile(r"(?:^|&)(?:id|bug_?id|issue_?id|selectedIssue)=([^&]+)", re.IGNORECASE)
_ADDED = pytest.StashKey[list[Property]]()


class Annotator:
    """Turns each test's marks into its properties."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Annotate every test that will run."""
        with self._faults:
            for item in session.items:
                annotate(item)

    def pytest_exception_interact(self, node: pytest.Item | pytest.Collector) -> None:
        """A running test can add marks to itself. Its teardown's report will carry them."""
        if isinstance(node, pytest.Item):
            with self._faults:
                annotate(node)


def annotate(item: pytest.Item) -> None:
    """Bring a test's properties up to date with its marks."""
    marks = [mark for mark in item.iter_markers() if mark.name in _USED_MARKS]
    if not (marks or is_repeated_copy(item) or _uses_fresh_random(item)):
        return
    found = [*_defect_properties(marks), *_input_properties(item)]
    if found:
        earlier = item.stash.get(_ADDED, [])
        item.user_properties[:] = [*found, *(p for p in item.user_properties if p not in earlier)]
        item.stash[_ADDED] = found


def _defect_properties(marks: Sequence[pytest.Mark]) -> Iterator[Property]:
    ours = [each for mark in marks if mark.name == "defect" for each in _our_ids(mark)]
    ids = ours or [each for mark in marks for each in _ids(_other_tools_ids(mark))]
    yield from ((properties.DEFECT, each) for each in dict.fromkeys(ids))
    if ids:
        yield properties.DEFECT_SOURCE, "marker"


def _our_ids(mark: pytest.Mark) -> list[str]:
    return _ids([mark.args, mark.kwargs.get("id"), mark.kwargs.get("ids")])


def _other_tools_ids(mark: pytest.Mark) -> object:
    match mark.name:
        case "allure_link" if mark.kwargs.get("link_type") == "issue":
            link = "".join(map(str, mark.args[:1]))
            return _id_in_link(link) if "://" in link else link
        case "issue":
            return mark.kwargs.get("issue_id")
        case "jira":
            return mark.args
        case "xray":
            return mark.kwargs.get("defects")
    return None


def _id_in_link(link: str) -> str:
    """The same as an xfail's reason gives, where it gives one."""
    # A fragment is a place on the page, except in trackers that keep their paths there.
    address, _, query = re.sub(r"(?<!/)#(?![/!]).*|(?<=\d/)#.*", "", link).partition("?")
    path = address.partition("://")[2].rstrip("/")
    last = path.rpartition("/")[2]
    if issues := issues_in(address):
        return issues[-1]
    if (keys := keys_in(path.partition("/")[2])) and not last.isdigit():
        return keys[-1]
    if not query or last.isdigit():
        return last
    # Without its query, a page such as `view.php` would make all defects one.
    return match[1] if (match := _ID_IN_QUERY.search(query)) else f"{last}?{query}"


def _ids(value: object) -> list[str]:
    if isinstance(value, list | tuple | set | frozenset):
        return sorted(each for part in value for each in _ids(part))
    return [] if value is None else [str(value)]


def _input_properties(item: pytest.Item) -> Iterator[Property]:
    claims_to = claims_fresh_input(item)
    if draws_random_input(claims_to=claims_to, is_seeded=repeats_its_examples(item)):
        yield properties.FRESH_INPUT, "true"
    if said_by_mark(item, "sampled_inputs"):
        yield properties.SAMPLED_INPUTS, "true"
    if is_repeated_copy(item):
        yield properties.REPEAT, "true"


def claims_fresh_input(item: pytest.Item) -> bool:
    """Whether its mark says so, or failing a mark, its use of `fresh_random`."""
    said = said_by_mark(item, "fresh_input")
    return _uses_fresh_random(item) if said is None else said


def _uses_fresh_random(item: pytest.Item) -> bool:
    return FIXTURE in getattr(item, "fixturenames", ())


def said_by_mark(item: pytest.Item, name: str) -> bool | None:
    """The closest mark decides, so that `False` on a test overrides its module's mark."""
    mark = item.get_closest_marker(name)
    return None if mark is None else all([*mark.args, *mark.kwargs.values()])


def is_repeated_copy(item: pytest.Item) -> bool:
    """Whether pytest-repeat made it. All copies of a test count under one name."""
    return "__pytest_repeat_step_number" in getattr(getattr(item, "callspec", None), "params", ())
