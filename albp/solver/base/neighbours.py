"""A bound for lines with both setups and unequal workers.

Each task has a next one round its worker's cycle, so the two share a worker and pay a setup. The
cheapest choice of next tasks is an assignment problem. Lagrangian prices on each worker's time,
and on the backward setups, of which a worker has one or two, keep it from overusing either.
"""

import math

import numpy as np

from albp.solver.base.search import Engine, Search

ROUNDS = 60
TURN_PRICE = 0.08  # of a backward setup, in mean task times


def suits(search: Search) -> bool:
    problem = search.problem
    return problem.has_setups and problem.kinds > 1 and problem.kinds * problem.size**2 < 5e6


def pricing(search: Search) -> Engine:
    """Raise `search.lower` by subgradient steps on the workers' prices."""
    from scipy.optimize import linear_sum_assignment

    problem, data = search.problem, search.problem.data
    times = np.where(data.able, data.times[:, problem.least.sum(axis=1).argmax()], np.inf)[:-1]
    turn_price = TURN_PRICE * problem.work.mean()
    turns = turn_price * (1 + data.u_shaped)  # the most that they cost one worker
    forward, backward = problem.may_follow
    setups = np.minimum(
        np.where(forward, data.forward, np.inf),
        np.where(backward, data.backward + turn_price, np.inf),
    )
    pairs = (times[:, :, None] + times[:, None]) / 2 + setups  # [kind, task, next task]
    kinds, prices = np.arange(problem.kinds).repeat(data.stock[:-1]), np.ones(problem.kinds)
    for step in range(ROUNDS):
        priced = prices[:, None, None] * pairs
        tasks, following = linear_sum_assignment(priced.min(axis=0))
        chosen = priced[:, tasks, following]
        needed = chosen.min(axis=0).sum() * (1 - 1e-9)  # less than rounding can have added
        dearest = kinds[np.argsort(-prices[kinds], kind="stable")]
        capacity, stations = search.limits(search.lower)
        hired = dearest[: stations * data.seats]
        if search.fewest_stations:
            workers = int((prices[dearest].cumsum() * (capacity + turns)).searchsorted(needed)) + 1
            search.prove(-(-workers // data.seats))
        else:
            search.prove(math.ceil(needed / prices[hired].sum() - turns))
        who = chosen.argmin(axis=0)
        work = np.bincount(who, pairs[who, tasks, following], problem.kinds)
        excess = work * prices[hired].sum() / max(needed, 1) - np.bincount(hired, None, len(work))
        prices *= np.exp(excess.clip(-1, 1) * 0.06 * 0.95**step)
        yield pairs.size // 2 + 10 * problem.size**2 + 20_000
