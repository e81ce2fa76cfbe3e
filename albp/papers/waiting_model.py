"""A CP-SAT model of stations where several workers share a product and wait for each other."""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np

from albp.core import Balance, Line
from albp.papers.solving import Outcome
from albp.papers.waiting import NOBODY, allowed_seats, to_balance


def skill_levels(line: Line) -> list[list[int]]:
    """The rows of `line.durations`, grouped where they are equal."""
    groups: dict[bytes, list[int]] = {}
    for worker, times in enumerate(line.durations):
        groups.setdefault(times.tobytes(), []).append(worker)
    return list(groups.values())


def from_times(
    line: Line,
    place: Sequence[int],
    level: Mapping[int, int],
    spans: Sequence[tuple[int, int]],
) -> Balance:
    """The balance with tasks at these places, and these skill levels at the places that have any.

    `spans` holds each task's start and end, summed over the models. Sorting by both puts even
    tasks that take no time in an order in which nobody waits for ever.
    """
    pools = [iter(workers) for workers in skill_levels(line)]
    worker = np.full(max(place) + 1, NOBODY)
    for at in sorted(set(place)) if line.workers else ():
        worker[at] = next(pools[level[at]])
    return to_balance(line, sorted(line.order, key=spans.__getitem__), np.array(place), worker)


class WaitingModel:
    """Tasks go to places and skill levels staff them; every model has a timetable of its own.

    Args:
        crews: how many seats each station has.
        least, most: the range of the cycle time, in ticks.
    """

    def __init__(self, line: Line, crews: Sequence[int], least: int, most: int) -> None:
        from ortools.sat.python.cp_model import CpModel

        self.line, self.crews, self.most = line, crews, most
        self.cp: Any = CpModel()
        self.cycle_time = self.cp.new_int_var(least, most, "")
        self.pools = skill_levels(line)
        self.times = line.durations[[workers[0] for workers in self.pools]].tolist()
        self.tasks, self.models = range(len(line)), range(line.durations.shape[1])
        allowed = allowed_seats(line)
        self.seats = allowed.shape[1]
        # For each place, the literals of the tasks that may be done there.
        self.does = {
            station * self.seats + seat: {
                i: self._boolean() for i in self.tasks if allowed[i, seat]
            }
            for station, crew in enumerate(crews)
            for seat in range(crew)
        }
        self._assign_tasks()
        self._staff_places()
        self.timed = False

    def _boolean(self) -> Any:
        return self.cp.new_bool_var("")

    def _assign_tasks(self) -> None:
        cp = self.cp
        self.station = [cp.new_int_var(0, len(self.crews) - 1, "") for _ in self.tasks]
        for i in self.tasks:
            choices = [(place, does[i]) for place, does in self.does.items() if i in does]
            cp.add_exactly_one(chosen for _, chosen in choices)
            cp.add(self.station[i] == sum(at // self.seats * chosen for at, chosen in choices))
        for before, after in self.line.edges.tolist():
            cp.add(self.station[before] <= self.station[after])

    def _staff_places(self) -> None:
        cp, levels = self.cp, range(len(self.pools))
        self.staff = {key: self._boolean() for key in product(self.does, levels)}
        for place, does in self.does.items():
            staff = [self.staff[place, level] for level in levels]
            cp.add_at_most_one(staff)
            if not self.line.workers:
                cp.add_bool_or(staff)
                for model in self.models:  # implied, but it makes proofs on a full line quick
                    others = (len(self.does) - 1) * self.cycle_time
                    cp.add(self.load(place, 0, model) + others >= sum(self.times[0][model]))
            for chosen in does.values():
                cp.add_bool_or(~chosen, *staff)
            for level, model in product(levels, self.models):
                fits = self.load(place, level, model) <= self.cycle_time
                cp.add(fits).only_enforce_if(staff[level])
        for level, pool in enumerate(self.pools if self.line.workers else ()):
            cp.add(sum(self.staff[place, level] for place in self.does) <= len(pool))

    def load(self, place: int, level: int, model: int) -> Any:
        """The work at a place for one product, if this level staffs it."""
        return sum(self.times[level][model][i] * chosen for i, chosen in self.does[place].items())

    def add_timetable(self) -> None:
        """Make workers wait for each other. Without this, `cycle_time` bounds only their loads."""
        if max(self.crews) == 1:
            return
        cp, self.timed = self.cp, True
        keys = list(product(self.tasks, self.models))
        self.start = {key: cp.new_int_var(0, self.most, "") for key in keys}
        self.end = {key: cp.new_int_var(0, self.most, "") for key in keys}
        size = self._sizes()
        for key in keys:
            cp.add(self.start[key] + size[key] == self.end[key])
            cp.add(self.end[key] <= self.cycle_time)
        for before, after in self.line.edges.tolist():
            shared = self._boolean()
            cp.add(self.station[before] == self.station[after]).only_enforce_if(shared)
            cp.add(self.station[before] < self.station[after]).only_enforce_if(~shared)
            self._follow(before, after, shared)
        for place, does in self.does.items():
            for m in self.models if self.crews[place // self.seats] > 1 else ():
                cp.add_no_overlap(
                    cp.new_optional_interval_var(
                        self.start[i, m], size[i, m], self.end[i, m], chosen, ""
                    )
                    for i, chosen in does.items()
                )
        if len(self.models) > 1:
            self._keep_one_order()

    def _sizes(self) -> dict[tuple[int, int], Any]:
        """Each task's time for each model, in the hands that it is given to."""
        cp, size = self.cp, {}
        for i in self.tasks:
            skill = [self._boolean() for _ in self.pools]
            cp.add_exactly_one(skill)
            for (place, level), staffed in self.staff.items():
                if i in self.does[place]:
                    cp.add_bool_or(~self.does[place][i], ~staffed, skill[level])
            for m in self.models:
                times = [level[m][i] for level in self.times]
                size[i, m] = cp.new_int_var(min(times), max(times), "")
                cp.add(size[i, m] == sum(t * s for t, s in zip(times, skill, strict=True)))
        return size

    def _follow(self, before: int, after: int, condition: Any) -> None:
        for m in self.models:
            self.cp.add(self.end[before, m] <= self.start[after, m]).only_enforce_if(condition)

    def _keep_one_order(self) -> None:
        """A worker does the tasks in the same order for every model."""
        precedes = self.line.closure
        for i, j in combinations(self.tasks, 2):
            both = [does for does in self.does.values() if i in does and j in does]
            if both and not precedes[i, j] and not precedes[j, i]:
                first, second = self._boolean(), self._boolean()
                self._follow(i, j, first)
                self._follow(j, i, second)
                for does in both:
                    self.cp.add_bool_or(~does[i], ~does[j], first, second)

    def balance(self, outcome: Outcome) -> Balance:
        value = outcome.value
        place = {i: at for at, does in self.does.items() for i in does if value(does[i])}
        levels = {at: level for (at, level), staffed in self.staff.items() if value(staffed)}
        spans = [(0, 0)] * len(self.tasks)
        for i, m in self.start if self.timed else ():
            spans[i] = spans[i][0] + value(self.start[i, m]), spans[i][1] + value(self.end[i, m])
        return from_times(self.line, [place[i] for i in self.tasks], levels, spans)
