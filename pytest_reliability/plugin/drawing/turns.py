"""Which test draws next, so that all keep level on the way to a goal."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ...rules.draws import level_for
from .messages import Order
from .tally import Case, Function, Tally

_SHORTEST_TURN = 10


@dataclass
class _Turn:
    """A worker stays with one function for a while, since its module's fixtures may be slow."""

    function: Function
    until: int
    for_each_case: int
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
        level, turn = self._level(goal), self._turns.get(worker)
        if not (turn and self._goes_on(turn, level, worker)):
            if (turn := self._next_turn(worker, level)) is None:
                return None
            self._turns[worker] = turn
        case = self._next_case(turn.function, worker)
        turn.case, turn.ordered = case, min(turn.for_each_case, self._left(turn, level))
        return Order(case.test, turn.ordered, seconds_left, case.known_kinds)

    def end_order(self, worker: str) -> Case | None:
        """Note that the worker is drawing no longer, and return the case that it drew from."""
        if (turn := self._turns.get(worker)) is None:
            return None
        case, turn.case, turn.ordered = turn.case, None, 0
        return case

    def _goes_on(self, turn: _Turn, level: int, worker: str) -> bool:
        """Not for a scrap, since each run of a Hypothesis test begins by repeating itself."""
        is_worthwhile = self._left(turn, level) > turn.for_each_case // 4
        return is_worthwhile and any(self._cases_for(turn.function, worker))

    def _next_turn(self, worker: str, level: int) -> _Turn | None:
        busy = {turn.function: self._planned(turn.function) for turn in self._turns.values()}
        able = [each for each in self._tally.functions.values() if each.live]
        if self._keeps_places:
            able = [each for each in able if any(self._cases_for(each, worker))]
        function = min(able, key=lambda each: busy.get(each, each.draws), default=None)
        if function is None or (planned := self._planned(function)) >= level:
            return None
        helpers = 1 if self._keeps_places else max(1, len(self.workers))
        usual = function.usual_tries
        length = max(_SHORTEST_TURN, usual, planned // 4 // usual * usual)
        length = min(length, math.ceil((level - planned) / helpers))
        return _Turn(function, planned + length, math.ceil(length / len(function.live)))

    def _next_case(self, function: Function, worker: str) -> Case:
        """The one with fewest tries, since a slow case takes several batches for its part."""
        ordered: Counter[Case | None] = Counter()
        for turn in self._turns.values():
            ordered[turn.case] += turn.ordered
        cases = self._cases_for(function, worker)
        return min(cases, key=lambda each: each.tries + ordered.get(each, 0))

    def _cases_for(self, function: Function, worker: str) -> Iterator[Case]:
        others = self.workers - {worker} if self._keeps_places else ()
        return (each for each in function.live if each.worker not in others)

    def _planned(self, function: Function) -> int:
        ordered = (turn.ordered for turn in self._turns.values() if turn.function is function)
        return function.draws + sum(ordered)

    def _left(self, turn: _Turn, level: int) -> int:
        return min(turn.until, level) - self._planned(turn.function)

    def _level(self, goal: int) -> int:
        key = goal, self._tally.exhausted_cases
        if key not in self._levels:
            self._levels = {key: level_for(goal, self._tally.shares())}
        # The last step is taken one test at a time, since not all of them may need to take it.
        level = self._levels[key]
        is_near = all(f.draws >= level - 1 for f in self._tally.functions.values() if f.live)
        return level if is_near else level - 1
