"""The figures by which plans are limited and compared, all in whole numbers."""

import numpy as np

from albp.solver.base.plan import Plan, cycle_of, extent, finishes, headcount
from albp.solver.base.problem import FREE, Ints, Problem


def figure(problem: Problem, plan: Plan, name: str) -> int:
    """One of stations, cycle, workers, cost, setups, moves and unevenness."""
    return int(_FIGURES[name](problem, plan))


def loads_of(problem: Problem, plan: Plan) -> Ints:
    """[position, seat, model]: task times and setups, without waiting."""
    data, tasks = problem.data, plan.order
    lane = plan.lane[tasks]
    seat = plan.position[tasks] * data.seats + lane * (not data.u_shaped)
    spent = data.times[plan.staff.ravel()[seat], :, tasks]
    if problem.has_setups:
        by_seat = np.argsort(seat, kind="stable")
        tasks, lane, seat, spent = tasks[by_seat], lane[by_seat], seat[by_seat], spent[by_seat]
        last = np.append(seat[1:] != seat[:-1], True)
        following = np.where(last, seat.searchsorted(seat), np.arange(len(tasks)) + 1)
        steps = tasks, tasks[following]
        turns = last | (lane != lane[following])
        spent = spent + np.where(turns, data.backward[steps], data.forward[steps])[:, None]
    loads = np.zeros((plan.staff.size, problem.models), np.int64)
    np.add.at(loads, seat, spent)
    return loads.reshape(*plan.staff.shape, -1)


def _unevenness(problem: Problem, plan: Plan) -> int:
    """The square of `Balance.smoothness`."""
    loads = loads_of(problem, plan).max(axis=2)[plan.staff < problem.kinds]
    return sum(shortfall**2 for shortfall in (loads.max() - loads).tolist())


_FIGURES = {
    "stations": extent,
    "cycle": cycle_of,
    "workers": headcount,
    "cost": lambda problem, plan: problem.data.wages[plan.staff].sum(),
    "setups": lambda problem, plan: finishes(problem.data, *plan)[1],
    "moves": lambda problem, plan: (
        (problem.today != FREE) & (problem.today != plan.position)
    ).sum(),
    "unevenness": _unevenness,
}
