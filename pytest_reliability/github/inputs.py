"""The action's inputs, which action.yml hands over in the environment."""

import os
import tomllib
from argparse import ArgumentTypeError
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ..errors import UsageError
from ..settings.keys import KEYS, shard
from ..settings.project import load_settings, project_root
from ..settings.validation import converted_table
from ..settings.values import Settings


@dataclass(frozen=True)
class Inputs:
    """The values of the action's inputs, which docs/ci.md describes."""

    results: list[str]
    gather: list[str]
    upload_only: bool
    gate: bool
    comment: bool
    annotations: bool
    save: bool | None
    """None leaves it to the event."""
    branch: str
    phase: str
    environment: str
    shard: str

    @classmethod
    def read(cls) -> Self:
        """Read them all, and refuse those that contradict each other."""
        inputs = cls(
            results=[line.strip() for line in given("results").splitlines() if line.strip()],
            gather=given("gather").replace(",", " ").split(),
            upload_only=_flag("upload-only"),
            gate=_flag("gate"),
            comment=_flag("comment"),
            annotations=_flag("annotations"),
            save=None if given("save") == "auto" else _flag("save", "auto, true or false"),
            branch=given("branch"),
            phase=given("phase"),
            environment=given("environment"),
            shard=_shard(given("shard")),
        )
        inputs._refuse_contradictions()
        return inputs

    def _refuse_contradictions(self) -> None:
        if bool(self.results) == bool(self.gather):
            raise UsageError("give one of the inputs `results` and `gather`.")
        if self.upload_only and (self.gate or self.gather):
            raise UsageError("`upload-only` gives no verdict. Gather and gate in a final job.")
        if self.upload_only and self.phase:
            raise UsageError("`phase` belongs to the final job, which gathers the results.")
        if self.gather and self.shard:
            raise UsageError("`shard` belongs to the jobs that run tests, not to the final job.")


def given(name: str) -> str:
    """One input as text."""
    return os.environ.get(f"RELIABILITY_INPUT_{name.upper().replace('-', '_')}", "").strip()


def settings() -> Settings:
    """The project's, under those of the input `settings`."""
    try:
        table = tomllib.loads(given("settings"))
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"input `settings`: {error}. Write TOML: max_risk = 0.01") from None
    converted_table(table, {name: key.kind for name, key in KEYS.items()}, "input `settings`")
    return load_settings(project_root(Path.cwd()), table)


def _flag(name: str, expected: str = "true or false") -> bool:
    """Strict, since a mistyped `gate` must not switch the gate off."""
    if given(name).lower() not in {"true", "false"}:
        raise UsageError(f"input `{name}` must be {expected}, not {given(name)!r}.")
    return given(name).lower() == "true"


def _shard(text: str) -> str:
    try:
        return text and shard(text)
    except ArgumentTypeError as error:
        raise UsageError(f"input `shard`: {error}.") from None
