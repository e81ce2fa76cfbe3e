"""When each task is done, where the workers of a crew wait for each other."""

from itertools import combinations
from typing import Any

import numpy as np

from albp.solver.base.model.frame import Frame
from albp.solver.base.model.sequence import Sequence
from albp.solver.base.model.staff import Staff


class Schedule:
    """A timetable for each model, on a clock that starts afresh at each position.

    Attributes:
        start, end: by model and task.
        rank: orders the tasks that take no time, which the clock cannot.
    """

    def __init__(self, frame: Frame, staff: Staff, sequence: Sequence | None) -> None:
        self.frame, self.places = frame, staff.places
        self.start: list[list[Any]] = []
        self.end: list[list[Any]] = []
        instant = (frame.able & (frame.times.max(axis=1) == 0)).any(axis=0)
        instants = [] if sequence else np.flatnonzero(instant).tolist()
        self.rank = {task: frame.number(len(instants)) for task in instants}
        self._ahead: dict[tuple[int, int], Any] = {}
        for model in range(frame.problem.models):
            self._timetable([staff.duration(task, model) for task in frame.tasks], sequence)
        for before, after in frame.problem.edges.tolist():
            self._wait(before, after, self.places.shared(before, after))
        if sequence:
            for task in frame.tasks:
                for step in (step for step in sequence.steps[task] if not step.turns):
                    self._wait(task, step.to, step.flag, step.setup // frame.grid)
        elif frame.problem.models > 1:  # a worker keeps to one order for all models
            for one, other in frame.each(combinations(range(frame.problem.size), 2)):
                if not frame.problem.precedes[one, other]:
                    self.ahead(one, other)

    def _timetable(self, durations: list[Any], sequence: Sequence | None) -> None:
        frame, cp = self.frame, self.frame.cp
        start, end = ([frame.number(frame.longest) for _ in durations] for _ in range(2))
        for task, duration in enumerate(durations):
            cp.add(start[task] + duration == end[task])
            cp.add(end[task] + (sequence.setup[task] if sequence else 0) <= frame.cycle)
        for tasks in frame.each(self.places.seated.values()):
            cp.add_no_overlap(
                cp.new_optional_interval_var(start[task], durations[task], end[task], here, "")
                for task, here in tasks.items()
            )
        self.start.append(start)
        self.end.append(end)

    def _wait(self, before: int, after: int, condition: Any, setup: int = 0) -> None:
        for start, end in zip(self.start, self.end, strict=True):
            self.frame.cp.add(end[before] + setup <= start[after]).only_enforce_if(condition)
        if before in self.rank and after in self.rank:
            self.frame.cp.add(self.rank[before] < self.rank[after]).only_enforce_if(condition)

    def ahead(self, one: int, other: int) -> Any:
        """A flag that is set if one worker does both tasks, and `one` first."""
        if self.frame.problem.precedes[one, other]:
            return self.places.shared(one, other)
        if (one, other) not in self._ahead:
            either = [self.frame.flag(), self.frame.flag()]
            for pair, flag in zip([(one, other), (other, one)], either, strict=True):
                self._ahead[pair] = flag
                self._wait(*pair, flag)
            mine, theirs = self.places.at[one], self.places.at[other]
            for place in filter(theirs.__contains__, mine):
                self.frame.cp.add_bool_or([~mine[place], ~theirs[place], *either])
        return self._ahead[one, other]

    def order(self, value: Any) -> list[int]:
        """The tasks of a solution, in an order in which nobody waits for ever."""

        def when(task: int) -> tuple[int, ...]:
            times = (sum(value(row[task]) for row in rows) for rows in (self.start, self.end))
            return *times, value(self.rank.get(task, 0))

        return sorted(range(self.frame.problem.size), key=when)
