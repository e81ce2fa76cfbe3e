"""The paper's mixed-integer programme, equations 1-24."""

import math
from collections.abc import Sequence
from itertools import count, product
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

    `positions` caps the tasks in a zone. Our copy does not say how the cap was found, nor each
    task's earliest and latest zone; by default nothing is trimmed. Under a cap, a proof covers
    only the capped model, so the status is then no better than feasible.
    `time_limit` is in seconds, and `work` limits the branch-and-bound nodes.
    """
    limits = Limits(time_limit, work)
    line, stations = accepted(line, stations)
    data = pack(line, stations)
    slots = range(min(positions or data.tasks, data.tasks))
    model, x, staff = build(line, data, slots, max_cost)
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
    bound = 0 if capped else math.ceil(max(0.0, outcome.bound) - 1e-3) / line.scale
    if balance.cycle_time > bound:  # SCIP's tolerances can hide a tick: trust only what was timed
        status = "feasible"
    return Result(status, "cycle_time", [balance], bound, limits.elapsed)


def build(line: Line, data: Data, slots: range, max_cost: float | None) -> tuple[Any, Any, Any]:
    """The model with its X and A. Each variable and constraint is named by its equation."""
    from ortools.math_opt.python.mathopt import Model
    from ortools.math_opt.python.mathopt import fast_sum as total

    model, serial = Model(), count()

    def add(equation: int, constraint: Any) -> None:
        model.add_linear_constraint(constraint, name=f"({equation}) {next(serial)}")

    def binaries(equation: int, symbol: str, *axes: Sequence[int]) -> dict[Any, Any]:
        return {
            key: model.add_binary_variable(name=f"({equation}) {symbol} {next(serial)}")
            for key in product(*axes)
        }

    tasks, zones, workers = range(data.tasks), range(2 * data.stations), range(data.workers)
    stations, facing = range(data.stations), zones[::-1]
    x, staff = binaries(18, "X", tasks, zones, slots), binaries(18, "A", stations, workers)
    forward, backward = (binaries(18, symbol, tasks, tasks, zones) for symbol in "YW")
    last, used = binaries(18, "sigma", tasks, zones), binaries(18, "delta", zones)
    rho = binaries(19, "rho", tasks, stations, slots, workers)  # X x A on the entrance side
    rho |= binaries(
        20, "rho", tasks, zones[data.stations :], slots, workers
    )  # and on the exit side
    filled = {(k, s): total(x[i, k, s] for i in tasks) for k, s in product(zones, slots)}

    cycle_time = model.add_variable(lb=0, name="(1) CT")
    model.minimize(cycle_time)
    if max_cost is not None:  # the second objective, as a constraint
        add(2, total(line.workers[w].cost * staff[k, w] for k, w in staff) <= max_cost)
    for i in tasks:
        add(3, total(x[i, k, s] for k, s in filled) == 1)
    for k, s in filled:
        add(4, filled[k, s] <= 1)
        if s:
            add(5, filled[k, s] <= filled[k, s - 1])
    index = [total((len(slots) * k + s) * x[i, k, s] for k, s in filled) for i in tasks]
    for i, j in line.edges.tolist():
        add(6, index[i] <= index[j])
    for k, w in staff:
        both = (k, facing[k])
        work = total(
            int(data.times[w, i]) * rho[i, z, s, w] for i, z, s in product(tasks, both, slots)
        )
        setups = total(
            int(data.forward[i, j]) * forward[i, j, z]
            + int(data.backward[i, j]) * backward[i, j, z]
            for i, j, z in product(tasks, tasks, both)
        )
        add(7, work + setups <= cycle_time)
    for i, j, k, s in product(tasks, tasks, zones, slots[:-1]):
        if i != j and not data.precedes[j, i]:
            add(8, x[i, k, s] + x[j, k, s + 1] <= 1 + forward[i, j, k])
    for i, k, s in x:
        add(9, x[i, k, s] - filled.get((k, s + 1), 0) <= last[i, k])
    for i, j, k in backward:
        other = used[facing[k],]
        add(10, last[i, k] + x[j, facing[k], 0] + other <= 2 + backward[i, j, k])
        add(11, last[i, k] + x[j, k, 0] + (1 - other) <= 2 + backward[i, j, k])
    for k in zones:
        held = total(filled[k, s] for s in slots)
        add(12, used[k,] <= held)
        add(13, held <= len(slots) * used[k,])
    for w in workers:
        add(14, total(staff[k, w] for k in stations) <= 1)
    for k in stations:
        staffed, sides = total(staff[k, w] for w in workers), used[k,] + used[facing[k],]
        add(15, staffed <= 1)
        add(16, sides <= 2 * staffed)
        add(17, staffed <= sides)
    for (i, k, s, w), both_chosen in rho.items():
        chosen = x[i, k, s] + staff[min(k, facing[k]), w]
        add(21 if k in stations else 23, 2 * both_chosen <= chosen)
        add(22 if k in stations else 24, chosen <= 1 + both_chosen)
    return model, x, staff
