"""Registering the parts that draw, in the process that records and in xdist's workers."""

from collections.abc import Callable
from functools import partial

import pytest

from ...settings.values import Settings
from ..assessing import add_and_assess, quietly
from ..faults import Faults
from ..request import Request
from ..run_maker import RunMaker
from .conductor import Conductor
from .drawer import Drawer
from .executor import Executor
from .kinds import Kinds
from .live_line import LiveLine
from .looks import Look, look_at
from .loops import Controller, OneProcess, Worker
from .messages import Batch, Mishap
from .ordinary_runs import OrdinaryRuns
from .stored import StoredDraws, StoredSeeds

_EXECUTOR = "reliability-executor"


def conduct(session: pytest.Session, request: Request, maker: RunMaker, faults: Faults) -> None:
    """Have this process decide what is drawn, and unless xdist has workers for that, draw it."""
    config, settings = session.config, request.settings
    look = partial(_look, session, request, maker, faults)
    line = LiveLine(config, settings.max_risk or 0)
    conductor = Conductor(config, request.seconds_to_draw, maker.recorder, look, line, faults)
    maker.drawing = conductor.drawing
    if config.pluginmanager.has_plugin("dsession"):
        config.pluginmanager.register(Controller(conductor, config), "reliability-controller")
        return
    drawer = _drawer(config, settings, conductor.take)
    config.pluginmanager.register(OneProcess(conductor, drawer), "reliability-loop")


def draw_in_worker(config: pytest.Config, settings: Settings) -> None:
    """Have this xdist worker carry out the controller's orders."""
    worker = Worker(config, partial(_drawer, config, settings))
    config.pluginmanager.register(worker, "reliability-loop")


def _drawer(
    config: pytest.Config, settings: Settings, send: Callable[[Batch | Mishap], None]
) -> Drawer:
    parts = _executor(config), Kinds(settings.rules), send
    config.pluginmanager.register(OrdinaryRuns(*parts), "reliability-ordinary-runs")
    config.pluginmanager.register(drawer := Drawer(*parts), "reliability-drawer")
    return drawer


def try_first(config: pytest.Config, waiting: StoredSeeds) -> None:
    """Call it last. Its hook may replace a test's run, so it must wrap that of `OrdinaryRuns`."""
    if waiting:
        config.pluginmanager.register(StoredDraws(_executor(config), waiting), "reliability-stored")


def stored_seeds(request: Request, commit: str, faults: Faults) -> StoredSeeds:
    """Those that have yet to pass on the commit's code."""
    with quietly(faults):
        from ...defects.waiting import waiting_seeds
        from ...history.store import History

        with History.open(request.history) as history:
            return waiting_seeds(history.snapshot(commit), request.settings)
    return {}


def _executor(config: pytest.Config) -> Executor:
    if not config.pluginmanager.has_plugin(_EXECUTOR):
        config.pluginmanager.register(Executor(), _EXECUTOR)
    executor: Executor = config.pluginmanager.getplugin(_EXECUTOR)
    return executor


def _look(
    session: pytest.Session, request: Request, maker: RunMaker, faults: Faults
) -> Look | None:
    with quietly(faults):
        if not faults.message:
            seen = add_and_assess(maker.run(session), request, session.config, in_a_copy=True)
            return look_at(*seen, request.settings)
    return None
