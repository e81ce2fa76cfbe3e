"""Consolidation, for long lines: it saves positions all along the line at once.

Annealing towards one position less is too slow where there are thousands. This keeps the plan
valid and rewards full positions, as Falkenauer's (1996) fitness does for bin packing. Idle time
then gathers in a few positions, which fall empty and are dropped.
"""

import math
from collections.abc import Generator as Steps

from numpy.random import Generator

from albp.solver.base.budget import SLICE
from albp.solver.base.plan import Plan
from albp.solver.base.problem import Problem
from albp.solver.base.search import Engine, Search
from albp.solver.engines.anneal.consolidate import Aim, consolidate, drift
from albp.solver.engines.anneal.run import SUPPORTS, fully_staffed
from albp.solver.engines.anneal.state import COUNT, State, new_state, rearranged, to_plan
from albp.solver.engines.construct import construct
from albp.solver.engines.support import require

HEAT = 0.016  # at the start, for a mean task that fills a position
COOLING = 3
SHARPNESS = 0.3  # at the end
FIRST_SECONDS = 3e-5  # for each task
GROWTH = 4


def share(search: Search) -> float:
    """Of the work, where the other engines together have 1."""
    problem = search.problem
    workers = search.limits(search.lower)[1] * problem.data.seats
    if workers < 100:  # one position more or less is too coarse a step
        return 0
    unrelated = problem.work.sum() + problem.work - problem.chains.sum(axis=0)
    if unrelated.mean() < 60 * problem.work.mean():  # tasks have too little room to move
        return 0.2
    # The fewer tasks a worker has, the more the line is a packing problem.
    return 4 if problem.size < 4 * workers else 1


def consolidating(search: Search, rng: Generator) -> Engine:
    """Coolings of growing length, of which the last ends with the budget."""
    problem = search.problem
    require(problem, SUPPORTS, "consolidation")
    seconds, (capacity, stations) = FIRST_SECONDS * problem.size, search.limits(search.lower)
    while not search.closed:
        left = search.budget.left
        seconds = seconds if left > 2.5 * seconds else 0.97 * left
        plan = search.best
        if not search.fewest_stations:
            capacity = max(search.lower, min(capacity, search.upper - 1))
            priority = problem.chains[::-1].astype(float)
            most = problem.most_positions
            plan, steps = construct(problem, capacity, most, priority, 0, rng, prompt=True)
            yield steps
        if plan is None:  # a scarce pool or zoning: that is work for the other engines
            capacity += 0 if search.fewest_stations else (search.upper - capacity) // 2
            yield -10 * SLICE
            continue
        length = yield from _cool(search, plan, capacity, seconds, rng)
        if not search.fewest_stations:  # the positions needed fall about as the capacity rises
            capacity = math.ceil(capacity * length / stations)
        seconds *= GROWTH


def _cool(
    search: Search, plan: Plan, capacity: int, seconds: float, rng: Generator
) -> Steps[float, None, int]:
    """Pass on each plan that is of use. Gives the positions at the end."""
    problem, data, work = search.problem, search.problem.data, search.problem.work
    staff = fully_staffed(problem, plan.staff, plan.length)
    state = new_state(problem, data, plan._replace(staff=staff))
    heat = HEAT * float(work.mean()) / max(1, capacity * data.seats)
    sweeps = max(4, 10_000 // problem.size)
    length, begin, done = plan.length, search.budget.left, 0.0
    while done < 1:
        aim = Aim(heat * COOLING**-done, SHARPNESS * done**2, capacity, work, problem.zoned)
        steps = consolidate(data, state, aim, sweeps, rng)
        state = _shuffled(problem, state, rng)
        length = len(state.zones) // 2
        useful = search.limits(search.upper - 1)
        if capacity <= useful[0] and length <= useful[1]:
            search.offer(to_plan(problem, state))
            steps += 20 * problem.size
        yield steps + 20 * problem.size + 10_000
        done = (begin - search.budget.left) / max(seconds, 1e-9)
    return length


def _shuffled(problem: Problem, state: State, rng: Generator) -> State:
    """Let the positions drift, and drop the empty ones. Those up to the last pin stay."""
    order = drift(problem.data, state, problem.last_pin, 3, rng).argsort(kind="stable")
    counts = state.zones[:, COUNT] + state.zones[::-1, COUNT]
    return rearranged(state, order[(counts[order] > 0) | (order < problem.last_pin)])
