"""A CP-SAT model of the U-line problem, and the exact Pareto front that it gives."""

import math
from itertools import permutations, product
from typing import Any

from albp.core import Balance, Line, Result
from albp.core.precision import ticks_within
from albp.papers.solving import Limits, Outcome, solve_cp_sat
from albp.papers.u_line.data import accepted
from albp.papers.u_line.encoding import from_zones, pack


def exact(
    line: Line,
    stations: int | None = None,
    *,
    max_cost: float | None = None,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """The least cycle time with wages of at most `max_cost`.

    `work` limits CP-SAT's deterministic time, which gives one answer on any machine.
    """
    limits = Limits(time_limit, work, threads)
    model = _Model(*accepted(line, stations), priced=max_cost is not None)
    if max_cost is not None:
        model.cp.add(model.wages <= ticks_within(max_cost, model.data.cost_scale))
    outcome = model.minimise(limits)
    if not outcome.found:
        return Result(outcome.status, "cycle_time", seconds=limits.elapsed)
    bound = math.ceil(outcome.bound - 1e-6) / model.line.scale
    return Result(outcome.status, "cycle_time", [model.balance(outcome)], bound, limits.elapsed)


def exact_front(
    line: Line,
    stations: int | None = None,
    *,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """Every Pareto point of cycle time and wages, by lowering a cap on the wages step by step.

    The status is optimal if the front is proven whole. The limits are for all steps together.
    """
    limits = Limits(time_limit, work, threads)
    model = _Model(*accepted(line, stations), priced=True)
    front: list[Balance] = []
    outcome = model.minimise(limits)
    bound = math.ceil(max(0.0, outcome.bound) - 1e-6) / model.line.scale
    while outcome.found:
        balance = model.balance(outcome)
        front = [*(other for other in front if other.cycle_time < balance.cycle_time), balance]
        if outcome.status != "optimal":
            break
        model.cp.add(model.wages < outcome.value(model.wages))
        model.cp.add(model.cycle_time >= outcome.value(model.cycle_time))
        outcome = model.minimise(limits)
    status = "optimal" if outcome.status == "infeasible" else "feasible" if front else "unknown"
    return Result(status, "cycle_time", front, bound, limits.elapsed)


class _Model:
    """There are no positions: each task has one successor round its station's cycle, by a forward
    or by a backward setup. Nor are there products of variables: a load counts under the condition
    that its worker is chosen, so a full station rules the slow workers out at once."""

    def __init__(self, line: Line, stations: int, priced: bool) -> None:
        from ortools.sat.python.cp_model import CpModel

        self.line, self.data = line, pack(line, stations)
        self.cp: Any = CpModel()
        self._place_tasks()
        self._staff_stations(priced)
        self._bound_loads(self._sequence_tasks())

    def _booleans(self, *sizes: int) -> Any:
        return {key: self.cp.new_bool_var("") for key in product(*map(range, sizes))}

    def _place_tasks(self) -> None:
        cp, tasks, stations = self.cp, self.data.tasks, self.data.stations
        zones = range(2 * stations)
        self.in_zone = self._booleans(tasks, 2 * stations)
        self.at = self._booleans(tasks, stations)
        self.zone = [cp.new_int_var(0, zones[-1], "") for _ in range(tasks)]
        self.step = [cp.new_int_var(0, tasks - 1, "") for _ in range(tasks)]
        for i in range(tasks):
            cp.add_map_domain(self.zone[i], [self.in_zone[i, z] for z in zones])
            for k in range(stations):
                cp.add(self.at[i, k] == self.in_zone[i, k] + self.in_zone[i, zones[-1 - k]])
        for i, j in self.line.edges.tolist():
            cp.add(self.zone[i] <= self.zone[j])
            cp.add(self.step[i] < self.step[j])

    def _staff_stations(self, priced: bool) -> None:
        cp, data = self.cp, self.data
        tasks, stations, workers = range(data.tasks), range(data.stations), range(data.workers)
        self.staffs = self._booleans(data.workers, data.stations)
        hired, used = (
            [cp.new_bool_var("") for _ in workers],
            [cp.new_bool_var("") for _ in stations],
        )
        for w in workers:
            cp.add(sum(self.staffs[w, k] for k in stations) == hired[w])
        for k in stations:
            cp.add(sum(self.staffs[w, k] for w in workers) == used[k])
            cp.add_max_equality(used[k], [self.at[i, k] for i in tasks])
            if k:  # closing up an empty station changes nothing
                cp.add_implication(used[k], used[k - 1])
        for better, worse in permutations(workers, 2):
            merits = [(priced * data.costs[w], data.times[w].sum(), w) for w in (better, worse)]
            if (data.times[better] <= data.times[worse]).all() and merits[0] < merits[1]:
                cp.add_implication(hired[worse], hired[better])  # an exchange would lose nothing
        self.wages = sum(int(data.costs[w]) * hired[w] for w in workers)

    def _sequence_tasks(self) -> list[list[tuple[Any, int]]]:
        """For each task, the literals of the arcs that may leave it, with their setups."""
        cp, data = self.cp, self.data
        tasks, zones = range(data.tasks), range(2 * data.stations)
        precedes = self.line.closure
        has_between = precedes @ precedes
        leaving: list[list[tuple[Any, int]]] = [[] for _ in tasks]
        entering: list[list[Any]] = [[] for _ in tasks]
        is_last = [cp.new_bool_var("") for _ in tasks]
        one_sided = [cp.new_bool_var("") for _ in tasks]
        for i, j in product(tasks, tasks):
            if i != j and not precedes[j, i] and not has_between[i, j]:
                arc = cp.new_bool_var("")
                cp.add(self.zone[i] == self.zone[j]).only_enforce_if(arc)
                cp.add(self.step[i] + 1 == self.step[j]).only_enforce_if(arc)
                cp.add_implication(arc, ~is_last[i])
                leaving[i].append((arc, int(data.forward[i, j])))
                entering[j].append(arc)
            arc = cp.new_bool_var("")
            cp.add_implication(arc, is_last[i])
            cp.add(self.zone[i] == self.zone[j]).only_enforce_if(arc, one_sided[i])
            cp.add(self.zone[i] + self.zone[j] == zones[-1]).only_enforce_if(arc, ~one_sided[i])
            leaving[i].append((arc, int(data.backward[i, j])))
            entering[j].append(arc)
        used = [cp.new_bool_var("") for _ in zones]
        for z in zones:
            ends = [cp.new_bool_var("") for _ in tasks]
            cp.add_max_equality(used[z], [self.in_zone[i, z] for i in tasks])
            cp.add(sum(ends) == used[z])
            for i in tasks:
                cp.add_min_equality(ends[i], [self.in_zone[i, z], is_last[i]])
                cp.add(one_sided[i] + used[-1 - z] == 1).only_enforce_if(self.in_zone[i, z])
        for i in tasks:
            cp.add_exactly_one(arc for arc, _ in leaving[i])
            cp.add_exactly_one(entering[i])
        return leaving

    def _bound_loads(self, leaving: list[list[tuple[Any, int]]]) -> None:
        cp, data = self.cp, self.data
        tasks, workers = range(data.tasks), range(data.workers)
        longest = [max(setup for _, setup in arcs) for arcs in leaving]
        self.cycle_time = cp.new_int_var(0, int(data.times.sum(axis=1).max()) + sum(longest), "")
        setups = [cp.new_int_var(0, longest[i], "") for i in tasks]
        for i in tasks:
            cp.add(setups[i] == sum(setup * arc for arc, setup in leaving[i]))
        for k in range(data.stations):
            shares = [cp.new_int_var(0, longest[i], "") for i in tasks]
            for i in tasks:
                cp.add(shares[i] >= setups[i]).only_enforce_if(self.at[i, k])
            setup = cp.new_int_var(0, sum(longest), "")
            cp.add(setup >= sum(shares))
            for w in workers:
                work = sum(int(data.times[w, i]) * self.at[i, k] for i in tasks)
                cp.add(work + setup <= self.cycle_time).only_enforce_if(self.staffs[w, k])

    def minimise(self, limits: Limits) -> Outcome:
        self.cp.minimize(self.cycle_time)
        # The linear relaxation of setups says too little to be worth its time.
        return solve_cp_sat(self.cp, limits, linearization_level=0)

    def balance(self, outcome: Outcome) -> Balance:
        data, value = self.data, outcome.value
        zones: list[list[int]] = [[] for _ in range(2 * data.stations)]
        for task in sorted(range(data.tasks), key=lambda i: value(self.step[i])):
            zones[value(self.zone[task])].append(task)
        workers = [
            max(range(data.workers), key=lambda w: value(self.staffs[w, k]))
            for k in range(data.stations)
        ]
        return from_zones(self.line, zones, workers)
