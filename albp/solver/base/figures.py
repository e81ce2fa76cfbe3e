"""The figures by which plans are limited and compared, all in whole numbers."""

import numpy as np

from albp.solver.base.plan import Plan, cycle_of, finishes, headcount, to_balance
from albp.solver.base.problem import FREE, Problem


def figure(problem: Problem, plan: Plan, name: str) -> int:
    """One of stations, cycle, workers, cost, setups, moves and unevenness."""
    return int(_FIGURES[name](problem, plan))


def _unevenness(problem: Problem, plan: Plan) -> int:
    """The square of `Balance.smoothness`."""
    if problem.data.seats == 1:
        loads = finishes(problem.data, *plan)[0][plan.staff < problem.kinds].tolist()
    else:  # waiting is no load
        ticks = np.array(to_balance(problem, plan).loads) * problem.line.scale
        loads = [round(load / problem.step) for load in ticks.tolist()]
    largest = max(loads)
    return sum((largest - load) ** 2 for load in loads)


_FIGURES = {
    "stations": lambda problem, plan: plan.length,
    "cycle": cycle_of,
    "workers": headcount,
    "cost": lambda problem, plan: problem.data.wages[plan.staff].sum(),
    "setups": lambda problem, plan: finishes(problem.data, *plan)[1],
    "moves": lambda problem, plan: (
        (problem.today != FREE) & (problem.today != plan.position)
    ).sum(),
    "unevenness": _unevenness,
}
