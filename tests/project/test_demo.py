import re
import runpy
import sys

from support import ROOT
from support.drivers import execute

EXAMPLES = ROOT / "examples"


def test_the_demo_fixes_what_it_finds_and_tells_the_truth(tmp_path):
    finished = execute(sys.executable, EXAMPLES / "demo.py", "--phases=2", cwd=tmp_path)
    assert finished.status == 0, finished.err
    fixed = [bug for line in re.findall("bugs fixed: (.*)", finished.out) for bug in line.split()]
    assert re.search(rf"remaining defects +{30 - len(fixed)} ", finished.out)
    assert "800 inputs in 2 phases" in finished.out
    assert "month-thirteen" in (tmp_path / "reliability-report.html").read_text(encoding="utf-8")


def test_the_library_is_right_without_its_planted_bugs():
    build = runpy.run_path(str(EXAMPLES / "truth.py"))["Build"]
    assert build([]).risk(500) == 0 < build(["month-zero"]).risk(500)
