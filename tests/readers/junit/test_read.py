"""The shapes of JUnit files, and what each case in them means."""

import pytest
from support.reader_samples import FAILURE, case, codes, holds, properties, suite, suites, tally

from pytest_reliability.errors import InputError
from pytest_reliability.runs.result import Failure, Outcome

PASSED, FAILED, ERRORED = Outcome.PASSED, Outcome.FAILED, Outcome.ERRORED
TWO = case("a") + case("b", FAILURE)


def test_elements_are_counted_whatever_the_header_says(read_xml):
    run = read_xml(suite(TWO, more='tests="90" failures="0" skipped="7"'))
    assert tally(run) == {"passed": 1, "failed": 1}
    assert not run.problems


def test_failures_known_only_to_the_header_are_a_problem(read_xml):
    run = read_xml(suite(case(), more='errors="1"'))
    assert tally(run) == {"passed": 1}
    assert "lists none" in run.problems[0].message


@pytest.mark.parametrize(
    "document",
    [
        suite(TWO),
        suites(suite(TWO)),
        suites(TWO),
        suites(suite(suite(suite(case("a"))), case("b", FAILURE))),
        f"<testrun>{suite(TWO)}</testrun>",
        f"<report><group>{TWO}</group></report>",
        suites(suite(TWO), more='xmlns="urn:x"'),
        suite(TWO).replace("<", "<j:").replace("<j:/", "</j:"),
        suite(case("a", case("b", FAILURE))),
    ],
)
def test_cases_are_found_at_any_depth_under_any_root(read_xml, document):
    assert holds(read_xml(document), {"c::a": PASSED, "c::b": FAILED})


@pytest.mark.parametrize(
    ("inner", "more", "outcome"),
    [
        ("<skipped/><error/><failure/>", "", FAILED),
        ("<skipped/><error/>", "", ERRORED),
        ("<skipped/>", 'status="run"', Outcome.SKIPPED),
        ("<failures><failure/></failures>", "", FAILED),
        ("<system-out><failure/></system-out>", "", PASSED),
        ("<failure/>", 'status="disabled"', FAILED),
        ("<failure/><rerunFailure/><rerunError/>", "", FAILED),
        ("<flakyFailure/><flakyError/>", "", Outcome.FLAKY),
        ("<failure/><flakyFailure/>", "", FAILED),
        ("", 'status="notrun"', Outcome.SKIPPED),
        ("", 'status="disabled"', Outcome.SKIPPED),
        ("", 'status="SKIPPED"', Outcome.SKIPPED),
        ("", 'status="run" result="skipped"', Outcome.SKIPPED),
        ("", 'ignored="true"', Outcome.SKIPPED),
        ("", 'status="failed"', FAILED),
        ("<system-out>x</system-out>", 'status="errored"', ERRORED),
        ("", 'status="run" result="completed"', PASSED),
        ("<failure/>", 'time="9,876.5" timestamp="0001-01-01T 00:00" line="x"', FAILED),
    ],
)
def test_outcome(read_xml, inner, more, outcome):
    run = read_xml(suite(case(inner=inner, more=more)))
    assert holds(run, {"c::t": outcome})
    assert len(run.failures) == (outcome >= Outcome.FLAKY)
    assert not run.notices


def test_an_unknown_status_is_noticed_and_can_be_mapped(read_xml):
    document = suite(case(more='status="wobbly"'))
    assert codes(read_xml(document)) == ["unknown-status"]
    assert holds(read_xml(document, outcomes={"wobbly": "failed"}), {"c::t": FAILED})


@pytest.mark.parametrize(
    ("inner", "more", "failure"),
    [
        (
            '<failure message="one" type="T">a</failure><failure message="two"/>',
            'file="f.rb" line="7"',
            Failure("one", "a", "T", "f.rb", 7),
        ),
        ('<failure/><error message="late"/>', "", Failure("late")),
        ('<failure message="m" file="f.c" line="3"/>', "", Failure("m", file="f.c", line=3)),
        (
            "<failure>TypeError: x\n at f</failure>",
            "",
            Failure("TypeError: x", "TypeError: x\n at f", "TypeError"),
        ),
        (
            '<failure message="Failed">=== RUN T\n  a.go:3: no</failure>',
            "",
            Failure("a.go:3: no", "=== RUN T\n  a.go:3: no"),
        ),
        (
            '<flakyError message="m"><stackTrace>s</stackTrace><system-out>o</system-out>'
            "</flakyError>",
            "",
            Failure("m", "s"),
        ),
    ],
)
def test_failure(read_xml, inner, more, failure):
    assert read_xml(suite(case(inner=inner, more=more))).failures[0].failure == failure


def test_properties_name_defects_and_random_input(read_xml):
    marks = properties(defect="B-1; B-2", test_key="X-9", fresh_input="true")
    written_out = '<properties><property name="bug"> B-3 </property></properties>'
    run = read_xml(suite(case("a", marks + FAILURE), case("b", FAILURE + written_out)))
    assert [each.defects for each in run.failures] == [("B-1", "B-2"), ("B-3",)]
    assert run.results.is_random.sum() == 1
    assert run.random_sources == run.sources


def test_an_error_under_a_suite_is_a_problem_and_not_the_previous_case_s(read_xml):
    run = read_xml(suite(case(), '<error message="no database"/>'))
    assert tally(run) == {"passed": 1}
    assert [(each.name, each.message) for each in run.problems] == [("s", "no database")]


def test_a_suite_error_alone_is_no_data_and_says_why(read_xml):
    with pytest.raises(InputError, match=r"no data.*no database"):
        read_xml(suite("<error>no database</error>"))


@pytest.mark.parametrize(
    ("classname", "name", "message"),
    [
        ("Test suite failed to run", "cart.test.js", ""),
        ("cart.test.js", "cart.test.js", "Cannot find module"),
        ("shop/cart", "[build failed]", "Build error"),
        ("shop/cart", "Failure", "Runtime error"),
        ("", "TestMain", "Failed"),
        ("shop.CartTest", "initializationError", ""),
        ("shop.CartTest", "", "in @BeforeAll"),
        ("shop.CartTest", "@BeforeClass open", ""),
        ("", "setUpClass (shop.CartTest)", ""),
        ("unittest.loader._FailedTest", "test_cart", ""),
        ("", "Cart &quot;before all&quot; hook for &quot;adds&quot;", ""),
    ],
)
def test_a_case_made_up_for_a_broken_suite_is_a_problem(read_xml, classname, name, message):
    error = f'<error message="{message}">the cause</error>'
    run = read_xml(suite(case(name, error, classname), name="cart.test.js"))
    assert len(run.results) == len(run.failures) == 0
    assert run.problems[0].counted_as is ERRORED
    assert "the cause" in run.problems[0].message


def test_a_repeated_name_is_one_test_but_its_skip_is_counted_apart(read_xml):
    run = read_xml(suite(case(inner="<skipped/>"), case(inner=FAILURE), case()))
    assert tally(run) == {"failed": 1, "skipped": 1}


def test_suite_properties_identify_the_run(read_xml):
    stamp = properties(
        reliability_run="token",
        reliability_revision="abc",
        reliability_environment="linux",
        reliability_incomplete="stopped early",
    )
    run = read_xml(suite(stamp, case()))
    assert (run.sources, run.revision, run.environment) == ({"token"}, "abc", "linux")
    assert [each.message for each in run.problems] == ["stopped early"]


def test_a_merged_file_takes_no_one_run_s_identity(read_xml):
    parts = [suite(properties(reliability_run=n, reliability_revision=n), case(n)) for n in "ab"]
    run = read_xml(suites(*parts))
    assert run.revision == ""
    assert run.sources.isdisjoint("ab")
