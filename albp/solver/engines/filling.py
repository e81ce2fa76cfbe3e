"""The kernels that fill one position after another, heeding every rule of a line."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.pins import deadlines
from albp.solver.base.problem import AFTER, BEFORE, FREE, Data, Flags, Floats, Ints, Problem
from albp.solver.engines.support import CREWS, ONE_WORKER, ZONING, require

SUPPORTS = ONE_WORKER | CREWS | ZONING | {"workers", "models", "setups"}


class Draft(NamedTuple):
    """A plan in the making."""

    order: Ints  # the tasks placed, in turn
    position: Ints
    lane: Ints
    waiting: Ints  # [way, task]: its neighbours that are not placed
    finish: Ints  # [task, model]
    ready: Ints  # the tasks that precedence allows next
    earliest: Ints  # the first position that each task may have
    due: Ints  # [way, task]: the position by which a pin needs it
    counts: Ints  # of tasks placed, of tasks ready, and of steps taken
    least: Ints  # each task's least time in the first model
    zoned: bool
    prompt: Flags  # in a crew, the task lets any that waits less go first, whatever its priority


def new_draft(problem: Problem, prompt: bool, earliest: Ints | None = None) -> Draft:
    require(problem, SUPPORTS, "a priority rule")
    data, size = problem.data, problem.size
    waiting = np.diff(data.link_start)
    ready = np.flatnonzero((waiting[: 1 + data.u_shaped] == 0).any(axis=0))
    return Draft(
        np.full(size, FREE),
        np.full(size, FREE),
        np.full(size, FREE),
        waiting,
        np.zeros((size, problem.models), np.int64),
        np.concatenate([ready, np.zeros(size - len(ready), np.int64)]),
        data.pinned if earliest is None else np.where(data.pinned == FREE, earliest, data.pinned),
        deadlines(problem),
        np.array([0, len(ready), 10_000]),
        problem.least[0],
        problem.zoned,
        np.full(size, prompt),
    )


@kernel
def fill_line(
    data: Data,
    draft: Draft,
    staff: Ints,
    work: Ints,
    capacity: int,
    priority: Floats,
    chance: int,
    rng: Generator,
) -> None:
    """Staff and fill the positions in turn, until all tasks are placed or it is stuck."""
    size, nobody = len(work), len(data.stock) - 1
    stock = data.stock.copy()
    barred = np.full(size, FREE)  # the position at which a task may not open its group
    last_pin = FREE
    for earliest in draft.earliest:
        last_pin = max(last_pin, earliest)

    for at in range(len(staff)):
        begin, crew = draft.counts[0], staff[at]
        for turn in range(data.seats):  # try each kind in the seat, and keep the most productive
            seat, best, most = (turn + at) % data.seats, nobody, -1.0
            for kind in range(nobody):
                if stock[kind] > 0:
                    done = 0.0
                    if nobody > 1:
                        crew[seat] = kind
                        _fill(data, draft, at, crew, capacity, priority, barred, chance, rng)
                        for place in range(begin, draft.counts[0]):
                            done += (work[draft.order[place]] + 1e-3) * (1 + chance * rng.random())
                        take_back(data, draft, begin)
                    if done > most:
                        best, most = kind, done
            crew[seat] = best
            stock[best] -= 1
        fill_position(data, draft, at, crew, capacity, priority, barred, chance, rng)
        for seat in range(data.seats):
            busy = False
            for place in range(begin, draft.counts[0]):
                busy |= data.u_shaped or draft.lane[draft.order[place]] == seat
            stock[crew[seat]] += not busy
        if draft.counts[0] == size or (draft.counts[0] == begin and at > last_pin + 1):
            return


@kernel
def fill_position(
    data: Data,
    draft: Draft,
    at: int,
    crew: Ints,
    capacity: int,
    priority: Floats,
    barred: Ints,
    chance: int,
    rng: Generator,
) -> None:
    """Fill a position, and fill it anew without each task whose group did not follow it."""
    begin = draft.counts[0]
    while True:
        _fill(data, draft, at, crew, capacity, priority, barred, chance, rng)
        opener = _split_group(data, draft, begin)
        if opener == FREE:
            return
        barred[opener] = at
        take_back(data, draft, begin)


@kernel
def _fill(
    data: Data,
    draft: Draft,
    at: int,
    crew: Ints,
    capacity: int,
    priority: Floats,
    barred: Ints,
    chance: int,
    rng: Generator,
) -> None:
    """Add the most urgent task that fits, in the lane where it ends first, until none fits."""
    times, forward, backward = data.times, data.forward, data.backward
    link_start, links, tie_start, ties = data.link_start, data.links, data.tie_start, data.ties
    position, waiting, finish, ready = draft.position, draft.waiting, draft.finish, draft.ready
    u_shaped, models = data.u_shaped, times.shape[1]
    lanes = 2 if u_shaped else data.seats
    clock = np.zeros((lanes, models), np.int64)
    first, last = np.full(lanes, FREE), np.full(lanes, FREE)
    ends = np.zeros(models, np.int64)
    least, unruled = draft.least, not (chance or draft.zoned)

    def turns(head: int, tail: int, other: int) -> int:
        """The backward setups of a worker whose lane runs from head to tail."""
        if not len(forward):
            return 0
        if u_shaped and first[other] != FREE:
            return backward[tail, first[other]] + backward[last[other], head]
        return backward[tail, head]

    def end_of(task: int, lane: int) -> tuple[int, int]:
        """When the worker would be ready with this task added, and how long it would wait.

        `ends` gets the task's finish by model.
        """
        kind, leaving = crew[0 if u_shaped else lane], u_shaped and lane == 1
        head, tail, setup = task, task, 0
        if first[lane] != FREE:
            head, tail = (task, last[lane]) if leaving else (first[lane], task)
            if len(forward):
                setup = forward[task, first[lane]] if leaving else forward[last[lane], task]
        latest = wait = 0
        for model in range(models):
            start = clock[lane, model] + setup
            for link in range(link_start[BEFORE, task], link_start[BEFORE, task + 1]):
                if not u_shaped and position[links[BEFORE, link]] == at:
                    start = max(start, finish[links[BEFORE, link], model])
            wait = max(wait, start - setup - clock[lane, model])
            ends[model] = start + times[kind, model, task]
            latest = max(latest, ends[model] + (clock[1 - lane, model] if u_shaped else 0))
        return latest + turns(head, tail, 1 - lane), wait

    while True:
        chosen, chosen_lane, best = FREE + ZERO, ZERO, (ZERO, ZERO, -1.0, ZERO)
        draft.counts[2] += 10 + draft.counts[1] // 4
        room, bar = 0, -np.inf
        for lane in range(lanes):
            room = max(room, capacity - clock[lane, 0] - (clock[1 - lane, 0] if u_shaped else 0))
        for index in range(draft.counts[1]):
            task = ready[index]
            if unruled and (least[task] > room or priority[0, task] < bar > priority[1, task]):
                continue  # a short cut that makes long lists bearable
            called, allowed = False, barred[task] != at
            for tie in range(tie_start[task], tie_start[task + 1]):
                if position[ties[tie, 0]] == at:
                    called, allowed = True, allowed and ties[tie, 1] == 1
            if not allowed or at < draft.earliest[task] or FREE != data.pinned[task] < at:
                continue
            drawn = rng.random() if chance else 0.0
            for lane in range(lanes):
                way = lane if u_shaped else BEFORE
                urgency = 1 if called else at - draft.due[way, task]
                weight = priority[way, task] + drawn
                if waiting[way, task] or (chosen != FREE and (urgency, 0, weight) < best[:3]):
                    continue
                if data.side[task] == 1 - lane and data.side[task] != FREE:
                    continue
                if data.able[crew[0 if u_shaped else lane], task]:
                    end, wait = end_of(task, lane)
                    merit = (urgency, -wait * draft.prompt[task], weight, -end)
                    if end <= capacity and (chosen == FREE or merit > best):
                        chosen, chosen_lane, best = index, lane, merit
                        bar = -np.inf if merit[1] else weight
        if chosen == FREE:
            return
        task, lane = ready[chosen], chosen_lane
        end_of(task, lane)
        for model in range(models):
            clock[lane, model] = finish[task, model] = ends[model]
        if first[lane] == FREE:
            first[lane] = last[lane] = task
        elif u_shaped and lane == 1:
            first[lane] = task
        else:
            last[lane] = task
        _place(data, draft, chosen, at, lane)


@inlined
def _place(data: Data, draft: Draft, index: int, at: int, lane: int) -> None:
    task, counts = draft.ready[index], draft.counts
    draft.order[counts[0]], draft.position[task], draft.lane[task] = task, at, lane
    counts[0] += 1
    counts[1] -= 1
    draft.ready[index] = draft.ready[counts[1]]
    for way in range(1 + data.u_shaped):
        for link in range(data.link_start[1 - way, task], data.link_start[1 - way, task + 1]):
            other = data.links[1 - way, link]
            draft.waiting[way, other] -= 1
            listed = data.u_shaped and draft.waiting[1 - way, other] == 0
            if draft.waiting[way, other] == 0 and draft.position[other] == FREE and not listed:
                draft.ready[counts[1]] = other
                counts[1] += 1


@inlined
def take_back(data: Data, draft: Draft, begin: int) -> None:
    """Undo all but the first `begin` placements."""
    for place in range(begin, draft.counts[0]):
        task = draft.order[place]
        draft.position[task] = FREE
        for way in range(1 + data.u_shaped):
            for link in range(data.link_start[1 - way, task], data.link_start[1 - way, task + 1]):
                draft.waiting[way, data.links[1 - way, link]] += 1
    draft.counts[0], draft.counts[1] = begin, 0
    draft.counts[2] += len(draft.order) // 4
    for task in range(len(draft.order)):
        free = draft.waiting[BEFORE, task] == 0 or (
            data.u_shaped and draft.waiting[AFTER, task] == 0
        )
        if free and draft.position[task] == FREE:
            draft.ready[draft.counts[1]] = task
            draft.counts[1] += 1


@inlined
def _split_group(data: Data, draft: Draft, begin: int) -> int:
    """The last task placed since `begin` that lacks a task it must be together with."""
    for place in range(draft.counts[0] - 1, begin - 1, -1):
        task = draft.order[place]
        for tie in range(data.tie_start[task], data.tie_start[task + 1]):
            if data.ties[tie, 1] and draft.position[data.ties[tie, 0]] == FREE:
                return task
    return FREE
