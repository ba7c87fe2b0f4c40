"""Small inputs for the readers' tests, and plain views of what was read."""

import gzip
import io
import zipfile
from collections import Counter

import openpyxl

from pytest_reliability.readers.discovery.paths import read_paths
from pytest_reliability.runs.keys import key_of
from pytest_reliability.runs.result import Outcome
from pytest_reliability.settings.values import ReadOptions

FAILURE = '<failure message="boom"/>'


def read(*paths, **choices):
    return read_paths([str(path) for path in paths], ReadOptions(), **choices)


def case(name="t", inner="", classname="c", more=""):
    start = f'<testcase classname="{classname}" name="{name}"{more and " " + more}'
    return f"{start}>{inner}</testcase>" if inner else f"{start}/>"


def suite(*cases, name="s", more=""):
    return f'<testsuite name="{name}" {more}>{"".join(cases)}</testsuite>'


def suites(*inner, more=""):
    return f"<testsuites {more}>{''.join(inner)}</testsuites>"


def properties(**values):
    inner = "".join(f'<property name="{name}" value="{value}"/>' for name, value in values.items())
    return f"<properties>{inner}</properties>"


def gzipped(content):
    """Without a timestamp: test IDs are made from these, and xdist's workers must agree on them."""
    return gzip.compress(content, mtime=0)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def outcomes(run):
    return dict(zip(run.results.keys.tolist(), run.results.outcomes.tolist(), strict=True))


def holds(run, expected):
    """Whether the run has exactly these tests, by full name, with these outcomes."""
    return outcomes(run) == {key_of(test): outcome for test, outcome in expected.items()}


def tally(run):
    counted = [problem.counted_as for problem in run.problems if problem.counted_as is not None]
    return Counter(Outcome(each).name.lower() for each in [*outcomes(run).values(), *counted])


def codes(*runs):
    return [notice.code for run in runs for notice in run.notices]
