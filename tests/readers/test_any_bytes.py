"""Whatever the input: runs, or an error of our own. Never a traceback or a warning."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.reader_samples import (
    FAILURE,
    case,
    gzipped,
    properties,
    read,
    suite,
    unzipped,
    workbook,
    zipped,
)

from pytest_reliability.errors import InputError

XML = (
    '<?xml version="1.0" encoding="UTF-8"?>'
    + suite(
        *(case(f"t{n}") for n in range(6)),
        case("t1", properties(defect="B-1") + FAILURE, more='file="f" line="3"'),
        case("u", '<skipped type="pytest.xfail" message="B-2"/><system-out>&#27;</system-out>'),
        name="pytest",
    )
).encode()
RESULTS = b'phase,test,outcome,defects\n1/2/2026,a,passed,\n3 Mar 2026,"b",failed,B-1;B-2\n'
HITS = b"phase;inputs;defect;hits;exposure\nv1.2;1.200,5;A;2;7\nv1.10;30;;;\n"
PARTS = unzipped(workbook(A=[["phase", "inputs", "new_defects"], [1, 2.5, 3]]))
# The one part that holds the time of writing.
PARTS["docProps/core.xml"] = b"<coreProperties/>"
SAMPLES = {
    "a.xml": XML,
    "wide.xml": XML.decode().encode("utf-16"),
    "results.csv": RESULTS,
    "hits.csv": HITS,
    "a.xlsx": zipped(PARTS),
    "a.zip": zipped({"é.xml": XML, "b.zip": zipped({"c.xml": XML})}),
    "a.xml.gz": gzipped(XML),
}
TOKENS = [b"", b"\0", b"\xff", b'"', b"<", b"&#", b",", b"\n", b"-", b"e999", b"9" * 5000]
TOKENS += [text.encode() for text in "\N{SUPERSCRIPT TWO}\N{ARABIC-INDIC DIGIT TWO}\u017f"]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**6), st.integers(0, 8), st.sampled_from(TOKENS) | st.binary(max_size=4)
    ),
    min_size=1,
    max_size=3,
)

examples = settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])


def mutated(content, edits):
    for place, removed, added in edits:
        at = place % (len(content) + 1)
        # Half the edits keep the length, so that an archive's offsets still hold.
        content = content[:at] + added + content[at + (len(added) if removed % 2 else removed) :]
    return content


def check(path):
    try:
        runs = read(path)
    except InputError as error:
        runs = None
        message = str(error)
    if runs is None:
        assert message.startswith(path)
    else:
        assert runs
        assert all(run.sources and (len(run.results) or run.problems or run.totals) for run in runs)


@examples
@given(st.sampled_from(list(SAMPLES)), st.binary())
def test_any_bytes(write, name, content):
    check(write(name, content))


@pytest.mark.parametrize("name", SAMPLES)
@examples
@given(edits=EDITS)
def test_a_damaged_file(write, name, edits):
    check(write(name, mutated(SAMPLES[name], edits)))


@examples
@given(st.sampled_from(sorted(PARTS)), EDITS)
def test_a_workbook_with_a_damaged_part(write, part, edits):
    check(write("a.xlsx", zipped(PARTS | {part: mutated(PARTS[part], edits)})))


@pytest.mark.parametrize("name", ["a.xml", "a.zip", "a.xml.gz"])
def test_a_file_cut_anywhere_is_refused(write, name):
    for size in range(0, len(SAMPLES[name]), 7):
        with pytest.raises(InputError):
            read(write(name, SAMPLES[name][:size]))
