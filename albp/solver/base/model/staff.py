"""Who works in each seat."""

from itertools import permutations
from typing import Any

from albp.solver.base.model.frame import Frame, total, weighted
from albp.solver.base.model.places import Places


class Staff:
    """A seat with tasks has one worker, who can do them all. A seat without has none.

    Attributes:
        hired: for each (position, seat), a flag by kind of worker.
        used: for each (position, seat), whether it has a worker.
    """

    def __init__(self, frame: Frame, places: Places) -> None:
        self.frame, self.places = frame, places
        cp, self.kinds = frame.cp, range(frame.problem.kinds)
        self.hired = {seat: [frame.flag() for _ in self.kinds] for seat in places.seated}
        self.used = {seat: frame.one_of(hired) for seat, hired in self.hired.items()}
        self._does: dict[int, list[Any]] = {}
        for seat, tasks in frame.each(places.seated.items()):
            cp.add_bool_or([~self.used[seat], *tasks.values()])
            cp.add_bool_and([~here for here in tasks.values()]).only_enforce_if(~self.used[seat])
            for hired, able in zip(self.hired[seat], frame.able.tolist(), strict=True):
                cp.add_bool_and([~tasks[t] for t in tasks if not able[t]]).only_enforce_if(hired)
        self.counts = [
            frame.number(frame.data.stock[kind], total(h[kind] for h in self.hired.values()))
            for kind in self.kinds
        ]

    def does(self, task: int) -> list[Any]:
        """A flag by kind, for who does the task."""
        if task not in self._does:
            cp = self.frame.cp
            flags = self._does[task] = [self.frame.flag() for _ in self.kinds]
            cp.add_exactly_one(flags)
            for seat, tasks in self.places.seated.items():
                if task in tasks and len(flags) > 1:
                    for hired, does in zip(self.hired[seat], flags, strict=True):
                        cp.add_bool_or([~tasks[task], ~hired, does])
                        cp.add_bool_or([~tasks[task], hired, ~does])
        return self._does[task]

    def duration(self, task: int, model: int) -> Any:
        times = self.frame.times[:, model, task]
        if times.min() == times.max():
            return int(times[0])
        duration = self.frame.cp.new_int_var(int(times.min()), int(times.max()), "")
        self.frame.cp.add(duration == weighted(self.does(task), times))
        return duration

    def close_up(self, fixed: int) -> None:
        """Of plans that differ only in which seats or positions stay empty, keep one.

        Any of the first `fixed` positions may stay empty.
        """
        frame, seats = self.frame, range(self.frame.data.seats)
        for (position, seat), used in self.used.items():
            if position > fixed:
                frame.cp.add_bool_or([~used, *(self.used[position - 1, n] for n in seats)])
            if seat and frame.problem.line.layout == "multi-manned":
                frame.cp.add_implication(used, self.used[position, seat - 1])

    def prefer_the_better(self) -> None:
        """Hire nobody while one who is no slower at any task, and no dearer, is left out."""
        data = self.frame.data
        merit = [(data.wages[k], -data.able[k].sum(), data.times[k].sum(), k) for k in self.kinds]
        for better, worse in self.frame.each(permutations(self.kinds, 2)):
            no_slower = data.able[better] & (data.times[better] <= data.times[worse]).all(axis=0)
            if merit[better] < merit[worse] and no_slower[data.able[worse]].all():
                left_out = self.frame.flag()
                everyone = self.counts[better] == int(data.stock[better])
                self.frame.cp.add(everyone).only_enforce_if(~left_out)
                self.frame.cp.add(self.counts[worse] == 0).only_enforce_if(left_out)
