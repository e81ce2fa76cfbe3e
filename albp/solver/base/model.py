"""One CP-SAT model for every kind of line. Importing this loads OR-Tools."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from albp.solver.base.bounds import windows
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import AFTER, BEFORE, FREE, Problem

total = cp_model.LinearExpr.sum


class OutOfTime(Exception):
    """The budget ended while the model was being built."""


class LineModel:
    """All plans within a capacity and a number of positions. The caller sets the objective.

    Attributes:
        cycle, length, setups, wages: what can be minimised or limited.
        position: of each task, from 0.
    """

    def __init__(
        self, problem: Problem, capacity: int, stations: int, over: Callable[[], bool]
    ) -> None:
        self.problem, self.data, self._over = problem, problem.data, over
        self.capacity, self.stations = capacity, stations
        self.model: Any = cp_model.CpModel()
        self.cycle = self.model.new_int_var(0, capacity, "cycle")
        self.length = self.model.new_int_var(1, stations, "length")
        self.setup: list[Any] = [0] * problem.size  # after each task
        self.follows: dict[tuple[int, int], Any] = {}
        self.rank: list[Any] = []
        self.start: list[Any] = []
        self._assign()
        self._zone()
        self._staff()
        if problem.has_setups or (self.data.seats > 1 and problem.models > 1):
            self._sequence()
        self.setups = total(self.setup)
        self._load()
        if self.data.seats > 1:
            for model in range(problem.models):
                self._schedule(model)

    def hint(self, plan: Plan) -> None:
        for task, places in enumerate(self.at):
            for place, chosen in places.items():
                self.model.add_hint(chosen, place == (plan.position[task], plan.lane[task]))

    def plan(self, value: Callable[[Any], int]) -> Plan:
        """The plan that a solution stands for."""
        tasks = np.arange(self.problem.size)
        places = [next(place for place, chosen in at.items() if value(chosen)) for at in self.at]
        position, lane = np.array(places).T
        staff = np.zeros((self.stations, self.data.seats), np.int64)
        for (at, seat), kinds in self.hired.items():
            staff[at, seat] = np.argmax([value(hired) for hired in kinds])
        rank = np.array([value(rank) for rank in self.rank]) if self.rank else tasks
        if self.start and not self.rank:
            starts = np.array([value(start) for start in self.start])
            times = self.data.times[staff[position, lane], 0, tasks]
            rank = np.argsort(np.lexsort((times > 0, starts)))
        return make_plan(self.problem, rank, position, lane, staff)

    def _tasks(self) -> Iterator[int]:
        for task in range(self.problem.size):
            self._watch()
            yield task

    def _watch(self) -> None:
        if self._over():
            raise OutOfTime

    def _flag(self) -> Any:
        return self.model.new_bool_var("")

    def _number(self, most: int, equal_to: Any = None) -> Any:
        number = self.model.new_int_var(0, int(most), "")
        if equal_to is not None:
            self.model.add(number == equal_to)
        return number

    def _assign(self) -> None:
        """Each task has one position and lane, and the product meets them in a feasible order."""
        data, model, last = self.data, self.model, self.stations - 1
        spans = windows(self.problem, self.capacity).tolist()
        self.at: list[dict[tuple[int, int], Any]] = []
        self.seated: dict[tuple[int, int], dict[int, Any]] = defaultdict(dict)
        self.position, self.lane, zone = [], [], []
        for task in self._tasks():
            positions = range(spans[BEFORE][task], self.stations - spans[AFTER][task])
            lanes = [n for n in range(self.problem.lanes) if data.side[task] in (FREE, n)]
            at = {(p, n): self._flag() for p in positions for n in lanes}
            model.add_exactly_one(at.values())
            self.at.append(at)
            self.position.append(self._number(last, total([p * x for (p, _), x in at.items()])))
            self.lane.append(self._number(lanes[-1], total([n * x for (_, n), x in at.items()])))
            model.add(self.position[task] + spans[AFTER][task] < self.length)
            if data.u_shaped:
                passed = [(2 * last + 1 - p if n else p) * x for (p, n), x in at.items()]
                zone.append(self._number(2 * last + 1, total(passed)))
                for p in positions:
                    self.seated[p, 0][task] = self._flag()
                    model.add(self.seated[p, 0][task] == at[p, 0] + at[p, 1])
            else:
                zone.append(self.position[task])
                for place, chosen in at.items():
                    self.seated[place][task] = chosen
        for before, after in self.problem.edges.tolist():
            model.add(zone[before] <= zone[after])

    def _zone(self) -> None:
        line = self.problem.line
        position = {self.problem.name(task): at for task, at in enumerate(self.position)}
        for task, pin in line.pinned.items():
            self.model.add(position[task] == pin - 1)
        for group in line.together:
            for task in group[1:]:
                self.model.add(position[task] == position[group[0]])
        for group in line.apart:
            self.model.add_all_different([position[task] for task in group])

    def _staff(self) -> None:
        """A seat with tasks has one worker, who can do them all."""
        data, model, kinds = self.data, self.model, range(self.problem.kinds)
        self.hired = {seat: [self._flag() for _ in kinds] for seat in self.seated}
        self.does = [[self._flag() for _ in kinds] for _ in self._tasks()]
        for task, does in enumerate(self.does):
            model.add_exactly_one(does)
            model.add_bool_and([~does[kind] for kind in kinds if not data.able[kind, task]])
        for seat, tasks in self.seated.items():
            self._watch()
            model.add_at_most_one(self.hired[seat])
            for task, here in tasks.items():
                for hired, does in zip(self.hired[seat], self.does[task], strict=True):
                    model.add_bool_or([~here, ~does, hired])
        counts = [total([hired[kind] for hired in self.hired.values()]) for kind in kinds]
        if self.problem.pooled:
            for kind in kinds:
                model.add(counts[kind] <= int(data.stock[kind]))
        self.wages = total([int(data.wages[kind]) * counts[kind] for kind in kinds])

    def _duration(self, task: int, model: int) -> Any:
        times = self.data.times[:-1, model, task].tolist()
        if len(times) == 1:
            return times[0]
        return cp_model.LinearExpr.weighted_sum(self.does[task], times)

    def _sequence(self) -> None:
        """Each task has a next one: by a forward setup in its lane, or by a backward setup."""
        data, model, size = self.data, self.model, self.problem.size
        self.rank = [self._number(size - 1) for _ in self._tasks()]
        for before, after in self.problem.edges.tolist():
            model.add(self.rank[before] < self.rank[after])
        crosses = self._crossing() if data.u_shaped else []
        arriving: list[list[Any]] = [[] for _ in range(size)]
        opening: list[list[Any]] = [[] for _ in range(size)]
        for task in self._tasks():
            leaving, costs = [], []
            for turning, matrix in enumerate((data.forward, data.backward)):
                for other in np.flatnonzero(self.problem.may_follow[turning][task]).tolist():
                    arc = self._flag()
                    leaving.append(arc)
                    costs.append(int(matrix[task, other]) if len(matrix) else 0)
                    arriving[other].append(arc)
                    model.add(self.position[task] == self.position[other]).only_enforce_if(arc)
                    if turning and crosses:
                        apart = self.lane[task] + self.lane[other] == 1
                        model.add(apart).only_enforce_if([arc, crosses[task]])
                    elif self.problem.lanes > 1:
                        model.add(self.lane[task] == self.lane[other]).only_enforce_if(arc)
                    if turning:
                        opening[other].append(arc)
                    else:
                        self.follows[task, other] = arc
                        model.add(self.rank[task] < self.rank[other]).only_enforce_if(arc)
            model.add_exactly_one(leaving)
            spent = cp_model.LinearExpr.weighted_sum(leaving, costs)
            self.setup[task] = self._number(max(costs), spent)
        openers = defaultdict(list)
        for task in self._tasks():
            model.add_exactly_one(arriving[task])
            opens = {place: self._flag() for place in self.at[task]}
            model.add(total(list(opens.values())) == total(opening[task]))
            for place, flag in opens.items():
                model.add_implication(flag, self.at[task][place])
                openers[place].append(flag)
        for flags in openers.values():
            model.add_at_most_one(flags)

    def _crossing(self) -> list[Any]:
        """For each task, a flag that is set if its worker serves both sides of the U."""
        used: dict[tuple[int, int], Any] = defaultdict(self._flag)
        crosses = [self._flag() for _ in self.at]
        for task in self._tasks():
            for (at, lane), chosen in self.at[task].items():
                self.model.add_implication(chosen, used[at, lane])
                self.model.add_bool_or([~chosen, ~used[at, 1 - lane], crosses[task]])
        return crosses

    def _load(self) -> None:
        """Each worker's tasks and setups fit in the cycle, for every model."""
        data, model, problem = self.data, self.model, self.problem
        for seat, tasks in self.seated.items():
            self._watch()
            setups = []
            for task, here in tasks.items() if problem.has_setups else ():
                setups.append(self._number(self.capacity))
                model.add(setups[-1] >= self.setup[task]).only_enforce_if(here)
            for kind, product in np.ndindex(problem.kinds, problem.models):
                times = data.times[kind, product, list(tasks)].tolist()
                work = cp_model.LinearExpr.weighted_sum(list(tasks.values()), times)
                fits = model.add(work + total(setups) <= self.cycle)
                if problem.kinds > 1:
                    fits.only_enforce_if(self.hired[seat][kind])
        # The rest is implied, but gives the linear relaxation something to hold.
        for product in range(problem.models):
            work = total([self._duration(task, product) for task in self._tasks()])
            model.add(work + self.setups <= min(len(self.seated), problem.workers) * self.cycle)
            for kind in range(problem.kinds) if problem.kinds > 1 else ():
                flags = [does[kind] for does in self.does]
                work = cp_model.LinearExpr.weighted_sum(flags, data.times[kind, product].tolist())
                model.add(work <= int(data.stock[kind]) * self.cycle)

    def _schedule(self, product: int) -> None:
        """Workers at one position wait for each other. Positions lie end to end on one clock."""
        model, span = self.model, self.capacity + 1
        starts, ends, lanes = [], [], defaultdict(list)
        for task in self._tasks():
            start, end = self._number(span * self.stations), self._number(span * self.stations)
            duration = self._number(self.capacity, self._duration(task, product))
            model.add(start + duration == end)
            model.add(start >= span * self.position[task])
            model.add(end + self.setup[task] <= span * self.position[task] + self.cycle)
            for lane in sorted({lane for _, lane in self.at[task]}):
                here = self._flag()
                model.add(here == total([x for (_, n), x in self.at[task].items() if n == lane]))
                lanes[lane].append(model.new_optional_interval_var(start, duration, end, here, ""))
            starts.append(start)
            ends.append(end)
        for intervals in lanes.values():
            model.add_no_overlap(intervals)
        for before, after in self.problem.edges.tolist():
            model.add(ends[before] <= starts[after])
        for (task, other), arc in self.follows.items():
            model.add(ends[task] + self.setup[task] <= starts[other]).only_enforce_if(arc)
        self.start = starts
