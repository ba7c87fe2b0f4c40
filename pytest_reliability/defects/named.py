"""The built-in defect mapper: the IDs that a marker, a property or a column gave."""

from collections.abc import Sequence

from ..hooks import hookimpl
from ..runs.result import Result


@hookimpl(tryfirst=True)
def reliability_map_defects(result: Result) -> Sequence[str] | None:
    return result.defects or None
