"""The paper's mixed-integer programme, equations 1-24."""

import math
from itertools import product
from typing import Any

from albp.core import Line, Result
from albp.papers.solving import Limits, solve_milp
from albp.papers.u_line.data import accepted
from albp.papers.u_line.encoding import from_zones, pack
from albp.papers.u_line.genome import Data


def milp(
    line: Line,
    stations: int | None = None,
    *,
    max_cost: float | None = None,
    positions: int | None = None,
    time_limit: float | None = 60.0,
    work: float | None = None,
) -> Result:
    """The least cycle time by the published model, with wages of at most `max_cost`.

    `positions` caps the tasks in a zone. The paper does not say how it found its cap, nor each
    task's earliest and latest zone; by default nothing is trimmed. Under a cap, a proof covers
    only the capped model, so the status is then no better than feasible.
    `work` limits the branch-and-bound nodes.
    """
    from ortools.math_opt.python import mathopt

    limits = Limits(time_limit, work)
    line, stations = accepted(line, stations)
    data = pack(line, stations)
    slots = range(min(positions or data.tasks, data.tasks))
    model = mathopt.Model()
    x, staff, cycle_time = _build(model, line, data, slots)
    if max_cost is not None:  # (2), as a constraint
        wages = sum(line.workers[w].cost * chosen for (_, w), chosen in staff.items())
        model.add_linear_constraint(wages <= max_cost)
    model.minimize(cycle_time)  # (1)

    outcome = solve_milp(model, limits)
    status, capped = outcome.status, len(slots) < data.tasks
    if capped:
        status = "feasible" if outcome.found else "unknown"
    if not outcome.found:
        return Result(status, "cycle_time", seconds=limits.elapsed)
    zones = [
        [i for s in slots for i in range(data.tasks) if outcome.value(x[i, k, s]) > 0.5]
        for k in range(2 * stations)
    ]
    workers = [
        max(range(data.workers), key=lambda w: outcome.value(staff[k, w])) for k in range(stations)
    ]
    balance = from_zones(line, zones, workers)
    ticks = 0 if capped else math.ceil(max(0.0, outcome.bound) - 1e-6)
    bound = balance.cycle_time if status == "optimal" else ticks / line.scale
    return Result(status, "cycle_time", [balance], bound, limits.elapsed)


def _build(model: Any, line: Line, data: Data, slots: range) -> tuple[Any, Any, Any]:
    from ortools.math_opt.python.mathopt import fast_sum as total

    def binaries(*axes: range) -> dict[Any, Any]:
        return {key: model.add_binary_variable() for key in product(*axes)}

    add = model.add_linear_constraint
    tasks, zones, workers = range(data.tasks), range(2 * data.stations), range(data.workers)
    stations = range(data.stations)
    x, last, used = binaries(tasks, zones, slots), binaries(tasks, zones), binaries(zones)
    forward, backward = binaries(tasks, tasks, zones), binaries(tasks, tasks, zones)
    staff, rho = binaries(stations, workers), binaries(tasks, zones, slots, workers)
    cycle_time = model.add_variable(lb=0)
    filled = {(k, s): total(x[i, k, s] for i in tasks) for k, s in product(zones, slots)}
    facing = zones[::-1]

    for i in tasks:
        add(total(x[i, k, s] for k, s in product(zones, slots)) == 1)  # (3)
    for k, s in product(zones, slots):
        add(filled[k, s] <= 1)  # (4)
        if s:
            add(filled[k, s] <= filled[k, s - 1])  # (5)
    index = [total((len(slots) * k + s) * x[i, k, s] for k, s in filled) for i in tasks]
    for i, j in line.edges.tolist():
        add(index[i] <= index[j])  # (6)
    for k, w in product(stations, workers):  # (7)
        both = (k, facing[k])
        work = total(
            int(data.times[w, i]) * rho[i, z, s, w] for i, z, s in product(tasks, both, slots)
        )
        setups = total(
            int(data.forward[i, j]) * forward[i, j, z]
            + int(data.backward[i, j]) * backward[i, j, z]
            for i, j, z in product(tasks, tasks, both)
        )
        add(work + setups <= cycle_time)
    for i, j, k, s in product(tasks, tasks, zones, slots[:-1]):
        if i != j and not data.precedes[j, i]:
            add(x[i, k, s] + x[j, k, s + 1] <= 1 + forward[i, j, k])  # (8)
    for i, k, s in product(tasks, zones, slots):
        add(x[i, k, s] - filled.get((k, s + 1), 0) <= last[i, k])  # (9)
    for i, j, k in product(tasks, tasks, zones):
        other = used[facing[k],]
        add(last[i, k] + x[j, facing[k], 0] + other <= 2 + backward[i, j, k])  # (10)
        add(last[i, k] + x[j, k, 0] + (1 - other) <= 2 + backward[i, j, k])  # (11)
    for k in zones:
        count = total(filled[k, s] for s in slots)
        add(used[k,] <= count)  # (12)
        add(count <= len(slots) * used[k,])  # (13)
    for w in workers:
        add(total(staff[k, w] for k in stations) <= 1)  # (14)
    for k in stations:
        staffed, sides = total(staff[k, w] for w in workers), used[k,] + used[facing[k],]
        add(staffed <= 1)  # (15)
        add(sides <= 2 * staffed)  # (16)
        add(staffed <= sides)  # (17)
    for (i, k, s, w), both_chosen in rho.items():  # (19)-(24)
        chosen = x[i, k, s] + staff[min(k, facing[k]), w]
        add(chosen <= 1 + both_chosen)
        add(2 * both_chosen <= chosen)
    return x, staff, cycle_time
