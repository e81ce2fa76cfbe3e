"""Who sits where in crews from a pool: hill climbing on the staff and the tasks' priorities.

The priority rules staff each seat with no thought for the next, and annealing needs some
milliseconds to settle. This tries a staff in microseconds, so it gives the first good plans. It is
a search in the space of a heuristic's inputs (Storer, Wu and Vaccari 1992).
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import inlined, kernel
from albp.solver.base.budget import STEPS_PER_SECOND
from albp.solver.base.plan import Plan, finishes, make_plan
from albp.solver.base.problem import AFTER, FREE, Data, Ints
from albp.solver.base.search import Engine, Search
from albp.solver.engines.filling import (
    PLACED,
    STEPS,
    Draft,
    fill_position,
    new_draft,
    new_position,
    take_back,
)
from albp.solver.engines.first_run import slice_of
from albp.solver.engines.support import CREWS, ZONING

SUPPORTS = CREWS | ZONING | {"workers", "models", "setups"}
# `Climb.progress`: the best cycle, the aim's distance below it, tries since, the work to match.
CYCLE, STRIDE, FAILURES, WORK = range(4)
PATIENCE = 4  # the failures after which the stride is halved


class Climb(NamedTuple):
    """Where the climb stands."""

    everyone: Ints  # the kind in each seat, and then those who have none
    progress: Ints
    best: Plan


def suits(search: Search) -> bool:
    return search.problem.pooled and not search.fewest_stations and not search.problem.huge


def climbing(search: Search, rng: Generator) -> Engine:
    """Shorten the cycle for given stations."""
    problem, data = search.problem, search.problem.data
    staff = np.zeros((search.limits(0)[1], data.seats), np.int64)
    everyone = np.full(max(staff.size, problem.workers), problem.kinds)
    everyone[: problem.workers] = np.arange(problem.kinds + 1).repeat(data.stock)
    weights = problem.chains[AFTER] / max(1, problem.chains[AFTER].max())
    order, position, lane = np.zeros((3, problem.size), np.int64)
    progress = np.array([search.upper, (search.upper - search.lower) // 2, 0, 0])
    climb = Climb(everyone, progress, Plan(order, position, lane, staff))
    draft = new_draft(problem, np.array([weights, 0 * weights]), random=False, prompt=True)
    while not search.closed:
        # Limits of milliseconds leave no room for a whole slice, nor for many calls.
        steps = int(min(slice_of(problem), max(1_000, 0.5 * search.budget.left * STEPS_PER_SECOND)))
        _climb(data, draft, climb, search.lower, steps, rng)
        if progress[CYCLE] < search.upper:
            search.offer(make_plan(problem, order.argsort(), position, lane, staff))
        yield steps + 10_000


@kernel
def _climb(data: Data, draft: Draft, climb: Climb, floor: int, steps: int, rng: Generator) -> None:
    everyone, progress, best = climb
    staff, size = everyone[: best.staff.size].reshape(best.staff.shape), len(draft.order)
    while steps > 0 and progress[CYCLE] > floor:
        seat = other = 0
        if rng.random() < 0.5:
            seat, other = int(rng.random() * staff.size), int(rng.random() * len(everyone))
        change = seat, other, int(rng.random() * size), int(rng.random() * size)
        _toggle(draft, climb, change)

        capacity = max(floor, progress[CYCLE] - max(1, progress[STRIDE]))
        draft.counts[STEPS] = 0
        draft.barred.fill(FREE)
        take_back(data, draft, 0)
        for at in range(len(staff)):
            fill_position(data, draft, new_position(data, at, capacity, staff[at]), rng)
        steps -= draft.counts[STEPS] * (1 + data.times.shape[1]) * 2 // 3 + 30 * len(staff)

        if draft.counts[PLACED] == size:
            _keep(draft, staff, best)
            ready, _ = finishes(data, best.order, best.position, best.lane, best.staff)
            progress[CYCLE] = ready.max()
            progress[STRIDE] = min(2 * progress[STRIDE], (progress[CYCLE] - floor) // 2)
            progress[FAILURES] = progress[WORK] = 0
        elif not _came_nearer(draft, progress):
            _toggle(draft, climb, change)


@inlined
def _keep(draft: Draft, staff: Ints, best: Plan) -> None:
    for task in range(len(draft.order)):
        best.order[task], best.position[task] = draft.order[task], draft.position[task]
        best.lane[task] = draft.lane[task]
    for at in range(len(staff)):
        for seat in range(staff.shape[1]):
            best.staff[at, seat] = staff[at, seat]


@inlined
def _came_nearer(draft: Draft, progress: Ints) -> bool:
    """Count a draft that left tasks over. Says whether it placed as much work as any before."""
    progress[FAILURES] += 1
    if progress[FAILURES] % PATIENCE == 0 and progress[STRIDE] > 1:
        progress[STRIDE] //= 2
    work = 0
    for task in draft.order[: draft.counts[PLACED]]:
        work += draft.work[task] + 1
    nearer = work >= progress[WORK]
    # The mark sinks with each miss, so that no hill holds the climb for ever.
    progress[WORK] = work if nearer else progress[WORK] - 1 - progress[WORK] // 100
    return nearer


@inlined
def _toggle(draft: Draft, climb: Climb, change: tuple[int, int, int, int]) -> None:
    """Swap two workers and two tasks' priorities, and turn one task's promptness; or undo that."""
    seat, other, one, two = change
    everyone, priority = climb.everyone, draft.priority[0]
    everyone[seat], everyone[other] = everyone[other], everyone[seat]
    priority[one], priority[two] = priority[two], priority[one]
    draft.prompt[one] ^= True
