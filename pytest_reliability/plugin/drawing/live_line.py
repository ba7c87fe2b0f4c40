"""The line that shows how the drawing stands. A log gets a new one now and then."""

from typing import Any

import pytest

from ...text.wording import counted, risk_beside
from .clock import now

_SECONDS_ON_A_TERMINAL, _SECONDS_IN_A_LOG = 0.2, 30


class LiveLine:
    """Writes through pytest's terminal, if there is one."""

    def __init__(self, config: pytest.Config, target: float) -> None:
        self._config, self._target = config, target
        self._next_time: float | None = None

    @property
    def _terminal(self) -> Any:
        return self._config.pluginmanager.get_plugin("terminalreporter")

    @property
    def is_due(self) -> bool:
        """Whether it is time to `show` it again."""
        return self._terminal is not None and now() >= (self._next_time or 0)

    def show(self, draws: int, failures: int, bound: float, seconds_left: float) -> None:
        """Show how things stand."""
        minutes, seconds = divmod(max(0, round(seconds_left)), 60)
        left = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else minutes
        parts = [counted(draws, "draw"), *[f"{failures:,} failed"] * bool(failures)]
        risk = f"risk at most {risk_beside(bound, self._target)}" if bound < 0.5 else "no bound yet"
        parts += [risk, f"{left}:{seconds:02} left"]
        line, terminal = f"Drawing: {', '.join(parts)}", self._terminal
        if self._next_time is None and self._config.get_terminal_writer().width_of_current_line:
            terminal.line("")
            terminal.currentfspath = None
        if terminal.isatty:
            terminal.rewrite(line, erase=True)
        else:
            terminal.line(line)
        terminal.flush()
        self._next_time = now() + (_SECONDS_ON_A_TERMINAL if terminal.isatty else _SECONDS_IN_A_LOG)

    def clear(self) -> None:
        """The summary will say how it ended."""
        if self._next_time is not None and self._terminal.isatty:
            self._terminal.rewrite("", erase=True)
            self._terminal.write("\r")
