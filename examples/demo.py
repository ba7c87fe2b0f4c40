"""Test a library with planted bugs, phase by phase, and set the estimate beside the truth.

Each phase runs real pytest with more random cases than the last. The demo then acts as the
developer: it finds the bug behind each failure, labels it with a rule, and fixes it.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from truth import BUGS, PROJECT, Build, source_with

from pytest_reliability.text.wording import amount, one_in

NEW_CASES = 40
"""For each of the ten test functions, in each phase."""

CASES_TO_MEASURE_RISK = 5_000


class Campaign:
    def __init__(self, folder: Path) -> None:
        self.folder = shutil.copytree(PROJECT, folder / "almanac")
        self.unfixed = set(BUGS)
        self._alone = {bug: Build([bug]) for bug in BUGS}

    def run_phase(self, name: str, cases: int) -> None:
        (self.folder / "almanac.py").write_text(source_with(self.unfixed), "utf-8")
        self._run(
            "pytest",
            f"--cases={cases}",
            f"--reliability-phase={name}",
            "--reliability-json=phase.json",
            "--tb=short",
            statuses=(0, 1),
        )
        defects = json.loads((self.folder / "phase.json").read_text("utf-8"))["defects"]
        failed = sorted(test for d in defects if d["source"] == "automatic" for test in d["tests"])
        found = self._triage(failed)
        self.unfixed -= found.keys()
        with (self.folder / "pyproject.toml").open("a", encoding="utf-8") as settings:
            for bug, tests in found.items():
                rule = f'id = "{bug}"\ntests = {json.dumps(tests)}'
                settings.write(f"\n[[tool.pytest-reliability.defect]]\n{rule}\n")
        print(f"{name}: {len(failed)} failed; bugs fixed: {', '.join(found) or 'none'}", flush=True)

    def _triage(self, failed: list[str]) -> dict[str, list[str]]:
        """The failed tests of each bug."""
        found: dict[str, list[str]] = {}
        for test in failed:
            for bug in self._culprits(test.partition("::")[2]):
                found.setdefault(bug, []).append(test)
        return found

    def _culprits(self, case: str) -> list[str]:
        """The bugs that fail the case alone or, if it takes several, the first of those."""
        suspects = sorted(self.unfixed)
        if alone := [bug for bug in suspects if self._alone[bug].fails(case)]:
            return alone
        return [next(bug for bug in suspects if not Build(self.unfixed - {bug}).fails(case))]

    def report(self, html: Path) -> dict:
        print("\n" + self._run("pytest_reliability", "report", f"--html={html}"))
        return json.loads(self._run("pytest_reliability", "report", "--json=-"))

    def _run(self, module: str, *arguments: str, statuses: tuple[int, ...] = (0,)) -> str:
        # -B, because a fix within the same second could leave a stale .pyc in use.
        command = [sys.executable, "-B", "-m", module, *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode not in statuses:
            sys.exit(done.stdout + done.stderr)
        return done.stdout


def compare(report: dict, unfixed: set[str]) -> None:
    risk = Build(unfixed).risk(CASES_TO_MEASURE_RISK)
    print(f"{'':20}{'truth':12}{'estimate':12}95% interval")
    for name, truth, words in (("remaining_defects", len(unfixed), amount), ("risk", risk, one_in)):
        median, low, high = (words(report["estimates"][name][k]) for k in ("median", "low", "high"))
        print(f"{name.replace('_', ' '):20}{words(truth):12}{median:12}{low} to {high}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phases", type=int, default=6)
    parser.add_argument("--html", type=Path, default=Path("reliability-report.html"))
    arguments = parser.parse_args()
    print(f"Planted {len(BUGS)} bugs in a calendar library. Testing it with pytest:")
    with tempfile.TemporaryDirectory() as folder:
        campaign = Campaign(Path(folder))
        for phase in range(1, arguments.phases + 1):
            campaign.run_phase(f"week {phase}", phase * NEW_CASES)
        compare(campaign.report(arguments.html.absolute()), campaign.unfixed)


if __name__ == "__main__":
    main()
