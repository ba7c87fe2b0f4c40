"""Which test draws next, so that all keep level on the way to a goal."""

import math
from collections import Counter
from dataclasses import dataclass

from ...rules.draws import level_for
from .messages import Order
from .tally import Case, Tally

_SHORTEST_TURN = 10


@dataclass
class _Turn:
    """A worker stays with one function for a while, since its module's fixtures may be slow."""

    function: str
    until: int
    case: Case | None = None
    ordered: int = 0


class Turns:
    """Gives each free worker an order for the function that has fewest draws."""

    def __init__(self, tally: Tally, *, keeps_places: bool) -> None:
        """With `keeps_places`, a test draws only in the worker that made its ordinary run."""
        self._tally, self._keeps_places = tally, keeps_places
        self._turns: dict[str, _Turn] = {}
        self._levels: dict[tuple[int, int], int] = {}
        self.workers: set[str] = set()

    def order_for(self, worker: str, goal: int, seconds_left: float) -> Order | None:
        """None if the orders that are under way should reach the goal."""
        level, ordered = self._level(goal), self._ordered()
        able = {name: self._able(cases, worker) for name, cases in self._tally.functions.items()}
        planned = {
            name: sum(each.draws + ordered[each] for each in cases)
            for name, cases in self._tally.functions.items()
            if able[name]
        }
        turn = self._turns.get(worker)
        if not (turn and planned.get(turn.function, level) < min(turn.until, level)):
            name = min(planned, key=planned.__getitem__, default=None)
            if name is None or planned[name] >= level:
                return None
            usual = sum(each.usual_tries for each in able[name])
            length = max(_SHORTEST_TURN, usual, planned[name] // 4)
            turn = self._turns[worker] = _Turn(name, planned[name] + length)
        cases, so_far = able[turn.function], planned[turn.function]
        helpers = 1 if self._keeps_places else max(1, len(self.workers))
        wanted = min(turn.until - so_far, (level - so_far) / helpers)
        turn.case = min(cases, key=lambda each: each.draws + ordered[each])
        turn.ordered = math.ceil(wanted / len(cases))
        return Order(turn.case.test, turn.ordered, seconds_left, frozenset(turn.case.findings))

    def end_order(self, worker: str) -> Case | None:
        """Note that the worker is drawing no longer, and return the case that it drew from."""
        if (turn := self._turns.get(worker)) is None:
            return None
        case, turn.case, turn.ordered = turn.case, None, 0
        return case

    def _able(self, cases: list[Case], worker: str) -> list[Case]:
        others = self.workers - {worker} if self._keeps_places else ()
        return [each for each in cases if not each.is_exhausted and each.worker not in others]

    def _ordered(self) -> Counter[Case | None]:
        ordered: Counter[Case | None] = Counter()
        for turn in self._turns.values():
            ordered[turn.case] += turn.ordered
        return ordered

    def _level(self, goal: int) -> int:
        shares = self._tally.shares()
        key = goal, sum(each.is_exhausted for each in shares)
        if key not in self._levels:
            self._levels = {key: level_for(goal, shares)}
        return self._levels[key]
