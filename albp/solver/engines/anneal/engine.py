"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), for any line.

It fixes the number of positions and removes the overload above a cycle that would beat the best
plan, by the transfers and swaps of Moodie and Young (1965). Coolings grow in length. Each starts
from the best plan and draws its own settings, since no one setting suits all lines.
"""

from functools import partial

import numpy as np
from numpy.random import Generator

from albp.solver.base.bounds import Bounds
from albp.solver.base.plan import Plan, finishes, headcount
from albp.solver.base.problem import Ints, Problem
from albp.solver.base.search import Engine, Search
from albp.solver.engines.anneal.run import cool, dealt, fully_staffed, unused

FIRST_MOVES = 100  # for each task
MOST_MOVES = 30_000
FAR = 1.1  # a cycle over the one that is wanted
SIMILAR = 1.7  # the mean worker's time over the quickest's


def workers_can_swap(search: Search) -> bool:
    """Whether workers differ, yet so little that one can take over another's load and adapt it."""
    problem, data = search.problem, search.problem.data
    usual = data.times.sum(axis=0, dtype=float) / data.able.sum(axis=0).clip(1)
    return problem.kinds > 1 and bool(usual.sum() < SIMILAR * problem.least.sum(dtype=float))


def annealing(search: Search, rng: Generator) -> Engine:
    """Coolings without end, each aimed just below `search.upper`."""
    problem = search.problem
    run, unlike = 0, problem.kinds > 1 and not workers_can_swap(search)
    shortest: dict[int, Search] = {}
    while (upper := search.upper) > search.lower:
        run += 1
        stations = _positions(search, run)
        # Where a cooling cannot choose the staff, many short ones try staffs, between a few long.
        choice = unlike or problem.workers < stations * problem.data.seats
        length = (run & -run) * (1 + run // 4) if choice else 2 ** min(run - 1, 20)
        # To save a position, shorten the cycle on one less: the near misses are then built upon.
        cycles, floor = search, search.limits(search.lower)[0]
        if search.fewest_stations:
            cycles = shortest.setdefault(stations, Search(problem, search.budget, None, stations))
        start, most = cycles.best or search.best, cycles.upper
        if problem.zoned and run % 2 == 0 and cycles.upper > FAR * floor:
            # Ties can knot a plan far from any good one. Then only a fresh start helps.
            start, most = None, int(rng.uniform(1, FAR) * floor)
        yield from cool(
            problem,
            starting_plan(problem, start, stations, choice and rng.random() < 0.7, rng),
            problem.size * min(FIRST_MOVES * length, MOST_MOVES),
            partial(_below, cycles, most),
            cycles.offer,
            rng,
            floor=floor,
            hiring=True,
        )
        if cycles is not search and cycles.best is not None:
            search.offer(cycles.best)
            run -= search.upper < upper
        yield 20_000


def _below(search: Search, most: int) -> int:
    return min(search.upper - 1, most)


def _positions(search: Search, run: int) -> int:
    """How many a cooling gets."""
    problem, most = search.problem, search.limits(search.upper - 1)[1]
    if search.best is None and search.fewest_stations:
        # Any plan will do. But tasks spread slowly, so more positions are tried only bit by bit.
        staffed = -(-problem.workers // problem.data.seats)
        ample = max(search.lower, problem.last_pin, min(staffed, 5 * search.lower // 4))
        more = run % 2 == 0 and (ample != staffed or run % 8 == 0)  # a pool could not fill them
        most = min(most, ample + more * run * (1 + ample // 16))
    return most if problem.last_pin else min(most, problem.workers)


def fewer_workers(search: Search, rng: Generator) -> Engine:
    """Empty one seat after another at the same value, down to the bound on workers."""
    problem, failures = search.problem, 0
    least = Bounds(problem).workers(search.limits(search.upper)[0])
    while search.best is not None and headcount(problem, search.best) > least and failures < 8:
        best = search.best
        capacity = search.limits(search.upper)[0]
        ready = finishes(problem.data, *best)[0] + 1.0
        ready = ready * (1 + failures * rng.random(ready.shape))
        ready[best.staff == problem.kinds] = np.inf
        staff = best.staff.copy()
        staff.flat[ready.argmin()] = problem.kinds
        moves = problem.size * FIRST_MOVES * 2 ** (failures // 2)
        plan = best._replace(staff=staff)
        yield from cool(problem, plan, moves, capacity.__int__, search.offer, rng, floor=capacity)
        failures = failures + 1 if search.best is best else 0


def starting_plan(
    problem: Problem, best: Plan | None, stations: int, shake: bool, rng: Generator
) -> Plan:
    """The best plan on so many positions, or without one a blind deal. It may break any rule."""
    if best is None:
        staff = fully_staffed(problem, np.zeros((0, problem.data.seats), np.int64), stations)
        if problem.pooled:
            staff = rng.permutation(staff.ravel()).reshape(staff.shape)
        return dealt(problem, np.arange(problem.size), staff, rng)
    while len(best.staff) > stations:
        best = _shortened(problem, best, rng)
    staff = fully_staffed(problem, best.staff, stations)
    if shake:
        staff = shaken(problem, staff, rng)
        if rng.random() < 0.5:
            return dealt(problem, best.order, staff, rng)
    return best._replace(staff=staff)


def _shortened(problem: Problem, plan: Plan, rng: Generator) -> Plan:
    """Merge two neighbouring positions that have little to do."""
    busy = finishes(problem.data, *plan)[0].sum(axis=1)
    pairs = (busy[:-1] + busy[1:]) * (1 + 0.3 * rng.random(len(busy) - 1))
    gone = int(pairs.argmin()) + 1
    staff = np.delete(plan.staff, gone, axis=0)
    staff[gone - 1] = np.where(staff[gone - 1] == problem.kinds, plan.staff[gone], staff[gone - 1])
    return plan._replace(position=plan.position - (plan.position >= gone), staff=staff)


def shaken(problem: Problem, staff: Ints, rng: Generator) -> Ints:
    """Let a seat's worker change places with another, who may be unused or nobody."""
    everyone = np.concatenate([staff.ravel(), unused(problem, staff) if problem.pooled else []])
    seat = rng.integers(staff.size)
    others = np.flatnonzero(everyone != everyone[seat])
    if len(others):
        other = rng.choice(others)
        everyone[[seat, other]] = everyone[[other, seat]]
    return everyone[: staff.size].astype(np.int64).reshape(staff.shape)
