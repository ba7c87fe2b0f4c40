import re
import runpy
import sys

from support import ROOT
from support.drivers import execute

EXAMPLES = ROOT / "examples"


def test_the_demo_fixes_what_it_finds_and_tells_the_truth(tmp_path):
    options = "--phases=2", "--rounds=1", "--max-risk=0.01"
    finished = execute(sys.executable, EXAMPLES / "demo.py", *options, cwd=tmp_path)
    assert finished.status == 0, finished.err
    fixed = " ".join(re.findall("^week.* fixed: (.*)", finished.out, re.MULTILINE)).split()
    assert re.search(r"^round 1: [\d,]+ draws", finished.out, re.MULTILINE)
    assert re.search(rf"remaining defects +{30 - len(fixed)} ", finished.out)
    assert "800 inputs in 2 phases" in finished.out
    assert "month-thirteen" in (tmp_path / "reliability-report.html").read_text(encoding="utf-8")


def test_the_library_is_right_without_its_planted_bugs():
    build = runpy.run_path(str(EXAMPLES / "truth.py"))["Build"]
    assert build([]).risk(500) == 0 < build(["month-zero"]).risk(500)
