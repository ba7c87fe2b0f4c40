"""Reduces a failure to the few facts that grouping needs."""

from dataclasses import dataclass
from hashlib import blake2b

from pytest_reliability.defects import javascript_trace, jvm_trace, python_trace
from pytest_reliability.defects.messages import steady, wording
from pytest_reliability.defects.source_paths import module_of, placed
from pytest_reliability.defects.trace import Owner, Raised
from pytest_reliability.results import Failure, Result


@dataclass(frozen=True, slots=True)
class Signature:
    title: str
    file: str = ""
    line: int = 0
    site: str = ""
    way: str = ""
    area: str = ""


def digest(*parts: str) -> str:
    return blake2b("\0".join(parts).encode(errors="replace"), digest_size=8).hexdigest()


def signature_of(result: Result) -> Signature:
    failure = result.failure or Failure()
    if not (failure.text or failure.message):
        return Signature(f"{result.name} failed")
    text = failure.text
    chain = jvm_trace.parse(text, result.suite) or placed(
        python_trace.parse(text) or javascript_trace.parse(text), result.suite
    )
    raised = chain[0] if chain else Raised(failure.type, failure.message, [])
    way = digest(raised.error, *wording(steady(raised.message)))
    for frame in raised.owned_by(Owner.PRODUCT):
        site = digest(raised.error, module_of(frame.path), frame.function, frame.statement)
        return Signature(f"{raised.error} in {frame.function}", frame.path, frame.line, site, way)
    return Signature(f"{raised.error} in {result.name}", way=way, area=result.suite)
