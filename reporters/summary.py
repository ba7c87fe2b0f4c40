"""What both full reports say beside the answers: advice, notices and the meaning of terms."""

from pytest_reliability.assessment.values import Assessment
from pytest_reliability.notice import Notice
from pytest_reliability.wording import clipped

_LONGEST_SENTENCE = 500

SMALL_PRINT = "Ranges are 95% intervals. The figures hold for inputs like those tested."
TERMS = {
    "Input": "One test case, run to a pass or a failure. It is fresh the first time it runs, or "
    "every time if it draws random input.",
    "Phase": "The testing between two rounds of fixing.",
    "Risk": "The chance that one more input, like those tested so far, hits a defect that no test "
    "has found. It says nothing of what the tests never try.",
    "Reliability": "How sure you can be that what remains is within your threshold.",
    "Bound on risk": "The value that risk stays within, at your confidence level.",
    "Size": "How much of the input runs through a defect, on a scale where 50 is typical. Large "
    "defects are found first.",
}


def advice(assessment: Assessment) -> list[str]:
    return [clipped(step, _LONGEST_SENTENCE) for step in assessment.verdict.advice]


def notices(assessment: Assessment) -> list[Notice]:
    return [Notice(n.code, clipped(n.message, _LONGEST_SENTENCE)) for n in assessment.notices]
