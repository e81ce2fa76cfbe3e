"""Give each state of a level its children: random schedules for the next position's crew."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.problem import FREE, Data, Floats, Ints
from albp.solver.engines.beam.scope import Scope, passed_over, scope_of
from albp.solver.engines.beam.shortlist import Shortlist, add, flip, has
from albp.solver.engines.beam.sweep import Level

# A state's columns after its key. From LOAD on come its last position's tasks, in the order in
# which they were placed, each as task * seats + lane.
PARENT, COUNT, LOAD = 0, 1, 2
NEVER = 1 << 40  # what a task waits for that is no candidate


class Setting(NamedTuple):
    """What holds for a whole pass."""

    capacity: int
    work: Ints
    order: Ints  # see `by_weight`
    worth: Floats  # [way, task]: what placing it takes off the score
    spread: float  # by how much at most a task may start later than another, and yet be chosen


class Workspace(NamedTuple):
    """Room to build a schedule in."""

    waiting: Ints  # [task]: its neighbours that must be placed first
    release: Ints  # [task, model]: when the last of those at this position ends
    clock: Ints  # [lane, model]
    first: Ints  # the tasks that wait for nothing as the position opens
    ready: Ints  # those that do so now
    noise: Floats  # [task, lane]: what chance adds to its start when tasks are compared
    child: Ints


def new_workspace(data: Data, columns: int) -> Workspace:
    _, models, size = data.times.shape
    return Workspace(
        np.zeros(size, np.int64),
        np.zeros((size, models), np.int64),
        np.zeros((data.seats, models), np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros((size, data.seats)),
        np.zeros(columns, np.int64),
    )


@kernel
def expand(
    data: Data,
    setting: Setting,
    level: Level,
    space: Workspace,
    states: Ints,
    begin: int,
    shortlist: Shortlist,
    rng: Generator,
) -> tuple[int, int]:
    """Expand states from `begin` on. Gives the next one, and the steps."""
    scope = scope_of(states, level, setting.order, setting.work, False)
    space.waiting.fill(NEVER)
    steps = len(setting.work) + states.size // 8
    most = max(level.slice, 8 * steps)
    for parent in range(begin, len(states)):
        if steps > most:
            return parent, steps
        for column in range(shortlist.key):
            space.child[column] = states[parent, column]
        space.child[shortlist.key + PARENT] = parent
        steps += 2 * len(scope.tasks) + _children(
            data, setting, level, space, scope, shortlist, rng
        )
    return len(states), steps


@inlined
def _children(
    data: Data,
    setting: Setting,
    level: Level,
    space: Workspace,
    scope: Scope,
    shortlist: Shortlist,
    rng: Generator,
) -> int:
    """Draw schedules for the state in `space.child` until its steps are used. Gives the steps."""
    way, child = level.first_way, space.child
    start, links = data.link_start[1 - way], data.links[1 - way]
    count, score, left, owed = _open(data, setting, level, space, scope)
    surplus, steps = left - float(setting.capacity) * data.seats * level.left, 0
    while steps <= level.most_steps:
        placed, taken = _schedule(data, setting, level, space, count, shortlist.key, rng)
        steps += taken
        load = child[shortlist.key + LOAD : shortlist.key + LOAD + placed]
        worth, work, paid = 0.0, 0, 0
        for entry in load:
            task = entry // data.seats
            worth, work = worth + setting.worth[way, task], work + setting.work[task]
            paid += level.due[task]
        if paid == owed and work >= surplus and score - worth < shortlist.cutoff[0]:
            child[shortlist.key + COUNT] = placed
            add(shortlist, child, score - worth)
        for entry in load:
            task = entry // data.seats
            flip(child, task)
            for link in range(start[task], start[task + 1]):
                space.waiting[links[link]] += 1
                for model in range(space.release.shape[1]):
                    space.release[links[link], model] = 0
    return steps


@inlined
def _open(
    data: Data, setting: Setting, level: Level, space: Workspace, scope: Scope
) -> tuple[int, float, int, int]:
    """List the first candidates. Gives their count, and the worth, work and due tasks left."""
    way, state = level.first_way, space.child
    count, seen, score, left, owed = ZERO, ZERO, 0.0, scope.beyond, ZERO
    for task in scope.order[way]:
        space.waiting[task] = NEVER
        if has(state, task):
            continue
        score, left = score + setting.worth[way, task], left + setting.work[task]
        owed += level.due[task]
        if not level.allowed[task]:
            continue
        space.waiting[task] = 0
        for link in range(data.link_start[way, task], data.link_start[way, task + 1]):
            space.waiting[task] += not has(state, data.links[way, link])
        if space.waiting[task] == 0:
            seen += 1
            if level.due[task] or not passed_over(seen, level.most_listed):
                space.first[count] = task
                count += 1
    return count, score, left, owed


@inlined
def _schedule(
    data: Data,
    setting: Setting,
    level: Level,
    space: Workspace,
    count: int,
    key: int,
    rng: Generator,
) -> tuple[int, int]:
    """Add about the task that can start first, until none fits. Gives the tasks and the steps."""
    ready, models, spread = space.ready, space.clock.shape[1], setting.spread * rng.random()
    placed, drawn, steps = ZERO, ZERO, 10
    for lane in range(data.seats):
        for model in range(models):
            space.clock[lane, model] = 0
    for index in range(count):
        ready[index] = space.first[index]
    while True:
        for task in ready[drawn:count]:
            for lane in range(data.seats):
                space.noise[task, lane] = spread * (rng.random() - level.due[task] / 2)
        steps += 5 + count * data.seats * models // 2
        chosen, lane, count = _earliest(data, setting.capacity, space, count)
        if chosen == FREE:
            return placed, steps
        task, drawn = ready[chosen], count - 1
        ready[chosen] = ready[drawn]
        flip(space.child, task)
        space.child[key + LOAD + placed] = task * data.seats + lane
        placed += 1
        count = _book(data, 1 - level.first_way, space, task, lane, drawn)


@inlined
def _earliest(data: Data, capacity: int, space: Workspace, count: int) -> tuple[int, int, int]:
    """The ready task and lane with the earliest start, noise included; and the count still ready.

    A task that fits nowhere never will, and leaves the list.
    """
    chosen, chosen_lane, soonest, kept = FREE + ZERO, ZERO, np.inf, ZERO
    for index in range(count):
        task, fits = space.ready[index], False
        for lane in range(data.seats):
            begin = end = 0
            for model in range(space.clock.shape[1]):
                free = max(space.clock[lane, model], space.release[task, model])
                begin, end = max(begin, free), max(end, free + data.times[0, model, task])
            if end <= capacity and data.side[task] in (FREE, lane):
                fits = True
                if begin + space.noise[task, lane] < soonest:
                    chosen, chosen_lane, soonest = kept, lane, begin + space.noise[task, lane]
        space.ready[kept] = task
        kept += fits
    return chosen, chosen_lane, kept


@inlined
def _book(data: Data, onward: int, space: Workspace, task: int, lane: int, count: int) -> int:
    """Advance the lane's clocks, and release the tasks that waited. Gives the count now ready."""
    clock, release = space.clock, space.release
    for model in range(clock.shape[1]):
        start = max(clock[lane, model], release[task, model])
        clock[lane, model] = start + data.times[0, model, task]
    for link in range(data.link_start[onward, task], data.link_start[onward, task + 1]):
        other = data.links[onward, link]
        space.waiting[other] -= 1
        for model in range(clock.shape[1]):
            release[other, model] = max(release[other, model], clock[lane, model])
        if space.waiting[other] == 0:
            space.ready[count] = other
            count += 1
    return count
