"""The kernels of the priority rules: fill one position after another, the most urgent task first.

This is the station-oriented scheme of Helgeson and Birnie (1961). It heeds every feature: a task
goes to the lane where it ends first, and a position that splits a group is filled anew.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.pins import deadlines
from albp.solver.base.problem import AFTER, BEFORE, FREE, Data, Flags, Floats, Ints, Problem
from albp.solver.engines.support import CREWS, ONE_WORKER, ZONING, require

SUPPORTS = ONE_WORKER | CREWS | ZONING | {"workers", "models", "setups"}
PLACED, READY, STEPS = range(3)  # the entries of `Draft.counts`


class Draft(NamedTuple):
    """A plan in the making, and the rule that makes it."""

    order: Ints  # the tasks placed, in turn
    position: Ints
    lane: Ints
    waiting: Ints  # [way, task]: its neighbours that are not placed
    finish: Ints  # [task, model]
    ready: Ints  # the tasks that precedence allows next
    counts: Ints
    earliest: Ints  # the first position that each task may have
    due: Ints  # [way, task]: the position by which a pin needs it
    barred: Ints  # the position at which a task may not open its group
    work: Ints  # `Problem.work`
    least: Ints  # each task's least time in the first model
    priority: Floats  # [way, task]
    prompt: Flags  # in a crew, the task lets any that waits less go first, whatever its priority
    random: bool  # chance is added to the priorities
    zoned: bool


class Position(NamedTuple):
    """The one that is being filled."""

    at: int
    capacity: int
    crew: Ints  # [seat]: a kind of worker
    clock: Ints  # [lane, model]
    first: Ints  # [lane]: a task, or FREE
    last: Ints
    ends: Ints  # [model]: when the task that was tried last would end


def new_draft(
    problem: Problem, priority: Floats, random: bool, prompt: bool, earliest: Ints | None = None
) -> Draft:
    """A draft with no task placed. The arguments are those of `construct`."""
    require(problem, SUPPORTS, "a priority rule")
    data, size = problem.data, problem.size
    waiting = np.diff(data.link_start)
    ready = np.flatnonzero((waiting[: 1 + data.u_shaped] == 0).any(axis=0))
    pinned = data.pinned
    return Draft(
        order=np.full(size, FREE),
        position=np.full(size, FREE),
        lane=np.full(size, FREE),
        waiting=waiting,
        finish=np.zeros((size, problem.models), np.int64),
        ready=np.concatenate([ready, np.zeros(size - len(ready), np.int64)]),
        counts=np.array([0, len(ready), 10_000]),
        earliest=pinned if earliest is None else np.where(pinned == FREE, earliest, pinned),
        due=deadlines(problem),
        barred=np.full(size, FREE),
        work=problem.work,
        least=problem.least[0],
        priority=np.ascontiguousarray(priority, float),
        prompt=np.full(size, prompt),
        random=bool(random),
        zoned=problem.zoned,
    )


@kernel
def fill_line(data: Data, draft: Draft, staff: Ints, capacity: int, rng: Generator) -> None:
    """Staff and fill the positions in turn, until all tasks are placed or it is stuck."""
    stock, last_pin = data.stock.copy(), draft.earliest.max()
    for at in range(len(staff)):
        begin, crew = draft.counts[PLACED], staff[at]
        position = new_position(data, at, capacity, crew)
        for turn in range(data.seats):
            seat = (turn + at) % data.seats
            crew[seat] = _most_productive(data, draft, position, seat, stock, rng)
            stock[crew[seat]] -= 1
        fill_position(data, draft, position, rng)
        placed = draft.counts[PLACED]
        for seat in range(data.seats):  # a worker without a task goes back to the pool
            busy = False
            for task in draft.order[begin:placed]:
                busy |= data.u_shaped or draft.lane[task] == seat
            stock[crew[seat]] += not busy
        if placed == len(draft.order) or (placed == begin and at > last_pin + 1):
            return


@kernel
def new_position(data: Data, at: int, capacity: int, crew: Ints) -> Position:
    lanes, models = 2 if data.u_shaped else data.seats, data.times.shape[1]
    clock, ends = np.zeros((lanes, models), np.int64), np.zeros(models, np.int64)
    first, last = np.zeros(lanes, np.int64), np.zeros(lanes, np.int64)
    return Position(at, capacity, crew, clock, first, last, ends)


@inlined
def _most_productive(
    data: Data, draft: Draft, position: Position, seat: int, stock: Ints, rng: Generator
) -> int:
    """Try each kind of worker in the seat. Gives the one with whom the most work gets done."""
    nobody, begin = len(stock) - 1, draft.counts[PLACED]
    best, most = nobody, -1.0
    for kind in range(nobody):
        if stock[kind] > 0:
            done = 0.0
            if nobody > 1:
                position.crew[seat] = kind
                _fill(data, draft, position, rng)
                for task in draft.order[begin : draft.counts[PLACED]]:
                    done += (draft.work[task] + 1e-3) * (1 + draft.random * rng.random())
                take_back(data, draft, begin)
            if done > most:
                best, most = kind, done
    return best


@inlined
def fill_position(data: Data, draft: Draft, position: Position, rng: Generator) -> None:
    """Fill a position, and fill it anew without each task whose group did not follow it."""
    begin = draft.counts[PLACED]
    while True:
        _fill(data, draft, position, rng)
        opener = _split_group(data, draft, begin)
        if opener == FREE:
            return
        draft.barred[opener] = position.at
        take_back(data, draft, begin)


@kernel
def _fill(data: Data, draft: Draft, position: Position, rng: Generator) -> None:
    """Add tasks to an empty position until none fits."""
    position.clock.fill(0)
    position.first.fill(FREE)
    position.last.fill(FREE)
    while _add_one(data, draft, position, rng):
        pass


@inlined
def _add_one(data: Data, draft: Draft, position: Position, rng: Generator) -> bool:
    """Place the ready task that fits and has the greatest merit. Says whether there was one."""
    priority, room, bar = draft.priority, _room(data, position), -np.inf
    plain = not (draft.random or draft.zoned)
    chosen, chosen_lane, best = FREE + ZERO, ZERO, (ZERO, ZERO, -1.0, ZERO)
    draft.counts[STEPS] += 10 + draft.counts[READY] // 4
    for index in range(draft.counts[READY]):
        task = draft.ready[index]
        if plain and (draft.least[task] > room or priority[0, task] < bar > priority[1, task]):
            continue  # a short cut that makes long lists bearable
        allowed, called = _zoning(data, draft, position.at, task)
        if not allowed:
            continue
        drawn = rng.random() if draft.random else 0.0
        for lane in range(len(position.first)):
            way = lane if data.u_shaped else BEFORE
            urgency = 1 if called else position.at - draft.due[way, task]
            weight = priority[way, task] + drawn
            outdone = chosen != FREE and (urgency, 0, weight) < best[:3]
            if outdone or draft.waiting[way, task] or not _may_do(data, position, task, lane):
                continue
            end, wait = _try(data, draft, position, task, lane)
            merit = (urgency, -wait * draft.prompt[task], weight, -end)
            if end <= position.capacity and (chosen == FREE or merit > best):
                chosen, chosen_lane, best = index, lane, merit
                bar = -np.inf if merit[1] else weight
    if chosen != FREE:
        _book(data, draft, position, draft.ready[chosen], chosen_lane)
        _place(data, draft, chosen, position.at, chosen_lane)
    return chosen != FREE


@inlined
def _room(data: Data, position: Position) -> int:
    """The most time that any worker has left in the first model."""
    clock = position.clock
    busy = clock[0, 0]
    for lane in range(1, len(clock)):
        busy = busy + clock[lane, 0] if data.u_shaped else min(busy, clock[lane, 0])
    return position.capacity - busy


@inlined
def _zoning(data: Data, draft: Draft, at: int, task: int) -> tuple[bool, bool]:
    """Whether pins and ties allow the task here, and whether a task here is tied to it."""
    allowed = draft.barred[task] != at and draft.earliest[task] <= at
    allowed, called = allowed and not FREE != data.pinned[task] < at, False
    for tie in range(data.tie_start[task], data.tie_start[task + 1]):
        if draft.position[data.ties[tie, 0]] == at:
            allowed, called = allowed and data.ties[tie, 1] == 1, True
    return allowed, called


@inlined
def _may_do(data: Data, position: Position, task: int, lane: int) -> bool:
    kind = position.crew[0 if data.u_shaped else lane]
    return data.able[kind, task] and (data.side[task] == FREE or data.side[task] == lane)


@inlined
def _try(data: Data, draft: Draft, position: Position, task: int, lane: int) -> tuple[int, int]:
    """When the worker would be ready with the task added, and how long the task would wait."""
    clock, kind = position.clock, position.crew[0 if data.u_shaped else lane]
    setup, way_back = _setups(data, position, task, lane)
    latest = wait = ZERO
    for model in range(len(position.ends)):
        free = start = clock[lane, model] + setup
        for link in range(data.link_start[BEFORE, task], data.link_start[BEFORE, task + 1]):
            other = data.links[BEFORE, link]
            if not data.u_shaped and draft.position[other] == position.at:
                start = max(start, draft.finish[other, model])
        wait = max(wait, start - free)
        position.ends[model] = start + data.times[kind, model, task]
        other_leg = clock[1 - lane, model] if data.u_shaped else 0
        latest = max(latest, position.ends[model] + other_leg)
    return latest + way_back, wait


@inlined
def _setups(data: Data, position: Position, task: int, lane: int) -> tuple[int, int]:
    """The forward setup that the task would add, and the worker's backward setups then."""
    forward, backward, first, last = data.forward, data.backward, position.first, position.last
    if len(forward) == 0:
        return ZERO, ZERO
    head, tail, setup = task, task, ZERO
    if first[lane] != FREE and data.u_shaped and lane == 1:  # the exit side grows at its head
        tail, setup = last[lane], forward[task, first[lane]]
    elif first[lane] != FREE:
        head, setup = first[lane], forward[last[lane], task]
    if data.u_shaped and first[1 - lane] != FREE:
        return setup, backward[tail, first[1 - lane]] + backward[last[1 - lane], head]
    return setup, backward[tail, head]


@inlined
def _book(data: Data, draft: Draft, position: Position, task: int, lane: int) -> None:
    """Advance the lane's clocks by the task."""
    _try(data, draft, position, task, lane)
    for model in range(len(position.ends)):
        position.clock[lane, model] = draft.finish[task, model] = position.ends[model]
    if position.first[lane] == FREE:
        position.first[lane] = position.last[lane] = task
    elif data.u_shaped and lane == 1:
        position.first[lane] = task
    else:
        position.last[lane] = task


@inlined
def _place(data: Data, draft: Draft, index: int, at: int, lane: int) -> None:
    """Take a task off the ready list, and add those that waited only for it."""
    task, counts = draft.ready[index], draft.counts
    draft.order[counts[PLACED]], draft.position[task], draft.lane[task] = task, at, lane
    counts[PLACED] += 1
    counts[READY] -= 1
    draft.ready[index] = draft.ready[counts[READY]]
    for way in range(1 + data.u_shaped):
        for link in range(data.link_start[1 - way, task], data.link_start[1 - way, task + 1]):
            other = data.links[1 - way, link]
            draft.waiting[way, other] -= 1
            listed = data.u_shaped and draft.waiting[1 - way, other] == 0
            if draft.waiting[way, other] == 0 and draft.position[other] == FREE and not listed:
                draft.ready[counts[READY]] = other
                counts[READY] += 1


@inlined
def take_back(data: Data, draft: Draft, begin: int) -> None:
    """Undo all but the first `begin` placements."""
    waiting, counts = draft.waiting, draft.counts
    for task in draft.order[begin : counts[PLACED]]:
        draft.position[task] = FREE
        for way in range(1 + data.u_shaped):
            for link in range(data.link_start[1 - way, task], data.link_start[1 - way, task + 1]):
                waiting[way, data.links[1 - way, link]] += 1
    counts[PLACED], counts[READY] = begin, 0
    counts[STEPS] += len(draft.order) // 4
    for task in range(len(draft.order)):
        free = waiting[BEFORE, task] == 0 or (data.u_shaped and waiting[AFTER, task] == 0)
        if free and draft.position[task] == FREE:
            draft.ready[counts[READY]] = task
            counts[READY] += 1


@inlined
def _split_group(data: Data, draft: Draft, begin: int) -> int:
    """The last task placed since `begin` that lacks a task it must be together with."""
    for place in range(draft.counts[PLACED] - 1, begin - 1, -1):
        task = draft.order[place]
        for tie in range(data.tie_start[task], data.tie_start[task + 1]):
            if data.ties[tie, 1] and draft.position[data.ties[tie, 0]] == FREE:
                return task
    return FREE
