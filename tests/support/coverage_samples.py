"""Small coverage files of each format, and a repository for them to be about."""

import os
import posixpath
import time

import coverage

from support.drivers import Suite

CART = """\
def total(prices):
    # A comment.
    return sum(
        prices,
    )


def refund(price):
    fee = 1
    return price - fee
"""
CART_LINES = {1: 1, 3: 1, 8: 1, 9: 0, 10: 0}


class Repository(Suite):
    def put(self, files):
        for name, text in files.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_text(text, encoding="utf-8", newline="")
        return self

    def release(self, files, tag="v1"):
        """A tagged commit of these files, in which coverage files and results are ignored."""
        ignored = "*.xml\n!pom.xml\n*.info\n*.db\n.coverage\n.reliability/\nreport*\n"
        commit = self.put({".gitignore": ignored, **files}).commit()
        self.git("tag", tag)
        return commit

    def age(self, name, seconds):
        os.utime(self.root / name, (time.time() - seconds,) * 2)


def lcov(files):
    """`files` maps each path to the hits of its lines."""
    return "".join(
        f"TN:\nSF:{path}\n" + "".join(f"DA:{n},{h}\n" for n, h in lines.items()) + "end_of_record\n"
        for path, lines in files.items()
    )


def cobertura(files, sources=(), timestamp=0, comment=""):
    roots = "".join(f"<source>{each}</source>" for each in sources)
    classes = "".join(
        f'<class name="it" filename="{path}"><lines>\n'
        + "".join(f'<line number="{n}" hits="{h}"/>\n' for n, h in lines.items())
        + "</lines></class>"
        for path, lines in files.items()
    )
    return (
        f'<?xml version="1.0" ?>\n<coverage timestamp="{timestamp}"><!-- {comment} -->\n'
        f"<sources>{roots}</sources><packages><package><classes>{classes}</classes></package>"
        "</packages></coverage>\n"
    )


def jacoco(files):
    packages = "".join(
        f'<package name="{folder}"><sourcefile name="{name}">\n'
        + "".join(f'<line nr="{n}" mi="1" ci="{h}" mb="0" cb="0"/>\n' for n, h in lines.items())
        + "</sourcefile></package>"
        for path, lines in files.items()
        for folder, name in [posixpath.split(path)]
    )
    doctype = '<!DOCTYPE report PUBLIC "-//JACOCO//DTD Report 1.1//EN" "report.dtd">'
    return f'<?xml version="1.0" standalone="yes"?>{doctype}<report name="app">{packages}</report>'


def write_data(path, files):
    """coverage.py's data file, with the lines that ran in each file."""
    data = coverage.CoverageData(str(path))
    data.add_lines(files)
    data.close(force=True)
