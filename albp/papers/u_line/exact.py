"""A CP-SAT model of the U-line problem, and the exact Pareto front that it gives."""

import math
from itertools import combinations, permutations, product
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
    outcome = model.minimise(model.cycle_time, limits)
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
    outcome = model.minimise(model.cycle_time, limits)
    bound = math.ceil(max(0.0, outcome.bound) - 1e-6) / model.line.scale
    while outcome.found:
        balance = model.balance(outcome)
        front = [*(other for other in front if other.cycle_time < balance.cycle_time), balance]
        if outcome.status != "optimal":
            break
        model.cp.add(model.wages < outcome.value(model.wages))
        model.cp.add(model.cycle_time >= outcome.value(model.cycle_time))
        outcome = model.minimise(model.cycle_time, limits)
    status = "optimal" if outcome.status == "infeasible" else "feasible" if front else "unknown"
    return Result(status, "cycle_time", front, bound, limits.elapsed)


class _Model:
    """Tasks go to workers, and workers stand in an order; stations are not numbered at all.

    So no product of variables is needed, and what the search learns about one order of the
    workers holds for the others. Nor are there positions: each task has one successor round its
    worker's cycle, by a forward or by a backward setup.
    """

    def __init__(self, line: Line, stations: int, priced: bool) -> None:
        from ortools.sat.python.cp_model import CpModel

        self.line, self.data, self.priced = line, pack(line, stations), priced
        self.cp: Any = CpModel()
        self.tasks, self.workers = range(self.data.tasks), range(self.data.workers)
        self.does = {key: self._boolean() for key in product(self.tasks, self.workers)}
        self.on_exit = [self._boolean() for _ in self.tasks]
        self.step = [self.cp.new_int_var(0, len(line) - 1, "") for _ in self.tasks]
        self._hire_workers()
        self._order_workers()
        self._bound_loads(self._sequence_tasks())

    def _boolean(self) -> Any:
        return self.cp.new_bool_var("")

    def _hire_workers(self) -> None:
        cp, data = self.cp, self.data
        self.hired = [self._boolean() for _ in self.workers]
        for i in self.tasks:
            cp.add_exactly_one(self.does[i, w] for w in self.workers)
        for w in self.workers:
            cp.add_max_equality(self.hired[w], [self.does[i, w] for i in self.tasks])
        cp.add(sum(self.hired) <= data.stations)
        self.wages = sum(int(data.costs[w]) * self.hired[w] for w in self.workers)
        for better, worse in permutations(self.workers, 2):
            no_slower = (data.times[better] <= data.times[worse]).all()
            prices = [
                (data.costs[w] * self.priced, data.times[w].sum(), w) for w in (better, worse)
            ]
            if no_slower and prices[0] < prices[1]:  # then an exchange of the two loses nothing
                cp.add_implication(self.hired[worse], self.hired[better])

    def _order_workers(self) -> None:
        cp = self.cp
        self.ahead: dict[tuple[int, int], Any] = {}
        for v, w in combinations(self.workers, 2):
            self.ahead[v, w] = self._boolean()
            self.ahead[w, v] = ~self.ahead[v, w]
        for u, v, w in permutations(self.workers, 3):
            if u < min(v, w):
                cp.add_bool_or(self.ahead[u, v], self.ahead[v, w], self.ahead[w, u])
        for i, j in self.line.edges.tolist():
            cp.add(self.step[i] < self.step[j])
            cp.add_implication(self.on_exit[i], self.on_exit[j])
            for v, w in self.ahead:
                otherwise = ~self.does[i, v], ~self.does[j, w]
                cp.add_bool_or(*otherwise, self.on_exit[j], self.ahead[v, w])
                cp.add_bool_or(*otherwise, ~self.on_exit[i], self.ahead[w, v])

    def _sequence_tasks(self) -> list[list[tuple[Any, int]]]:
        """For each task, the literals of the arcs that may leave it, with their setups."""
        cp, data, tasks = self.cp, self.data, self.tasks
        precedes = self.line.closure
        has_between = precedes @ precedes
        shares: dict[tuple[int, int], Any] = {}
        for i, j in combinations(tasks, 2):
            shares[i, j] = shares[j, i] = self._boolean()
            for w in self.workers:
                cp.add(self.does[i, w] == self.does[j, w]).only_enforce_if(shares[i, j])
                cp.add_bool_or(~self.does[i, w], ~self.does[j, w], shares[i, j])
        leaving: list[list[tuple[Any, int]]] = [[] for _ in tasks]
        entering: list[list[Any]] = [[] for _ in tasks]
        is_last, one_sided = [self._boolean() for _ in tasks], [self._boolean() for _ in tasks]

        def arc(i: int, j: int, setup: int, *implied: Any) -> Any:
            chosen = self._boolean()
            cp.add_bool_and(*implied, shares.get((i, j), True)).only_enforce_if(chosen)
            leaving[i].append((chosen, int(setup)))
            entering[j].append(chosen)
            return chosen

        for i, j in product(tasks, tasks):
            same_side = self.on_exit[i] == self.on_exit[j]
            if i != j and not precedes[j, i] and not has_between[i, j]:
                forward = arc(i, j, data.forward[i, j], ~is_last[i])
                cp.add(same_side).only_enforce_if(forward)
                cp.add(self.step[i] + 1 == self.step[j]).only_enforce_if(forward)
            backward = arc(i, j, data.backward[i, j], is_last[i])
            cp.add(self.on_exit[i] != self.on_exit[j]).only_enforce_if(backward, ~one_sided[i])
            if i != j:
                cp.add(same_side).only_enforce_if(shares[i, j], one_sided[i])
            if i < j:  # a side has one last task
                two_ends = shares[i, j], is_last[i], is_last[j]
                cp.add(self.on_exit[i] != self.on_exit[j]).only_enforce_if(*two_ends)
        for i in tasks:
            cp.add_exactly_one(chosen for chosen, _ in leaving[i])
            cp.add_exactly_one(entering[i])
        return leaving

    def _bound_loads(self, leaving: list[list[tuple[Any, int]]]) -> None:
        cp, data = self.cp, self.data
        tasks, workers = range(data.tasks), range(data.workers)
        longest = [max(setup for _, setup in arcs) for arcs in leaving]
        self.cycle_time = cp.new_int_var(0, int(data.times.sum(axis=1).min()) + sum(longest), "")
        setups = [cp.new_int_var(0, longest[i], "") for i in tasks]
        for i in tasks:
            cp.add(setups[i] == sum(setup * arc for arc, setup in leaving[i]))
        shares = {(i, w): cp.new_int_var(0, longest[i], "") for i, w in self.does}
        for (i, w), share in shares.items():
            cp.add(share == setups[i]).only_enforce_if(self.does[i, w])
            cp.add(share == 0).only_enforce_if(~self.does[i, w])
        work = [sum(int(data.times[w, i]) * self.does[i, w] for i in tasks) for w in workers]
        for w in workers:
            cp.add(work[w] + sum(shares[i, w] for i in tasks) <= self.cycle_time)
        cp.add(sum(work) + sum(setups) <= data.stations * self.cycle_time)

    def minimise(self, objective: Any, limits: Limits) -> Outcome:
        self.cp.minimize(objective)
        return solve_cp_sat(self.cp, limits, **PARAMS)

    def balance(self, outcome: Outcome) -> Balance:
        value = outcome.value
        hired = [w for w in self.workers if value(self.hired[w])]
        staff = sorted(hired, key=lambda w: sum(value(self.ahead[v, w]) for v in hired if v != w))
        zones: list[list[int]] = [[] for _ in range(2 * len(staff))]
        for i in sorted(self.tasks, key=lambda i: value(self.step[i])):
            k = next(k for k, w in enumerate(staff) if value(self.does[i, w]))
            zones[-1 - k if value(self.on_exit[i]) else k].append(i)
        return from_zones(self.line, zones, staff)


PARAMS = {"linearization_level": 0}
