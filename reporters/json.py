"""The JSON report: the public fields of the `Assessment`, under their own names."""

import json
from dataclasses import fields
from functools import cache
from typing import Any

from pytest_reliability.assessment.types import FOR_DISPLAY, Assessment

SCHEMA = 1


def render(assessment: Assessment) -> str:
    """The document, as docs/report.schema.json describes it."""
    document = {"schema": SCHEMA, "generator": "pytest-reliability", **_public(assessment)}
    return json.dumps(document, default=_public, indent=2, allow_nan=False) + "\n"


def _public(value: Any) -> dict[str, Any]:
    return {name: getattr(value, name) for name in _public_names(value.__class__)}


@cache
def _public_names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.metadata != FOR_DISPLAY]
