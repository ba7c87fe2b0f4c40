"""`simulate`: a synthetic campaign as a results table or as JUnit XML."""

import io
import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..errors import UsageError
from ..model.simulate import SimulatedPhase, Simulation
from ..model.simulate import simulate as draw_campaign
from ..output.write import STANDARD_OUTPUT, write_file
from ..text.terminal import show
from ..text.wording import counted, one_in


def simulate(arguments: Namespace) -> int:
    """Write a synthetic campaign, and print what truly remains after it."""
    target = Path(arguments.target)
    if (
        target != STANDARD_OUTPUT
        and target.exists()
        and (target.is_file() or any(target.iterdir()))
    ):
        raise UsageError(f"{target} already exists. Give a new path, so that nothing is lost.")
    names = ("defects", "phases", "inputs", "r", "seed")
    campaign = draw_campaign(**{name: getattr(arguments, name) for name in names})
    if target == STANDARD_OUTPUT:
        sys.stdout.writelines(_table(campaign, ","))
    elif separator := {".csv": ",", ".tsv": "\t"}.get(target.suffix.lower()):
        write_file(target, "".join(_table(campaign, separator)).encode())
    else:
        for name, phase in _named_phases(campaign):
            write_file(target / name / "results.xml", _junit(name, phase))
    if arguments.truth:
        write_file(Path(arguments.truth), json.dumps(_truth(campaign), indent=2).encode())
    last = campaign.phases[-1]
    remain = counted(last.remaining_defects, "defect remains", "defects remain")
    truth = f"The truth: {remain}, of size {last.remaining_size:,}; risk is {one_in(last.risk)}."
    truth += "\nIts tests never run twice, so analyse it with --assume-fixed or --model paper."
    show(truth, sys.stderr if target == STANDARD_OUTPUT else sys.stdout)
    return 0


def _named_phases(campaign: Simulation) -> Iterator[tuple[str, SimulatedPhase]]:
    """Padded, so that a shell's `*` lists them in order."""
    width = len(str(len(campaign.phases)))
    for number, phase in enumerate(campaign.phases, 1):
        yield f"phase-{number:0{width}}", phase


def _defects_by_input(phase: SimulatedPhase) -> list[list[str]]:
    defects: list[list[str]] = [[] for _ in range(phase.inputs)]
    for defect, inputs in phase.hits.items():
        for each in inputs:
            defects[each].append(f"D-{defect + 1}")
    return defects


def _table(campaign: Simulation, separator: str) -> Iterator[str]:
    yield separator.join(["phase", "test", "outcome", "defects"]) + "\n"
    for name, phase in _named_phases(campaign):
        for number, defects in enumerate(_defects_by_input(phase), 1):
            outcome = "failed" if defects else "passed"
            yield (
                separator.join([name, f"{name}-input-{number}", outcome, ";".join(defects)]) + "\n"
            )


def _junit(name: str, phase: SimulatedPhase) -> bytes:
    from junitparser import Failure, Properties, Property, TestCase, TestSuite

    cases = []
    for number, defects in enumerate(_defects_by_input(phase), 1):
        cases.append(case := TestCase(f"{name}-input-{number}", classname="simulated"))
        if defects:
            case.append(named := Properties())  # type: ignore[no-untyped-call]
            for each in defects:
                named.add_property(Property("defect", each))
            case.result = [Failure("simulated")]
    suite, content = TestSuite(name), io.BytesIO()
    suite.add_testcases(cases)
    suite.write(content)
    return content.getvalue()


def _truth(campaign: Simulation) -> dict[str, object]:
    last = campaign.phases[-1]
    return {
        "total_defects": len(campaign.sizes),
        "remaining_defects": last.remaining_defects,
        "remaining_size": last.remaining_size,
        "risk": last.risk,
        "r": campaign.r,
        "sizes": {f"D-{number}": size for number, size in enumerate(campaign.sizes, 1)},
    }
