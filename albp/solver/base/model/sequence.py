"""The order of each worker's tasks, on a line with setups."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from albp.solver.base.model.frame import Frame, total, weighted
from albp.solver.base.model.places import Places


class Step(NamedTuple):
    """From a task to its worker's next: by a forward setup, or by a turn to another product."""

    to: int
    turns: bool
    setup: int  # in the problem's steps, not on the grid
    flag: Any


class Sequence:
    """Each task has a next one round its worker's cycle. There are no slots to fill.

    Attributes:
        steps: those that may leave each task.
        setup: after each task.
        rank: of each task, in an order in which the product can meet them.
    """

    def __init__(self, frame: Frame, places: Places) -> None:
        self.frame, self.places = frame, places
        cp, size = frame.cp, frame.problem.size
        self.rank = [frame.number(size - 1) for _ in frame.tasks]
        for before, after in frame.problem.edges.tolist():
            cp.add(self.rank[before] < self.rank[after])
        self._lane = places.zone  # a number for each lane of each position
        if (seats := frame.data.seats) > 1:
            self._lane = [
                places.numbered(task, [position * seats + lane for position, lane in at])
                for task, at in enumerate(places.at)
            ]
        self._crosses = self._crossing() if frame.data.u_shaped else []
        self.steps = [self._steps_from(task) for task in frame.tasks]
        self.setup = []
        arriving = defaultdict(list)
        for steps in self.steps:
            cp.add_exactly_one(step.flag for step in steps)
            setups = [step.setup // frame.grid for step in steps]
            spent = weighted((step.flag for step in steps), setups)
            self.setup.append(frame.number(max(setups, default=0), spent))
            for step in steps:
                arriving[step.to].append(step)
        self._open_each_lane_once(arriving)

    def _steps_from(self, task: int) -> list[Step]:
        frame, cp, lane, rank = self.frame, self.frame.cp, self._lane, self.rank
        steps = []
        for turns, matrix in enumerate((frame.data.forward, frame.data.backward)):
            possible = frame.problem.may_follow[turns][task] & (matrix[task] <= frame.capacity)
            for to in np.flatnonzero(possible).tolist():
                flag = frame.flag()
                steps.append(Step(to, bool(turns), int(matrix[task, to]), flag))
                if turns and self._crosses:
                    facing = lane[task] + lane[to] == 2 * frame.stations - 1
                    cp.add(facing).only_enforce_if([flag, self._crosses[task]])
                    cp.add(lane[task] == lane[to]).only_enforce_if([flag, ~self._crosses[task]])
                    continue
                cp.add(lane[task] == lane[to]).only_enforce_if(flag)
                if not turns:  # only another worker's task can come between the two
                    gap = rank[to] - rank[task]
                    cp.add(gap == 1 if frame.data.seats == 1 else gap >= 1).only_enforce_if(flag)
        return steps

    def _crossing(self) -> list[Any]:
        """For each task, whether its worker serves both sides of the U."""
        frame, places = self.frame, self.places
        crosses = [frame.flag() for _ in places.at]
        for (position, _), tasks in frame.each(places.seated.items()):
            for lane in (0, 1) if tasks else ():
                used = frame.flag()
                frame.cp.add_max_equality(used, [places.at[t][position, lane] for t in tasks])
                for task in tasks:
                    opposite = places.at[task][position, 1 - lane]
                    frame.cp.add(crosses[task] == used).only_enforce_if(opposite)
        return crosses

    def _open_each_lane_once(self, arriving: dict[int, list[Step]]) -> None:
        """A lane's tasks form one path, so only its first is reached by a turn."""
        frame, cp = self.frame, self.frame.cp
        openers = defaultdict(list)
        for task in frame.tasks:
            cp.add_exactly_one(step.flag for step in arriving[task])
            first = frame.number(1, total(step.flag for step in arriving[task] if step.turns))
            opens = {place: frame.flag() for place in self.places.at[task]}
            cp.add(total(opens.values()) == first)
            for place, flag in opens.items():
                cp.add_implication(flag, self.places.at[task][place])
                openers[place].append(flag)
        for flags in openers.values():
            cp.add_at_most_one(flags)
