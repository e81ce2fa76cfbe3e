"""Who sits where in crews from a pool: hill climbing on the staff and the tasks' priorities.

Annealing keeps its staff for a whole cooling, and the rules staff each seat with no thought for
the next. This tries a staff in microseconds.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import inlined, kernel
from albp.solver.base.budget import SLICE, STEPS_PER_SECOND
from albp.solver.base.plan import Plan, finishes, make_plan
from albp.solver.base.problem import AFTER, FREE, Data, Floats, Ints
from albp.solver.base.search import Engine, Search
from albp.solver.engines.filling import Draft, fill_position, new_draft, take_back
from albp.solver.engines.support import CREWS, ZONING

SUPPORTS = CREWS | ZONING | {"workers", "models", "setups"}
CYCLE, STRIDE, FAILURES, PLACED = range(4)  # the entries of `Climb.progress`
PATIENCE = 4  # the failures after which the stride is halved


class Climb(NamedTuple):
    """Where the climb stands."""

    everyone: Ints  # the kind in each seat, and then those who have none
    priority: Floats
    progress: Ints  # the best cycle, the aim's distance below it, tries since, the work to match
    best: Plan


def suits(search: Search) -> bool:
    problem = search.problem
    return problem.pooled and not search.fewest_stations and not problem.huge


def climbing(search: Search, rng: Generator) -> Engine:
    problem, data = search.problem, search.problem.data
    staff = np.zeros((search.limits(0)[1], data.seats), np.int64)
    everyone = np.full(max(staff.size, problem.workers), problem.kinds)
    everyone[: problem.workers] = np.arange(problem.kinds + 1).repeat(data.stock)
    weights = problem.chains[AFTER] / max(1, problem.chains[AFTER].max())
    order, position, lane = np.zeros((3, problem.size), np.int64)
    climb = Climb(
        everyone,
        np.array([weights, 0 * weights]),
        np.array([search.upper, (search.upper - search.lower) // 2, 0, 0]),
        Plan(order, position, lane, staff),
    )
    draft = new_draft(problem, prompt=True)
    while not search.closed:
        # Limits of milliseconds leave no room for a whole slice, nor for many calls.
        steps = int(min(SLICE, max(1_000, 0.5 * search.budget.left * STEPS_PER_SECOND)))
        _climb(data, draft, climb, problem.work, search.lower, steps, rng)
        if climb.progress[CYCLE] < search.upper:
            search.offer(make_plan(problem, order.argsort(), position, lane, staff))
        yield steps + 10_000


@kernel
def _climb(
    data: Data, draft: Draft, climb: Climb, work: Ints, floor: int, steps: int, rng: Generator
) -> None:
    everyone, priority, progress, best = climb
    staff = everyone[: best.staff.size].reshape(best.staff.shape)
    barred = np.empty(len(work), np.int64)
    while steps > 0 and progress[CYCLE] > floor:
        seat = other = 0
        if rng.random() < 0.5:
            seat, other = int(rng.random() * staff.size), int(rng.random() * len(everyone))
        change = seat, other, int(rng.random() * len(work)), int(rng.random() * len(work))
        _toggle(draft, climb, change)

        capacity = max(floor, progress[CYCLE] - max(1, progress[STRIDE]))
        draft.counts[2] = 0
        barred.fill(FREE)
        take_back(data, draft, 0)
        for at in range(len(staff)):
            fill_position(data, draft, at, staff[at], capacity, priority, barred, 0, rng)
        placed = 0
        for task in draft.order[: draft.counts[0]]:
            placed += work[task] + 1
        steps -= draft.counts[2] * (1 + data.times.shape[1]) * 2 // 3 + 30 * len(staff)

        if draft.counts[0] == len(work):
            for task in range(len(work)):
                best.order[task], best.position[task] = draft.order[task], draft.position[task]
                best.lane[task] = draft.lane[task]
            for at in range(len(staff)):
                for lane in range(data.seats):
                    best.staff[at, lane] = staff[at, lane]
            ready, _ = finishes(data, best.order, best.position, best.lane, best.staff)
            progress[CYCLE] = ready.max()
            progress[STRIDE] = min(2 * progress[STRIDE], (progress[CYCLE] - floor) // 2)
            progress[FAILURES] = progress[PLACED] = 0
            continue
        if placed >= progress[PLACED]:
            progress[PLACED] = placed
        else:
            progress[PLACED] -= 1 + progress[PLACED] // 100  # so that no hill holds it for ever
            _toggle(draft, climb, change)
        progress[FAILURES] += 1
        if progress[FAILURES] % PATIENCE == 0 and progress[STRIDE] > 1:
            progress[STRIDE] //= 2


@inlined
def _toggle(draft: Draft, climb: Climb, change: tuple[int, int, int, int]) -> None:
    """Swap two workers and two tasks' priorities, and turn one task's promptness; or undo that."""
    seat, other, one, two = change
    everyone, priority = climb.everyone, climb.priority[0]
    everyone[seat], everyone[other] = everyone[other], everyone[seat]
    priority[one], priority[two] = priority[two], priority[one]
    draft.prompt[one] ^= True
