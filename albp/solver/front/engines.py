"""The engines that fill a `Front`."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np
from numpy.random import Generator

from albp.solver.base.budget import Budget
from albp.solver.base.plan import Plan
from albp.solver.base.problem import Ints
from albp.solver.base.search import Engine
from albp.solver.engines.anneal.engine import shaken
from albp.solver.engines.anneal.run import cool, dealt, fully_staffed, paces, unused
from albp.solver.front.front import Front, Point

RUNS = 20  # the coolings of the first length; each time that this doubles, they grow


def _lengths(front: Front, budget: Budget) -> Iterator[int]:
    """The moves of each cooling: few enough that the budget has room for a hundred or so."""
    size = front.problem.size
    most = int(np.clip(budget.left * 1e5, 30 * size, 10_000 * size))
    return (min(most, int(100 * size * (1 + run / RUNS))) for run in count())


def saving_setups(front: Front, budget: Budget, rng: Generator) -> Engine:
    """Anneal from a point of the front, saving setups within a cycle up to the next point's."""
    problem = front.problem
    for moves in _lengths(front, budget):
        points = front.points
        index = int(len(points) * rng.random() ** 2)  # short cycles are the harder ones
        if rng.random() < 0.5:  # the wide gaps matter most to the front's shape
            cycles = [point.cycle for point in points]
            wanted = cycles[0] * (1.5 * (cycles[-1] + 1) / max(cycles[0], 1)) ** rng.random() ** 2
            index = max(0, int(np.searchsorted(cycles, wanted)) - 1)
        point = points[index]
        limit = points[index + 1].cycle if index + 1 < len(points) else 2 * point.cycle
        goal = point.cycle + int((limit - point.cycle) * rng.uniform(-0.2, 1))
        staff = fully_staffed(problem, point.plan.staff, front.stations)
        if problem.kinds > 1 and rng.random() < 0.3:
            staff = shaken(problem, staff, rng)
        plan = point.plan._replace(staff=staff)
        yield from cool(problem, plan, moves, goal.__int__, front.offer, rng, trading=front.wants)
        yield 15_000


def saving_wages(front: Front, budget: Budget, rng: Generator) -> Engine:
    """Anneal the cycle for one staff after another: some good buys, then changes to the front's."""
    problem = front.problem
    buys = _good_buys(front, rng)
    for moves in _lengths(front, budget):
        points = front.points
        point = points[rng.integers(len(points))]
        staff, plan = next(buys, None), point.plan
        if staff is None and rng.random() < 0.7:
            staff = _promising_change(front, point, rng)
        if staff is not None:
            plan = _restaffed(front, plan, staff, rng)
        price = int(problem.data.wages[plan.staff].sum())
        yield from cool(problem, plan, moves, partial(_below, front, price), front.offer, rng)
        yield 30_000


def _below(front: Front, price: int) -> int:
    return front.cycle_at(price) - 1


def _good_buys(front: Front, rng: Generator) -> Iterator[Ints]:
    """Staffs of each size: those who do most for their wage, and the cheapest."""
    problem, seats = front.problem, front.problem.data.seats
    pool = unused(problem, np.zeros(0, np.int64))
    wages = problem.data.wages[pool]
    best_value = pool[np.argsort(wages / (paces(problem)[pool] + 1e-12), kind="stable")]
    teams = [pool[[wages.argmin()]]]
    teams += [
        best_value[: size + 1] for size in rng.permutation(min(len(pool), front.stations * seats))
    ]
    for team in teams:
        staff = np.full(
            (seats, min(front.stations, max(len(team), problem.last_pin))), problem.kinds
        )
        staff.flat[: len(team)] = rng.permutation(team)
        yield np.ascontiguousarray(staff.T)


def _promising_change(front: Front, point: Point, rng: Generator) -> Ints:
    """Of a few hirings, firings and replacements, the one that looks best against the front."""
    problem = front.problem
    pace, wages = paces(problem), problem.data.wages
    staff = np.full((front.stations, problem.data.seats), problem.kinds)
    staff[: len(point.plan.staff)] = point.plan.staff
    bench = np.append(unused(problem, staff), problem.kinds)
    seats, hired = rng.integers(staff.size, size=8), rng.choice(bench, 8)
    fired, now = staff.flat[seats], pace[staff].sum()
    prices = point.price + wages[hired] - wages[fired]
    promise = [front.cycle_at(price) for price in prices.tolist()] * (
        now + pace[hired] - pace[fired]
    )
    best = np.argmax(promise * (hired != fired) * rng.uniform(0.99, 1, 8))
    staff.flat[seats[best]] = hired[best]
    return staff


def _restaffed(front: Front, plan: Plan, staff: Ints, rng: Generator) -> Plan:
    """A start for a new staff: the same plan if no seat has come or gone, else a fresh deal."""
    problem, length = front.problem, len(plan.staff)
    there = staff < problem.kinds
    kept = there.any(axis=1) | (np.arange(len(staff)) < max(1, problem.last_pin))
    if kept.sum() == length and np.array_equal(there[:length], plan.staff < problem.kinds):
        return plan._replace(staff=staff[:length])
    return dealt(problem, plan.order, staff[kept], rng)
