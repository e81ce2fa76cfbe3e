"""Task weights from the linear programme of bin packing (Gilmore and Gomory 1961)."""

from collections.abc import Generator as Steps

import numpy as np

from albp._jit import kernel
from albp.solver.base.problem import Ints

LARGEST_TABLE = 200_000  # tasks times capacity
SCALE = 1 << 20


def priced_weights(sizes: Ints, capacity: int) -> Steps[float, None, list[tuple[Ints, Ints]]]:
    """One row like those of `packing_weights`, or none if the programme would be too large.

    The limit comes from an exact knapsack, so rounding in the programme cannot make it unsound.
    """
    if len(sizes) * capacity > LARGEST_TABLE or not 0 < sizes.max() <= capacity:
        return []
    from ortools.linear_solver import pywraplp

    distinct, group, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    solver = pywraplp.Solver.CreateSolver("GLOP")
    prices = [solver.NumVar(0, 1, "") for _ in distinct]
    for price, count in zip(prices, counts.tolist(), strict=True):
        solver.Objective().SetCoefficient(price, count)
    solver.Objective().SetMaximization()
    for smaller, larger in zip(prices, prices[1:], strict=False):
        solver.Add(smaller <= larger)  # some optimum is like this, and it is found sooner
    best: list[tuple[Ints, Ints]] = []
    bound = 0.0
    for _ in range(200):
        if solver.Solve() != solver.OPTIMAL:
            break
        weights = np.array([max(0, int(price.solution_value() * SCALE)) for price in prices])[group]
        load = _heaviest_load(sizes, weights, capacity)
        limit = max(1, int(weights[load].sum()))
        if weights.sum() / limit > bound:
            bound, best = weights.sum() / limit, [(weights[None], np.array([limit]))]
        if limit <= SCALE + 16:
            break
        row = solver.Constraint(0, 1)
        for member, count in zip(*np.unique(group[load], return_counts=True), strict=True):
            row.SetCoefficient(prices[member], int(count))
        yield 20_000 + 1_000 * len(prices) + len(sizes) * capacity // 10
    return best


@kernel
def _heaviest_load(sizes: Ints, weights: Ints, capacity: int) -> Ints:
    most = np.zeros((len(sizes) + 1, capacity + 1), np.int64)
    for task in range(len(sizes)):
        for room in range(capacity + 1):
            most[task + 1, room] = most[task, room]
            if sizes[task] <= room:
                taken = most[task, room - sizes[task]] + weights[task]
                most[task + 1, room] = max(most[task, room], taken)
    load, count, room = np.empty(len(sizes), np.int64), 0, capacity
    for task in range(len(sizes) - 1, -1, -1):
        if most[task + 1, room] > most[task, room]:
            load[count], count, room = task, count + 1, room - sizes[task]
    return load[:count]
