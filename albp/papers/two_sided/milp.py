"""The paper's two programmes: the mix (equations 1-4) and the balance (5-18).

Every objective, constraint and whole variable is named after its equation, as in "(16) x".
"""

import math
from functools import partial
from itertools import combinations, product
from typing import Any

from albp.core import Balance, Line, Result
from albp.papers.solving import Limits, Outcome, solve_milp
from albp.papers.two_sided.data import HORIZON, accepted
from albp.papers.two_sided.mix import MOST_UNITS, Mix, demands, prices, room, work
from albp.papers.waiting import allowed_seats
from albp.papers.waiting_model import from_times, skill_levels


def milp_mix(balance: Balance, capacity: float = HORIZON, *, as_printed: bool = False) -> Mix:
    """The quantities by the upper level. As scanned, each model has the capacity to itself."""
    model = mix_programme(balance, capacity, as_printed)
    outcome = solve_milp(model, Limits())
    return tuple(round(outcome.value(quantity)) for quantity in model.variables())


def mix_programme(balance: Balance, capacity: float, as_printed: bool) -> Any:
    from ortools.math_opt.python import mathopt

    line, model = balance.line, mathopt.Model(primary_objective_name="(1)")
    made = []
    for m, demand in enumerate(demands(line)):
        made.append(model.add_integer_variable(lb=0, ub=MOST_UNITS, name=f"(4) Q {m}"))
        _constrain(model, 2, made[m] <= demand)
    for row in work(balance):
        spent = [time * quantity for time, quantity in zip(row, made, strict=True)]
        for need in spent if as_printed else [mathopt.fast_sum(spent)]:
            _constrain(model, 3, need <= room(line, capacity))
    model.maximize(sum(p * q for p, q in zip(prices(line)[0], made, strict=True)))
    return model


def _constrain(model: Any, equation: int, constraint: Any) -> None:
    name = f"({equation}) {model.get_num_linear_constraints()}"
    model.add_linear_constraint(constraint, name=name)


def milp(
    line: Line,
    stations: int | None = None,
    *,
    as_printed: bool = False,
    time_limit: float | None = 60.0,
    nodes: int | None = None,
) -> Result:
    """The least cycle time by the lower level.

    As printed, (7) and (8) use every operator and staff every side, and (12) holds for all skill
    levels, whoever does the task. That cuts off valid balances, so it then proves nothing.
    """
    limits = Limits(time_limit, nodes)
    programme = Programme(*accepted(line, stations), as_printed)
    outcome = solve_milp(programme.model, limits)
    if not outcome.found:
        cut_off = as_printed and outcome.status == "infeasible"
        reason = "the model as printed has no solution" if cut_off else ""
        return Result("unknown", "cycle_time", seconds=limits.elapsed, reason=reason)
    balance = programme.balance(outcome)
    if as_printed:
        return Result("feasible", "cycle_time", [balance], seconds=limits.elapsed)
    bound = math.ceil(max(0.0, outcome.bound) - 1e-3) / line.scale
    # SCIP's tolerances, times the big constant, can hide an overlap: trust only what was timed.
    status = "optimal" if balance.cycle_time <= bound else "feasible"
    return Result(status, "cycle_time", [balance], min(bound, balance.cycle_time), limits.elapsed)


class Programme:
    """The lower level. A place is one side k of one mated station j, numbered 2j + k."""

    def __init__(self, line: Line, stations: int, as_printed: bool) -> None:
        from ortools.math_opt.python import mathopt

        self.line, self.stations, self.total = line, range(stations), mathopt.fast_sum
        self.model = model = mathopt.Model(primary_objective_name="(5)")
        self.pools = skill_levels(line)
        self.times = line.durations[[pool[0] for pool in self.pools]].tolist()
        self.tasks, self.models = range(len(line)), range(line.durations.shape[1])
        self.places, self.levels = range(2 * stations), range(len(self.pools))
        allowed, binary = allowed_seats(line), model.add_binary_variable
        keys = product(self.tasks, self.places, self.levels)
        self.x = {k: binary(name=f"(16) x {k}") for k in keys if allowed[k[0], k[1] % 2]}
        self.y = {k: binary(name=f"(18) y {k}") for k in product(self.places, self.levels)}
        keys = product(self.tasks, self.models, self.levels)
        self.finish = {k: model.add_variable(lb=0, name=f"finish {k}") for k in keys}
        self._assign(as_printed)
        self._schedule(as_printed)

    def _chosen(self, i: int, places: Any, levels: Any) -> Any:
        return self.total(self.x.get((i, *key), 0) for key in product(places, levels))

    def _assign(self, as_printed: bool) -> None:
        add, total = partial(_constrain, self.model), self.total
        for i in self.tasks:
            add(6, self._chosen(i, self.places, self.levels) == 1)
        for level, pool in enumerate(self.pools):
            hired = total(self.y[place, level] for place in self.places)
            add(7, hired == len(pool) if as_printed else hired <= len(pool))
        for place in self.places:
            present = total(self.y[place, level] for level in self.levels)
            add(8, present == 1 if as_printed else present <= 1)
        station = [
            total(place // 2 * self._chosen(i, [place], self.levels) for place in self.places)
            for i in self.tasks
        ]
        for h, i in self.line.edges.tolist():
            add(9, station[h] <= station[i])
        for (place, level), staffed in self.y.items():
            count = total(self.x.get((i, place, level), 0) for i in self.tasks)
            add(10, count <= len(self.tasks) * staffed)

    def _schedule(self, as_printed: bool) -> None:
        add, x, finish, times = partial(_constrain, self.model), self.x, self.finish, self.times
        big = 2 * int(self.line.durations.max(axis=0).sum(axis=1).max())
        cycle_time = self.model.add_variable(lb=0, name="C")
        self.model.minimize(cycle_time)
        for (i, m, level), end in finish.items():
            add(11, end <= cycle_time)
            applies = 1 if as_printed else self._chosen(i, self.places, [level])
            add(12, end >= times[level][m][i] * applies)
        for (h, i), j in product(self.line.edges.tolist(), self.stations):
            for m, level, q in product(self.models, self.levels, self.levels):
                sides = (2 * j, 2 * j + 1)
                apart = 2 - self._chosen(h, sides, [level]) - self._chosen(i, sides, [q])
                add(13, finish[i, m, q] - finish[h, m, level] + big * apart >= times[q][m][i])
        for i, p in combinations(self.tasks, 2):
            if self.line.closure[i, p] or self.line.closure[p, i]:
                continue
            z = self.model.add_binary_variable(name=f"(17) z {i, p}")
            for (place, level), m in product(self.y, self.models):
                if (i, place, level) in x and (p, place, level) in x:
                    apart = 2 - x[i, place, level] - x[p, place, level]
                    lead = finish[p, m, level] - finish[i, m, level]
                    add(14, lead + big * (apart + 1 - z) >= times[level][m][p])
                    add(15, -lead + big * (apart + z) >= times[level][m][i])

    def balance(self, outcome: Outcome) -> Balance:
        chosen = [key for key, variable in self.x.items() if outcome.value(variable) > 0.5]
        spans = []
        for i, _, level in chosen:
            ends = (outcome.value(self.finish[i, m, level]) for m in self.models)
            end = sum(math.floor(time + 0.3) for time in ends)
            spans.append((end - sum(times[i] for times in self.times[level]), end))
        levels = {place: level for _, place, level in chosen}
        return from_times(self.line, [place for _, place, _ in chosen], levels, spans)
