"""A bound on the workers from the linear programme of bin packing (Gilmore and Gomory 1961).

It prices the tasks so that no load is worth more than its workers. The dearest load comes from
knapsacks that between them admit every true load, so rounding cannot make the bound unsound.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from albp._jit import kernel
from albp.solver.base.bounds import largest_reserve, with_reserves
from albp.solver.base.budget import STEPS_PER_SECOND
from albp.solver.base.problem import Flags, Floats, Ints, Problem
from albp.solver.base.search import Engine, Search

MOST_TASKS = 300
CELLS = 30_000  # of a knapsack's table
CHORDS = 6  # that stand for the square root in a reserve
CALM = 0.8  # the share of the best prices in those that are tried (Wentges 1997)

Knapsack = tuple[int, Ints, Ints]  # copies; sizes by [dimension, task]; the two rooms


def pricing(search: Search, known: dict[int, Floats]) -> Engine:
    """Raise the bound, and keep the best prices in `known`, under their capacity."""
    problem = search.problem
    yield -STEPS_PER_SECOND / 20 * (1 if search.fewest_stations else 5)
    value = search.upper - 1
    capacity, workers = search.limits(value)
    if problem.size > min(MOST_TASKS, 8 * workers) or capacity < 1:  # long loads pack well anyway
        return
    from ortools.linear_solver import pywraplp

    solver, knapsacks = pywraplp.Solver.CreateSolver("GLOP"), list(_knapsacks(problem, capacity))
    solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
    covers = [solver.Constraint(1, solver.infinity()) for _ in range(problem.size)]

    def admit(load: Flags, copies: int) -> None:
        uses = solver.NumVar(0, solver.infinity(), "")
        solver.Objective().SetCoefficient(uses, copies)
        for task in np.flatnonzero(load).tolist():
            covers[task].SetCoefficient(uses, 1)

    for load in np.eye(problem.size, dtype=bool):
        admit(load, problem.parallel)
    best = with_reserves(problem, problem.work, capacity) / capacity
    calm = CALM
    while solver.Solve() == solver.OPTIMAL and solver.Objective().Value() > best.sum() + 0.02:
        duals = np.array([cover.dual_value() for cover in covers]).clip(0)
        prices, dearest, added = calm * best + (1 - calm) * duals, 1e-9, 0
        for copies, sizes, rooms in knapsacks:
            loads = _dearest_loads(sizes, rooms, prices)
            dearest = max(dearest, (loads @ prices).max() / copies)
            gains = loads @ duals - copies
            for gain, load in sorted(dict(zip(gains, loads, strict=True)).items())[-8:]:
                if gain > 1e-6:
                    admit(load, copies)
                    added += 1
            yield problem.size * ((rooms + 1).prod() // 8 + 100)
        if prices.sum() / dearest > best.sum():
            best = known[capacity] = prices / dearest
            needed = math.ceil(best.sum() - 1e-6)
            search.prove(needed if search.fewest_stations else (value + 1) * (needed > workers))
        if not added and not calm:
            return
        calm = CALM if added else 0
        yield 2_000 * problem.size


def _knapsacks(problem: Problem, capacity: int) -> Iterator[Knapsack]:
    """Of all that a load must fit, the time and the tightest other, on grids and rounded down.

    A reserve r between a and b is at least (r^2 + ab) / (a + b), which is a sum over the tasks.
    """
    squares, largest = problem.squared_reserves, largest_reserve(problem, capacity)
    chords = list(pairwise(np.linspace(0, largest, CHORDS + 1))) if squares.any() else [(0, 1)]
    for copies in range(1, problem.parallel + 1):
        for low, high in chords:
            sizes = problem.least + squares / (low + high)
            sizes = sizes[np.argsort(-sizes.sum(axis=1), kind="stable")]
            times = [(row, copies * capacity - low * high / (low + high)) for row in sizes]
            others = [*problem.amounts, *times[1:], (0 * sizes[0], 0)]
            other = max(others, key=lambda pair: pair[0].sum() / max(pair[1], 1))
            if times[0][1] >= 0:
                width = int(min(other[1], math.isqrt(CELLS)))
                grids = (
                    _on_grid(*times[0], min(CELLS // (width + 1), 4_000)),
                    _on_grid(*other, width),
                )
                yield copies, np.array([g[0] for g in grids]), np.array([g[1] for g in grids])


def _on_grid(sizes: Ints | Floats, room: float, cells: int) -> tuple[Ints, int]:
    unit = int(np.gcd.reduce(sizes.astype(np.int64))) if (sizes % 1 == 0).all() else 0
    step = unit if room < unit * (cells + 1) else max(room, 1e-9) / max(cells, 1)
    return (sizes / step).clip(max=cells + 2).astype(np.int64), int(room / step + 1e-6)


@kernel
def _dearest_loads(sizes: Ints, rooms: Ints, prices: Floats) -> Flags:
    """For each task, the dearest load of it and the tasks before it."""
    count = len(prices)
    most, offers = np.zeros((rooms[1] + 1, rooms[0] + 1)), np.empty(rooms[0] + 1)
    taken = np.zeros((count, rooms[1] + 1, rooms[0] + 1), np.bool_)
    for task in range(count):
        time, amount, price = sizes[0, task], sizes[1, task], prices[task]
        for room in range(rooms[1], amount - 1, -1):
            without, best, better = most[room - amount], most[room, time:], taken[task, room, time:]
            for rest in range(len(best)):
                offers[rest] = without[rest] + price
            for rest in range(len(best)):
                better[rest], best[rest] = offers[rest] > best[rest], max(offers[rest], best[rest])
    loads = np.zeros((count, count), np.bool_)
    for last in range(count):
        time, amount = rooms[0], rooms[1]
        for task in range(last, -1, -1):
            fits = sizes[0, task] <= time and sizes[1, task] <= amount
            if fits and (task == last or taken[task, amount, time]):
                loads[last, task] = True
                time, amount = time - sizes[0, task], amount - sizes[1, task]
    return loads
