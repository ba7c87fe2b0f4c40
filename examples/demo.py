"""Test a library with planted bugs, phase by phase, and set the estimate beside the truth.

Each phase runs real pytest with more random cases than the last. The demo then acts as the
developer: it finds the bug behind each failure, labels it with a rule, and fixes it. After the
last phase, `--reliability-until` draws further cases, round after round, until the gate passes.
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
        defects = self._pytest(name, f"--cases={cases}")["defects"]
        failed = sorted(test for d in defects if d["source"] == "automatic" for test in d["tests"])
        found: dict[str, list[str]] = {}
        for test in failed:
            for bug in self._culprits(test):
                found.setdefault(bug, []).append(test)
        self.unfixed -= found.keys()
        with (self.folder / "pyproject.toml").open("a", encoding="utf-8") as settings:
            for bug, tests in found.items():
                rule = f'id = "{bug}"\ntests = {json.dumps(tests)}'
                settings.write(f"\n[[tool.pytest-reliability.defect]]\n{rule}\n")
        print(f"{name}: {len(failed)} failed; bugs fixed: {', '.join(found) or 'none'}", flush=True)

    def draw(self, name: str, cases: int, options: list[str]) -> dict:
        """Draw until it is enough, and fix the bugs behind the seeds that failed."""
        report = self._pytest(name, f"--cases={cases}", "--fresh", *options)
        draws = [(t, int(s)) for d in report["defects"] for t in d["tests"] for s in d["seeds"]]
        found = sorted({bug for test, seed in draws for bug in self._culprits(test, seed)})
        self.unfixed -= set(found)
        counts = "{draws:,} draws, {failures} failed".format_map(report["drawing"])
        print(f"{name}: {counts}; bugs fixed: {', '.join(found) or 'none'}", flush=True)
        return report

    def _pytest(self, phase: str, *options: str) -> dict:
        (self.folder / "almanac.py").write_text(source_with(self.unfixed), "utf-8")
        outputs = f"--reliability-phase={phase}", "--reliability-json=phase.json", "--tb=short"
        self._run("pytest", *options, *outputs, statuses=(0, 1))
        return json.loads((self.folder / "phase.json").read_text("utf-8"))

    def _culprits(self, test: str, seed: int | None = None) -> list[str]:
        """The bugs that fail the case alone or, if it takes several, the first of those."""
        case, suspects = test.partition("::")[2], sorted(self.unfixed)
        if alone := [bug for bug in suspects if self._alone[bug].fails(case, seed)]:
            return alone
        if not Build(self.unfixed).fails(case, seed):
            return []
        return [next(b for b in suspects if not Build(self.unfixed - {b}).fails(case, seed))]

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


def draw_until_ready(campaign: Campaign, cases: int, rounds: int, max_risk: float) -> None:
    options = ["--reliability-until=1m", f"--reliability-max-risk={max_risk}"]
    print(f"\nFor a stricter target, pytest {' '.join(options)}:")
    for number in range(1, rounds + 1):
        report = campaign.draw(f"round {number}", cases, options)
        if report["verdict"]["status"] == "pass":
            risk = Build(campaign.unfixed).risk(CASES_TO_MEASURE_RISK)
            print(
                f"The gate passes: risk is at most {one_in(report['risk_bound'])}. In truth it is "
                f"{one_in(risk) if risk else 'nil'}, with {len(campaign.unfixed)} of the bugs left."
            )
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phases", type=int, default=6)
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--max-risk", type=float, default=0.001, help="the target of the rounds")
    parser.add_argument("--html", type=Path, default=Path("reliability-report.html"))
    arguments = parser.parse_args()
    print(f"Planted {len(BUGS)} bugs in a calendar library. Testing it with pytest:")
    with tempfile.TemporaryDirectory() as folder:
        campaign = Campaign(Path(folder))
        for phase in range(1, arguments.phases + 1):
            campaign.run_phase(f"week {phase}", phase * NEW_CASES)
        compare(campaign.report(arguments.html.absolute()), campaign.unfixed)
        draw_until_ready(
            campaign, arguments.phases * NEW_CASES, arguments.rounds, arguments.max_risk
        )


if __name__ == "__main__":
    main()
