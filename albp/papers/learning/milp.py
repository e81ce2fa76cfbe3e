"""The paper's mixed-integer programme, equations 1-19."""

import math
from itertools import combinations, product
from typing import Any

from albp.core import Line, Result
from albp.papers.learning.data import accepted, shortage, to_balance
from albp.papers.learning.encoding import pack, too_long
from albp.papers.learning.plant import Plant
from albp.papers.learning.times import as_printed
from albp.papers.solving import Limits, solve_cp_sat


def milp(
    plant: Plant, *, time_limit: float | None = 60.0, work: float | None = None, **reading: Any
) -> Result:
    """The fewest stations by the published model: a balance of `as_printed(plant, split=True)`.

    `reading` goes to `as_printed`. Only the first unit has finish times, because no later one is
    slower; and (10) is written only for b = b', because a station has one worker. CP-SAT solves
    it, being far quicker here than SCIP or HiGHS; `work` limits its deterministic time.
    """
    from ortools.sat.python.cp_model import CpModel

    limits = Limits(time_limit, work)
    line = as_printed(plant, split=True, **reading)
    if reason := too_long(line, pack(line)):
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=reason)
    model: Any = CpModel()
    x, y = _build(model, line, len(plant.products))
    model.minimize(sum(y.values()))  # (1)
    outcome = solve_cp_sat(model, limits)
    if outcome.status == "infeasible":
        return Result("infeasible", "stations", seconds=limits.elapsed, reason=shortage(line))
    bound = math.ceil(max(1.0, outcome.bound) - 1e-6)
    if not outcome.found:
        reason = "no balance was found within the limit"
        return Result("unknown", "stations", (), bound, limits.elapsed, reason)
    staffed = sorted((k, b) for (b, k), chosen in y.items() if outcome.value(chosen))
    tasks = range(len(line))
    crews = [(b, [i for i in tasks if outcome.value(x[i, b, k])]) for k, b in staffed]
    return Result(outcome.status, "stations", [to_balance(line, crews)], bound, limits.elapsed)


def _build(model: Any, line: Line, products: int) -> tuple[Any, Any]:
    """Here i stands for the paper's (i, m): the line's task i is of product i % products."""
    add, (cycle_time, most) = model.add, accepted(line)
    tasks, workers, stations = range(len(line)), range(len(line.workers)), range(most)
    c = line.capacity(cycle_time)
    time = line.durations[:, :products].sum(axis=1).tolist()  # with the setup
    learnt = line.durations[:, -1].tolist()
    big = c + max(map(max, time))
    y = {place: model.new_bool_var("") for place in product(workers, stations)}
    x = {(i, b, k): model.new_bool_var("") for i in tasks for b, k in y}
    finish = {key: model.new_int_var(0, c, "") for key in product(tasks, workers)}  # (8)

    for i in tasks:
        add(sum(x[i, b, k] for b, k in y) == 1)  # (2)
    for k in stations:
        add(sum(y[b, k] for b in workers) <= 1)  # (3)
    for b in workers:
        add(sum(y[b, k] for k in stations) <= 1)  # (4)
    for b, k in y:
        for m in range(products):
            add(sum(x[i, b, k] for i in tasks[m::products]) <= len(line) * y[b, k])  # (5)
        for i in tasks:
            add(x[i, b, k] <= y[b, k])  # (7)
            add(finish[i, b] >= time[b][i] * x[i, b, k])  # (9)
        add(sum(learnt[b][i] * x[i, b, k] for i in tasks) <= c * y[b, k])  # (13)
    for i, j in line.edges.tolist():
        add(sum(k * (x[j, b, k] - x[i, b, k]) for b, k in y) >= 0)  # (6)
        for b, k in y:
            apart = big * (2 - x[i, b, k] - x[j, b, k])
            add(finish[j, b] - finish[i, b] + apart >= time[b][j] * y[b, k])  # (10)
    for i, j in combinations(tasks, 2):
        if i % products == j % products and not (line.closure[i, j] or line.closure[j, i]):
            q = model.new_bool_var("")
            for b, k in y:
                apart = big * (2 - x[i, b, k] - x[j, b, k])
                add(finish[j, b] - finish[i, b] + apart + big * (1 - q) >= time[b][j])  # (11)
                add(finish[i, b] - finish[j, b] + apart + big * q >= time[b][i])  # (12)
    return x, y
