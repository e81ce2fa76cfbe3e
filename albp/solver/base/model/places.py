"""Where each task is done."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from albp.solver.base.bounds import windows
from albp.solver.base.model.frame import Frame, weighted
from albp.solver.base.problem import AFTER, BEFORE, FREE


class Places:
    """Each task has one position and lane, and the product meets them in a feasible order.

    Attributes:
        at: for each task, a flag by (position, lane).
        seated: for each (position, seat), a flag by task.
        position: of each task, from 0.
        zone: of each task, in the order in which the product passes. A U has two a position.
        length: the positions in use.
    """

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        cp, data, stations = frame.cp, frame.data, frame.stations
        spans = windows(frame.problem, frame.capacity).tolist()
        self.length = frame.number(stations)
        self.at: list[dict[tuple[int, int], Any]] = []
        self.seated: dict[tuple[int, int], dict[int, Any]] = {
            seat: {} for seat in product(range(stations), range(data.seats))
        }
        self.position: list[Any] = []
        self.zone: list[Any] = [] if data.u_shaped else self.position
        self._shared: dict[tuple[int, int], Any] = {}
        for task in frame.tasks:
            self._place(task, range(spans[BEFORE][task], stations - spans[AFTER][task]))
            cp.add(self.position[task] + spans[AFTER][task] < self.length)
        for before, after in frame.problem.edges.tolist():
            cp.add(self.zone[before] <= self.zone[after])

    def _place(self, task: int, positions: range) -> None:
        frame = self.frame
        lanes = [n for n in range(frame.problem.lanes) if frame.data.side[task] in (FREE, n)]
        at = {place: frame.flag() for place in product(positions, lanes)}
        frame.cp.add_exactly_one(at.values())
        self.at.append(at)
        self.position.append(self.numbered(task, [position for position, _ in at]))
        if frame.data.u_shaped:
            last = 2 * frame.stations - 1
            self.zone.append(self.numbered(task, [last - p if lane else p for p, lane in at]))
            for position in positions:
                self.seated[position, 0][task] = frame.one_of([at[position, n] for n in lanes])
        else:
            for place, chosen in at.items():
                self.seated[place][task] = chosen

    def fill_from_the_front(self) -> None:
        """Have the search begin as a priority rule does, for when nothing else gives a plan."""
        places = sorted((p, task, lane) for task, at in enumerate(self.at) for p, lane in at)
        flags = [self.at[task][position, lane] for position, task, lane in places]
        self.frame.cp.add_decision_strategy(flags, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)

    def numbered(self, task: int, numbers: list[int]) -> Any:
        """The number that stands for the task's place, given one for each in `at`."""
        return self.frame.number(max(numbers, default=0), weighted(self.at[task].values(), numbers))

    def shared(self, before: int, after: int) -> Any:
        """A flag for whether two tasks, of which the first precedes, have the same position."""
        if (before, after) not in self._shared:
            flag = self._shared[before, after] = self.frame.flag()
            self.frame.cp.add(self.position[before] == self.position[after]).only_enforce_if(flag)
            self.frame.cp.add(self.position[before] < self.position[after]).only_enforce_if(~flag)
        return self._shared[before, after]
