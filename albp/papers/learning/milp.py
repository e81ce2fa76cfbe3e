"""The paper's mixed-integer programme, equations 1-19."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

from albp.core import Line, Result
from albp.papers.learning.data import accepted, shortage, to_balance
from albp.papers.learning.encoding import pack, too_long
from albp.papers.learning.plant import Plant
from albp.papers.learning.times import as_printed
from albp.papers.solving import Limits, solve_cp_sat

# The full presolve spends minutes on the big-M constraints, and hardly counts them as work.
LIGHT_PRESOLVE = {
    "max_presolve_iterations": 1,
    "find_big_linear_overlap": False,
    "presolve_inclusion_work_limit": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}


class Variables(NamedTuple):
    """By task i, worker b and station k."""

    x: dict[tuple[int, int, int], Any]  # [i, b, k]
    y: dict[tuple[int, int], Any]  # [b, k]
    q: dict[tuple[int, int], Any]  # [i, j], for tasks that precedence leaves unordered
    finish: dict[tuple[int, int], Any]  # [i, b]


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
    x, y, *_ = unknowns = variables(model, line, len(plant.products))
    for _, constraint in constraints(line, len(plant.products), unknowns):
        model.add(constraint)
    model.minimize(sum(y.values()))  # (1)
    outcome = solve_cp_sat(model, limits, **LIGHT_PRESOLVE)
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


def variables(model: Any, line: Line, products: int) -> Variables:
    """Here i stands for the paper's (i, m): the line's task i is of product i % products."""
    cycle_time, most = accepted(line)
    tasks, workers = range(len(line)), range(len(line.workers))
    y = {place: model.new_bool_var("(14)") for place in product(workers, range(most))}
    x = {(i, b, k): model.new_bool_var("(15)") for i in tasks for b, k in y}
    q = {
        (i, j): model.new_bool_var("(16)")
        for i, j in combinations(tasks, 2)
        if i % products == j % products and not (line.closure[i, j] or line.closure[j, i])
    }
    latest = 2 * line.capacity(cycle_time)  # CP-SAT needs some bound; (8) is the real one
    finish = {key: model.new_int_var(0, latest, "") for key in product(tasks, workers)}
    return Variables(x, y, q, finish)


def constraints(line: Line, products: int, unknowns: Variables) -> Iterator[tuple[int, Any]]:
    """Each constraint with the number of its equation. (17) to (19) are in the line's times."""
    (x, y, q, finish), (cycle_time, most) = unknowns, accepted(line)
    tasks, workers, stations = range(len(line)), range(len(line.workers)), range(most)
    c = line.capacity(cycle_time)
    time = line.durations[:, :products].sum(axis=1).tolist()  # with the setup
    learnt = line.durations[:, -1].tolist()
    big = c + max(map(max, time))
    away = {place: big * (1 - there) for place, there in x.items()}  # switches a constraint off
    for i in tasks:
        yield 2, sum(x[i, b, k] for b, k in y) == 1
    for k in stations:
        yield 3, sum(y[b, k] for b in workers) <= 1
    for b in workers:
        yield 4, sum(y[b, k] for k in stations) <= 1
    for end in finish.values():
        yield 8, end <= c
    for b, k in y:
        for m in range(products):
            yield 5, sum(x[i, b, k] for i in tasks[m::products]) <= len(line) * y[b, k]
        for i in tasks:
            yield 7, x[i, b, k] <= y[b, k]
            yield 9, finish[i, b] >= time[b][i] * x[i, b, k]
        yield 13, sum(learnt[b][i] * x[i, b, k] for i in tasks) <= c * y[b, k]
    for i, j in line.edges.tolist():
        yield 6, sum(k * (x[j, b, k] - x[i, b, k]) for b, k in y) >= 0
        for b, k in y:
            apart = away[i, b, k] + away[j, b, k]
            yield 10, finish[j, b] - finish[i, b] + apart >= time[b][j] * y[b, k]
    for ((i, j), first), b in product(q.items(), workers):
        lead = finish[j, b] - finish[i, b]
        if_first, if_second = lead + big * (1 - first), big * first - lead
        for k in stations:
            apart = away[i, b, k] + away[j, b, k]
            yield 11, if_first + apart >= time[b][j]
            yield 12, if_second + apart >= time[b][i]
