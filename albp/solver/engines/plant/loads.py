"""The kernel of the plant beam: list the loads that one more station can take."""

from typing import NamedTuple

import numpy as np

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.problem import AFTER, BEFORE, Data, Floats, Ints
from albp.solver.engines.beam.shortlist import Shortlist, add, flip, has

# A state's columns, counted from its end. The bitset of its tasks and its position are the key.
POSITION, PARENT, COPIES, LEFT = -4, -3, -2, -1
UNLISTED = 1 << 40


class Tasks(NamedTuple):
    """Tasks that must share a station form a group, and the first to come makes room for all."""

    group: Ints  # of each task: its first member
    next_member: Ints  # of the same group, or -1
    sizes: Floats  # [group, column]: each model's time, each amount, and the squared reserve
    first: Ints  # the first position that a task may have
    last: Ints  # and the last
    last_pin: int


class Step(NamedTuple):
    """What holds while the states of one level each get a station with so many copies."""

    rooms: Floats  # [copies, column of sizes]
    copies: int
    parallel: bool
    first_way: int  # it takes tasks from the front (BEFORE), from the back (AFTER) or from both
    last_way: int
    orders: Ints  # rows of all tasks, in the orders in which to try them
    weights: Floats  # [task, row]: no worker carries more than 1 of a row. The last is the score
    workers_left: int
    most_loads: int  # to try for one state
    slice: int


class Scratch(NamedTuple):
    waiting: Ints  # [way, task]: its neighbours that are not placed
    listed: Ints  # the tasks that have come within reach
    place: Ints  # of each task in `listed`
    booked: Ints  # for each group, the depth at which room was made for it, or -1
    banned: Ints  # for each group, how many booked tasks it must be apart from
    stack: Ints  # [depth]: the next place to try, the length of `listed`, booked tasks to come
    used: Floats  # [depth, column of sizes]
    left: Floats  # [depth, row of weights]
    row: Ints


@kernel
def expand(
    data: Data, tasks: Tasks, step: Step, states: Ints, start: int, shortlist: Shortlist
) -> tuple[int, int, bool]:
    """Add the states' successors. Gives the next state to do, the steps, and if none was missed."""
    size, steps, whole = len(tasks.group), 0, True
    work = Scratch(
        np.empty((2, size), np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty((size + 2, 3), np.int64),
        np.empty((size + 2, tasks.sizes.shape[1])),
        np.empty((size + 2, step.weights.shape[1])),
        np.empty(states.shape[1], np.int64),
    )
    for parent in range(start, len(states)):
        position = states[parent, POSITION]
        while True:
            fits = _prepare(data, tasks, step, work, states, parent, position)
            tried = _list_loads(data, tasks, step, work, shortlist) if fits else 0
            steps += 2 * size + 16 * tried
            whole = whole and tried < step.most_loads
            # A position that stays empty takes no worker, so it leads to no later level.
            if not step.parallel or position >= tasks.last_pin or work.stack[0, 2] or not fits:
                break
            position += 1
        if steps > step.slice:
            return parent + 1, steps, whole
    return len(states), steps, whole


@inlined
def _prepare(
    data: Data, tasks: Tasks, step: Step, work: Scratch, states: Ints, parent: int, position: int
) -> bool:
    """Begin an empty load, with room for the tasks that are due. Says whether those fit."""
    row, stack, count = work.row, work.stack, ZERO
    for column in range(len(row)):
        row[column] = states[parent, column]
    row[POSITION], row[PARENT], row[COPIES] = min(position + 1, tasks.last_pin), parent, step.copies
    for column in range(work.used.shape[1]):
        work.used[0, column] = 0
    for column in range(work.left.shape[1]):
        work.left[0, column] = 0
    for task in step.orders[parent % len(step.orders)]:
        work.place[task], work.booked[task], work.banned[task] = UNLISTED, -1, 0
        if has(row, task) or tasks.first[task] > position:
            work.place[task] = -1
        if has(row, task):
            continue
        for column in range(work.left.shape[1]):
            work.left[0, column] += step.weights[task, column]
        for way in range(step.first_way, step.last_way + 1):
            work.waiting[way, task] = 0
            for link in range(data.link_start[way, task], data.link_start[way, task + 1]):
                work.waiting[way, task] += not has(row, data.links[way, link])
            if work.waiting[way, task] == 0 and work.place[task] == UNLISTED:
                work.listed[count], work.place[task] = task, count
                count += 1
    stack[0, 0], stack[0, 1], stack[0, 2] = 0, count, 0
    for task in range(len(tasks.group) if position < tasks.last_pin else 0):
        group = tasks.group[task]
        if tasks.last[task] <= position and not has(row, task) and work.booked[group] < 0:
            if not _fits(tasks, step, work, ZERO, group, step.copies):
                return False
            _book(data, tasks, work, ZERO, group, 1)
    return True


@inlined
def _list_loads(data: Data, tasks: Tasks, step: Step, work: Scratch, shortlist: Shortlist) -> int:
    """Depth first, each task after those taken in `listed`, so that no load comes twice."""
    stack, depth, tried = work.stack, ZERO, 0
    if not step.parallel and work.row[POSITION] < tasks.last_pin:  # it may wait for a pin, empty
        _keep_if_full(tasks, step, work, depth, shortlist)
    while depth >= 0 and tried < step.most_loads:
        place = stack[depth, 0]

        if place == stack[depth, 1] or _passes_booked(tasks, work, depth, place):
            depth -= 1
            if depth >= 0:
                _take_back(data, tasks, step, work, depth)
            continue
        stack[depth, 0] += 1
        group = tasks.group[work.listed[place]]
        if work.booked[group] >= 0 or (
            _fits(tasks, step, work, depth, group, step.copies)
            and _within_reach(tasks, work, group, place)
        ):
            _take(data, tasks, step, work, depth)
            depth, tried = depth + 1, tried + 1
            _keep_if_full(tasks, step, work, depth, shortlist)
    return tried


@inlined
def _passes_booked(tasks: Tasks, work: Scratch, depth: int, place: int) -> bool:
    tried_one = place > (work.stack[depth - 1, 0] if depth else 0)
    return tried_one and work.booked[tasks.group[work.listed[place - 1]]] >= 0


@inlined
def _within_reach(tasks: Tasks, work: Scratch, member: int, place: int) -> bool:
    """Whether no member of a group is barred from this position, or has been passed over."""
    while member >= 0 and work.place[member] >= place:
        member = tasks.next_member[member]
    return member < 0


@inlined
def _fits(tasks: Tasks, step: Step, work: Scratch, depth: int, group: int, copies: int) -> bool:
    """Whether the load so far and the group fit. The last row of `sizes` is an empty group."""
    square = work.used[depth, -1] + tasks.sizes[group, -1]
    for column in range(tasks.sizes.shape[1] - 1):
        slack = step.rooms[copies, column] - work.used[depth, column] - tasks.sizes[group, column]
        is_time = step.rooms[0, column] == 0
        if slack < 0 or (is_time and slack * slack < square):
            return False
    return group < 0 or work.banned[group] == 0


@inlined
def _book(data: Data, tasks: Tasks, work: Scratch, depth: int, group: int, sign: int) -> None:
    """Make room for a group at this depth, or with the sign -1 give it up."""
    work.booked[group], member = depth if sign > 0 else -1, group
    for column in range(tasks.sizes.shape[1]):
        work.used[depth, column] += sign * tasks.sizes[group, column]
    while member >= 0:
        work.stack[depth, 2] += sign
        for tie in range(data.tie_start[member], data.tie_start[member + 1]):
            work.banned[tasks.group[data.ties[tie, 0]]] += sign * (1 - data.ties[tie, 1])
        member = tasks.next_member[member]


@inlined
def _take(data: Data, tasks: Tasks, step: Step, work: Scratch, depth: int) -> None:
    stack, task, count = work.stack, work.listed[work.stack[depth, 0] - 1], work.stack[depth, 1]
    stack[depth + 1, 0], stack[depth + 1, 2] = stack[depth, 0], stack[depth, 2] - 1
    for column in range(work.used.shape[1]):
        work.used[depth + 1, column] = work.used[depth, column]
    for column in range(work.left.shape[1]):
        work.left[depth + 1, column] = work.left[depth, column] - step.weights[task, column]
    if work.booked[tasks.group[task]] < 0:
        _book(data, tasks, work, depth + 1, tasks.group[task], 1)
    flip(work.row, task)
    work.row[LEFT] -= 1
    for way in range(step.first_way, step.last_way + 1):
        other = BEFORE + AFTER - way
        for link in range(data.link_start[other, task], data.link_start[other, task + 1]):
            freed = data.links[other, link]
            work.waiting[way, freed] -= 1
            if work.waiting[way, freed] == 0 and work.place[freed] == UNLISTED:
                work.listed[count], work.place[freed] = freed, count
                count += 1
    stack[depth + 1, 1] = count


@inlined
def _take_back(data: Data, tasks: Tasks, step: Step, work: Scratch, depth: int) -> None:
    task = work.listed[work.stack[depth, 0] - 1]
    if work.booked[tasks.group[task]] == depth + 1:
        _book(data, tasks, work, depth + 1, tasks.group[task], -1)
    flip(work.row, task)
    work.row[LEFT] += 1
    for way in range(step.first_way, step.last_way + 1):
        other = BEFORE + AFTER - way
        for link in range(data.link_start[other, task], data.link_start[other, task + 1]):
            work.waiting[way, data.links[other, link]] += 1
    for place in range(work.stack[depth, 1], work.stack[depth + 1, 1]):
        work.place[work.listed[place]] = UNLISTED


@inlined
def _keep_if_full(
    tasks: Tasks, step: Step, work: Scratch, depth: int, shortlist: Shortlist
) -> None:
    """Keep a load that no bound refutes, that needs its copies, and that no lone task can join."""
    heaviest = 0.0
    for column in range(work.left.shape[1] - 1):
        heaviest = max(heaviest, work.left[depth, column])
    score = heaviest + work.left[depth, -1]
    if work.stack[depth, 2] or heaviest > step.workers_left + 1e-7 or score >= shortlist.cutoff[0]:
        return
    if step.copies > 1 and _fits(tasks, step, work, depth, ZERO - 1, step.copies - 1):
        return
    for place in range(work.stack[depth, 1] - 1, -1, -1):
        task = work.listed[place]
        alone = tasks.group[task] == task and tasks.next_member[task] < 0
        if alone and work.booked[task] < 0 and _fits(tasks, step, work, depth, task, step.copies):
            return
    add(shortlist, work.row, score)
