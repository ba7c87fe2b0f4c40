"""Loading `drawing/` only for a session that has further draws to make, or stored ones to try."""

import pickle

import pytest

from ..settings.values import Settings
from .faults import Faults
from .importing import quick_imports
from .options import our_options
from .request import Request
from .run_maker import RunMaker
from .seed_notes import WAITING_SEEDS


class Draws:
    """Decides in the process that records, once the journal has read the history."""

    def __init__(self, request: Request, maker: RunMaker, faults: Faults) -> None:
        self._request, self._maker, self._faults = request, maker, faults

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        """This comes after the journal's hook, and before xdist starts its workers."""
        request, start = self._request, self._maker.journal.start
        has_seeds = start and start.has_seeds and not our_options(session.config)["draw"]
        if not (request.seconds_to_draw or has_seeds):
            return
        with quick_imports():
            from .drawing.activation import conduct, stored_seeds, try_first
        if request.seconds_to_draw:
            conduct(session, request, self._maker, self._faults)
        if start and has_seeds:
            try_first(session.config, stored_seeds(request, start.facts.commit, self._faults))


def activate_in_worker(config: pytest.Config, settings: Settings) -> None:
    """Do in an xdist worker as the controller has decided."""
    packed = config.workerinput.get(WAITING_SEEDS)  # type: ignore[attr-defined]
    waiting = pickle.loads(packed) if packed else {}
    if (is_drawing := our_options(config)["until"]) or waiting:
        with quick_imports():
            from .drawing.activation import draw_in_worker, try_first
        if is_drawing:
            draw_in_worker(config, settings)
        try_first(config, waiting)
