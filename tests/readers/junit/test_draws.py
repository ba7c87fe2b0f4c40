"""Seeds and drawings in a JUnit file."""

from dataclasses import replace
from xml.sax.saxutils import quoteattr

import pytest

from pytest_reliability.errors import InputError
from pytest_reliability.failures.concealing import Concealer
from pytest_reliability.failures.stored import StoredFailure
from pytest_reliability.history.store import History
from pytest_reliability.readers.properties import EXAMPLES, SEED, describe
from pytest_reliability.readers.run_properties import describe_run
from tests.support.scenarios import SUITE, drew, failure, until_run

TEST = drew(0, 1_000_000, ("A", 7, "1", "aB_-"), ("B", 2, "2"))
DRAWN = until_run(TEST, passed_seeds=frozenset([-5, 9]))


def suite(token, test=TEST, drawn=DRAWN):
    named = describe_run(drawn, token, {(SUITE, "test_0"): test})
    properties = "".join(f"<property name={quoteattr(n)} value={quoteattr(v)}/>" for n, v in named)
    case = f'<testcase classname="{SUITE}" name="test_0"'
    cases = f"{case}/>" + f'{case}><failure message="x"/></testcase>' * 2
    head = '<testsuite name="pytest" tests="3" failures="2">'
    return f"{head}<properties>{properties}</properties>{cases}</testsuite>"


@pytest.fixture
def read(read_xml):
    return lambda *suites: read_xml(f"<testsuites>{''.join(suites)}</testsuites>")


def test_a_test_that_drew_is_read_whole_and_survives_a_hand_over(read):
    run = read(suite("one"))
    assert (run.failures, run.further_failures, run.problems) == (DRAWN.failures, (), ())
    assert run.results.examples.tolist() == [1_000_000]
    with History.in_memory() as job, History.in_memory() as final:
        job.add([run])
        final.append(job.stored_runs())
        (header,) = final.snapshot().runs
    assert (header.drawing, header.passed_seeds) == (DRAWN.drawing, (-5, 9))


def test_a_merged_file_has_the_draws_of_each_run_once(read):
    test = drew(0, 5, ("A", 1, "3"))
    other = until_run(test, passed_seeds=frozenset([4]))
    other = replace(other, drawing=replace(other.drawing, stopped_by="defect", seconds=3.0))
    run = read(suite("one"), suite("one"), suite("two", test, other))
    assert run.results.examples.tolist() == [run.drawing.tests[0].draws] == [1_000_005]
    assert (run.drawing.stopped_by, run.drawing.seconds, run.drawing.workers) == ("defect", 3, 2)
    assert (sum(each.failure.hits for each in run.failures), run.passed_seeds) == (10, {-5, 4, 9})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"time"', '"boredom"'),
        ('"draws": 1000000', '"draws": "many"'),
        ('"workers"', '"w"'),
        ("1000000,\\", "-1,\\"),
        ('passed_seeds" value="', 'passed_seeds" value="AAAA'),
    ],
)
def test_a_damaged_property_is_an_error(read, old, new):
    with pytest.raises(InputError, match="not as the plugin wrote it"):
        read(suite("one").replace(old, new))


@pytest.mark.parametrize(
    ("properties", "seeds", "hits"),
    [
        ({SEED: "aB-_9"}, ("aB-_9",), None),
        ({SEED: " 1 2 3 4 5 6", EXAMPLES: "0"}, ("1", "2", "3", "4", "5"), 0),
        ({SEED: f"1;rm 7 {'9' * 2001}"}, ("7",), None),
        ({EXAMPLES: "0"}, (), None),
    ],
)
def test_the_seed_property(properties, seeds, hits):
    described = describe(failure(0), list(properties.items())).failure
    assert (described.seeds, described.hits) == (seeds, hits)


def test_a_seed_that_encodes_the_input_is_withheld_with_the_text():
    stored = [StoredFailure.of(TEST[1], str)]
    for keeps_text, seeds in ((True, ("1", "aB_-")), (False, ("1",))):
        (kept,), _ = Concealer([], keeps_text=keeps_text).run(stored, ())
        assert kept.failure.seeds == seeds
