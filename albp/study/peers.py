"""A peer for `solve` on plain lines: didppy's complete anytime beam search (CABS)."""

import math
import time
from typing import Any

from albp._errors import InputError
from albp.core import Balance, Line, Result, Station
from albp.core.check import require_valid
from albp.io import Case


def cabs(case: Case, seconds: float | None = None) -> Result:
    """The fewest stations of a plain straight line, as an entrant."""
    import didppy

    line, cycle_time = case.line, case.cycle_time
    line.require_only({"straight"}, "the didppy model")
    if cycle_time is None or seconds is None:
        raise InputError("the didppy model needs a cycle time, and a limit in seconds")
    began = time.perf_counter()
    model = _model(line, line.capacity(cycle_time))
    left = max(1e-3, seconds - (time.perf_counter() - began))
    solver = didppy.CABS(model, time_limit=left, quiet=True)
    history: list[tuple[float, float]] = []
    balances, finished = [], False
    while not finished:
        solution, finished = solver.search_next()
        if solution.cost is not None and (not history or solution.cost < history[-1][1]):
            history.append((time.perf_counter() - began, solution.cost))
            balances = [require_valid(_balance(line, solution.transitions), cycle_time=cycle_time)]
    status = "optimal" if solution.is_optimal else "feasible" if balances else "unknown"
    bound = solution.cost if solution.is_optimal else solution.best_bound
    return Result(status, "stations", balances, bound, time.perf_counter() - began, "", history)


def _model(line: Line, capacity: int) -> Any:
    """A state is the tasks left and the room in the open station. It closes when no task fits."""
    import didppy

    times = line.durations[0, 0].tolist()
    model = didppy.Model()
    tasks = model.add_object_type(number=len(line))
    left = model.add_set_var(object_type=tasks, target=list(range(len(line))))
    room = model.add_int_resource_var(target=0, less_is_better=False)
    before = model.add_set_table([list(p) for p in line.predecessors], object_type=tasks)
    so_far, stuck = didppy.IntExpr.state_cost(), []
    for task, duration in enumerate(times):
        fits = [left.contains(task), room >= duration, left.isdisjoint(before[task])]
        effects = [(left, left.remove(task)), (room, room - duration)]
        model.add_transition(
            didppy.Transition(name=str(task), cost=so_far, effects=effects, preconditions=fits)
        )
        stuck.append(~fits[0] | ~fits[1] | ~fits[2])
    opening = didppy.Transition(
        name="open", cost=so_far + 1, effects=[(room, capacity)], preconditions=stuck
    )
    model.add_transition(opening, forced=True)
    model.add_base_case([left.is_empty()])

    model.add_dual_bound(math.ceil((model.add_int_table(times)[left] - room) / capacity))
    halves = [(2 * t > capacity) + (2 * t >= capacity) for t in times]
    sixths = [
        2 * (3 * t >= capacity)
        + (3 * t > capacity)
        + (3 * t >= 2 * capacity)
        + 2 * (3 * t > 2 * capacity)
        for t in times
    ]
    for weights, whole, parts in ((halves, 2, 2), (sixths, 6, 3)):
        needed = math.ceil(model.add_int_table(weights)[left] / whole)
        model.add_dual_bound(needed - (parts * room >= capacity).if_then_else(1, 0))
    return model


def _balance(line: Line, transitions: list[Any]) -> Balance:
    loads: list[list[str]] = [[]]  # tasks without time may come before the first opening
    for transition in transitions:
        if transition.name == "open":
            loads.append([])
        else:
            loads[-1].append(line.tasks[int(transition.name)])
    loads[:2] = [sum(loads[:2], [])]
    return Balance(line, [Station(at, tasks) for at, tasks in enumerate(loads, 1)])
