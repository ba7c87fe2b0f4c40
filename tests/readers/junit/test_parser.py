"""Encodings, damage and limits in XML, and the shortcut for long stretches of passes."""

import tracemalloc

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.reader_samples import FAILURE, case, codes, holds, outcomes, suite

from pytest_reliability.errors import InputError
from pytest_reliability.failures.text import MAX_TEXT_LENGTH
from pytest_reliability.readers import limits
from pytest_reliability.readers.junit import parser, xml_text
from pytest_reliability.readers.junit.shortcut import Piece
from pytest_reliability.runs.result import Outcome

ACCENTED = suite(case("café"))


def declaring(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{ACCENTED}'


@pytest.mark.parametrize(
    "content",
    [
        declaring("UTF-8").encode("utf-8-sig"),
        declaring("UTF-8").encode("utf-16"),
        declaring("UTF-16").encode("utf-16-be"),
        declaring("UTF-32").encode("utf-32"),
        declaring("utf-16").encode(),
        declaring("ISO-8859-1").encode("latin-1"),
        declaring("GB18030").encode("gb18030"),
        "\r\n \n" + declaring("UTF-8"),
        '<!DOCTYPE testsuite SYSTEM "absent.dtd">' + ACCENTED,
    ],
)
def test_any_encoding_is_read(read_xml, content):
    run = read_xml(content)
    assert holds(run, {"c::café": Outcome.PASSED})
    assert not run.notices


@pytest.mark.parametrize("chunk_bytes", [3, xml_text.CHUNK_BYTES])
@pytest.mark.parametrize(
    ("written", "message"),
    [
        (b"\x1b[31mred", "red"),
        (b"&#27;[31mred&#x1B;[0m", "red"),
        (b"a\x00b", "a\N{SYMBOL FOR NULL}b"),
        (b"caf\xe9 \xc3\xa9", "café é"),
        (b"&#xD800;&#99999999;\xef\xbf\xbf", "\ufffd" * 3),
    ],
)
def test_forbidden_characters_are_replaced(read_xml, monkeypatch, chunk_bytes, written, message):
    monkeypatch.setattr(xml_text, "CHUNK_BYTES", chunk_bytes)
    run = read_xml(suite(case(inner=FAILURE)).encode().replace(b"boom", written))
    assert run.failures[0].failure.message == message
    assert codes(run) == ["characters-replaced"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "report.xml, line 1: the file is empty"),
        ("\n\n<testsuite>\n<testcase name='a'/>\n<testc", "line 5: the XML is cut short"),
        ("<testsuite>\n" + (case() + "\n") * 50, "line 52: the XML is cut short"),
        ("<testsuite>\n<testcase></testsuite>", "line 2: invalid XML: mismatched tag"),
        ("Killed", "line 1: invalid XML"),
        (declaring("rot13"), "unknown encoding 'rot13'"),
        ("<coverage/>", "not JUnit XML: its root is <coverage>"),
        ('<Catch><TestCase name="a"/></Catch>', "not JUnit XML"),
        ("<testsuites/>", "no data"),
        ("<testsuite>" * 500, "nest deeper than the limit of 200"),
        ("<testsuite><system-out>" + "<a>" * 500, "nest deeper"),
        ('<!DOCTYPE testsuite [<!ENTITY e "x">]>' + suite(case("&e;")), "never expand"),
        ('<!DOCTYPE testsuite [<!ENTITY e SYSTEM "report.xml">]><testsuite/>', "never expand"),
    ],
)
def test_what_cannot_be_read_is_refused(read_xml, content, message):
    with pytest.raises(InputError, match=message):
        read_xml(content)


def test_a_tag_over_the_limit_is_refused_but_as_much_text_is_not(read_xml, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TAG_BYTES", limits.MB)
    long = "x" * (3 * limits.MB)
    assert len(read_xml(suite(case(inner=f"<system-out><![CDATA[{long}]]></system-out>"))).results)
    with pytest.raises(InputError, match="one tag is over the limit of 1 MB"):
        read_xml(suite(case(long)))


def test_captured_output_is_never_held_and_failure_text_keeps_its_ends(read_xml):
    long = "line of output\n" * 2_000_000
    inner = f"<failure>first\n{long[:3_000_000]}last</failure><system-out>{long}</system-out>"
    document = suite(case(inner=inner)).encode()
    read_xml(ACCENTED)
    tracemalloc.start()
    run = read_xml(document)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    text = run.failures[0].failure.text
    assert peak < len(long) / 2
    assert (text[:5], text[-4:]) == ("first", "last")
    assert len(text) <= MAX_TEXT_LENGTH


SHAPES = [
    '<testcase classname="c" name="{}" time="0.1"/>',
    '<testcase name="{}" classname="c" time="0.1" />\n',
    '<testcase classname="c" name="{}" status="failed"/>',
    '<testcase classname="c d" name="é>{}">\n</testcase>',
    '<testcase classname="c" name="a&amp;\t{}"/>',
    '<testcase classname="" name="" id="{}"/>',
    '<testcase classname="c" name="again"/>',
    '<testcase classname="c" name="{}"><failure/></testcase>',
]
AROUND = [
    "{}",
    "{}",
    "<!--{}-->",
    "<![CDATA[{}]]>",
    "<?note {}?>",
    "<system-out>{}</system-out>",
    "<error>{}</error>",
    '<testsuite name="inner">{}</testsuite>',
    '<testcase name="outer">{}</testcase>',
]
STRETCHES = st.lists(st.tuples(*map(st.sampled_from, (SHAPES, AROUND, [1, 7]))), max_size=6)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(STRETCHES, st.sampled_from(["s", "pytest"]), st.sampled_from([700, xml_text.CHUNK_BYTES]))
def test_the_shortcut_reads_what_expat_does(read_xml, stretches, name, chunk_bytes):
    parts = [
        around.format("".join(shape.format(f"t{n}_{i}") for i in range(count)))
        for n, (shape, around, count) in enumerate(stretches)
    ]
    document = suite(case(), *parts, name=name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(xml_text, "CHUNK_BYTES", chunk_bytes)
        quick = read_xml(document)
        patch.setattr(parser, "pieces", lambda chunk: [Piece(chunk)])
        slow = read_xml(document)
    assert outcomes(quick) == outcomes(slow)
    assert (quick.failures, quick.problems) == (slow.failures, slow.problems)


def test_a_stretch_of_passes_bypasses_expat(read_xml, monkeypatch):
    tags, start = [], parser.JunitParser._start

    def counting(parser, tag, attributes):
        tags.append(tag)
        start(parser, tag, attributes)

    monkeypatch.setattr(parser.JunitParser, "_start", counting)
    assert len(read_xml(suite(*(case(f"t{n}") for n in range(100)))).results) == 100
    assert tags == ["testsuite", "testcase"]
