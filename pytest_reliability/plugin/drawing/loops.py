"""Drawing once the suite has run: in this one process, or in xdist's workers.

Each worker has a channel of its own to the controller. It sends what its drawer does, and None when
it is free. The controller answers that with an order, or with None when the drawing is over.
"""

import pickle
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any

import pytest

from .conductor import Conductor
from .drawer import Drawer
from .sources import why_no_drawing

_CHANNEL = "reliability_channel"
_EVENT = "reliability_message"

Loop = Generator[None, object, object]


def _conducted(conductor: Conductor, draw: Callable[[], None], tidy: Callable[[], None]) -> Loop:
    """Whatever ends the loop, keep what was learnt."""
    was_interrupted = False
    try:
        result = yield
        with conductor.faults:
            draw()
    except (KeyboardInterrupt, pytest.exit.Exception) as stop:
        # pytest has a subclass of it for a failure under `-x`, and the like.
        was_interrupted = not isinstance(stop, pytest.Session.Interrupted)
        raise
    finally:
        with conductor.faults:
            tidy()
        with conductor.faults:
            conductor.finish(was_interrupted=was_interrupted)
    return result


class OneProcess:
    """Without xdist."""

    def __init__(self, conductor: Conductor, drawer: Drawer) -> None:
        self._conductor, self._drawer = conductor, drawer

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Refuse before any test has run."""
        if refusal := why_no_drawing(session):
            raise pytest.UsageError(refusal)

    # Outermost, so that pytest has ended its line of progress, and coverage is no longer measured.
    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtestloop(self) -> Loop:
        """Draw after the suite."""
        return (yield from _conducted(self._conductor, self._draw, self._drawer.finish))

    def _draw(self) -> None:
        while order := self._conductor.order_for():
            self._drawer.carry_out(order)


class Worker:
    """In an xdist worker."""

    def __init__(self, config: pytest.Config, make_drawer: Callable[..., Drawer]) -> None:
        self._channel = config.workerinput[_CHANNEL]  # type: ignore[attr-defined]
        self._drawer = make_drawer(self._send)

    def _send(self, message: object) -> None:
        self._channel.send(pickle.dumps(message))

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        """Have the controller refuse before it hands out any test."""
        if refusal := why_no_drawing(session):
            self._send(refusal)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Loop:
        """Draw after this worker's part of the suite."""
        result = yield
        with suppress(EOFError, OSError):  # The controller has gone.
            while not (session.shouldfail or session.shouldstop):
                self._send(None)
                if (order := pickle.loads(self._channel.receive())) is None:
                    break
                self._drawer.carry_out(order)
            self._drawer.finish()
        return result


class Controller:
    """In xdist's controller. The drawing goes on inside xdist's own loop, as events of ours."""

    def __init__(self, conductor: Conductor, config: pytest.Config) -> None:
        self._conductor, self._config = conductor, config
        self._channels: dict[str, Any] = {}
        self._free: list[str] = []
        self._in_suite: set[str] = set()
        self._is_over = False

    @property
    def _xdist(self) -> Any:
        return self._config.pluginmanager.get_plugin("dsession")

    def pytest_configure_node(self, node: Any) -> None:
        """Open a channel. What comes in on it is queued, since another thread receives it."""
        worker, channel, queue = node.gateway.id, node.gateway.newchannel(), self._xdist.queue
        setattr(self._xdist, f"worker_{_EVENT}", self._hear)
        channel.setcallback(lambda data: queue.put((_EVENT, {"worker": worker, "data": data})))
        node.workerinput[_CHANNEL] = self._channels[worker] = channel
        self._in_suite.add(worker)
        self._conductor.turns.workers.add(worker)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtestloop(self) -> Loop:
        """The loop ends when the workers do."""
        return (yield from _conducted(self._conductor, lambda: None, self._dismiss_all))

    def pytest_testnodedown(self, node: Any, error: object) -> None:
        """A draw that takes its worker down with it has failed."""
        worker, turns = node.gateway.id, self._conductor.turns
        case = turns.end_order(worker)
        self._in_suite.discard(worker)
        turns.workers.discard(worker)
        self._free = [each for each in self._free if each != worker]
        was_interrupted = getattr(node, "workeroutput", {}).get("exitstatus") == 2
        self._is_over |= was_interrupted
        if case and error and not was_interrupted:
            place = case.test.partition("::")[0], None, case.test
            text = f"worker {worker!r} crashed while drawing from {case.test!r}"
            crash = pytest.TestReport(case.test, place, {}, "failed", text, "???")  # type: ignore[arg-type]
            self._conductor.take_failure(crash)
        self._give_orders()

    def _hear(self, worker: str, data: bytes) -> None:
        message = pickle.loads(data)
        if isinstance(message, str):
            raise pytest.UsageError(message)
        if message is None:
            self._in_suite.discard(worker)
            self._free.append(worker)
            self._give_orders()
        else:
            with self._conductor.faults:
                self._conductor.take(message, worker)

    def _give_orders(self) -> None:
        conductor = self._conductor
        self._is_over |= bool(self._xdist.shouldstop)
        with conductor.faults:
            for worker in list(self._free) if not (self._in_suite or self._is_over) else ():
                if order := conductor.order_for(worker):
                    self._free.remove(worker)
                    self._tell(worker, order)
        if self._is_over or conductor.stopped_by or conductor.faults.message:
            for worker in self._free:
                self._tell(worker, None)
            self._free = []

    def _dismiss_all(self) -> None:
        for worker in self._conductor.turns.workers:
            self._tell(worker, None)

    def _tell(self, worker: str, message: object) -> None:
        with suppress(OSError):  # xdist will report that the worker is down.
            self._channels[worker].send(pickle.dumps(message))
