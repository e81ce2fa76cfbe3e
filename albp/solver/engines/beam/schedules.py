"""Give each state of a level its children: random schedules for the next position's crew."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.budget import SLICE
from albp.solver.base.problem import FREE, Data, Floats, Ints
from albp.solver.engines.beam.menu import Level
from albp.solver.engines.beam.pool import Pool, add, flip, has
from albp.solver.engines.beam.scope import Scope, passed_over, scope_of

# A state's columns after its key. From LOAD on come its last position's tasks, in the order in
# which they were placed, each as task * seats + lane.
PARENT, COUNT, LOAD = 0, 1, 2
NEVER = 1 << 40  # what a task waits for that is no candidate


class Rules(NamedTuple):
    """What holds for a whole pass."""

    capacity: int
    work: Ints
    order: Ints  # see `by_weight`
    worth: Floats  # [way, task]: what placing it takes off the score
    spread: float  # by how much at most a task may start later than another, and yet be chosen


class Bench(NamedTuple):
    """Room to build a schedule in."""

    waiting: Ints  # [task]: its neighbours that must be placed first
    release: Ints  # [task, model]: when the last of those at this position ends
    clock: Ints  # [lane, model]
    first: Ints  # the tasks that wait for nothing as the position opens
    ready: Ints  # those that do so now
    whim: Floats  # [task, lane]: what chance adds to its start when tasks are compared
    child: Ints


def new_bench(data: Data, columns: int) -> Bench:
    _, models, size = data.times.shape
    return Bench(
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
    rules: Rules,
    level: Level,
    bench: Bench,
    states: Ints,
    begin: int,
    pool: Pool,
    rng: Generator,
) -> tuple[int, int]:
    """Expand states from `begin` on. Gives the next one, and the steps."""
    scope = scope_of(states, level, rules.order, rules.work, False)
    bench.waiting.fill(NEVER)
    steps = len(rules.work) + states.size // 8
    for parent in range(begin, len(states)):
        if steps > SLICE:
            return parent, steps
        for column in range(pool.key):
            bench.child[column] = states[parent, column]
        bench.child[pool.key + PARENT] = parent
        steps += 2 * len(scope.tasks) + _children(data, rules, level, bench, scope, pool, rng)
    return len(states), steps


@inlined
def _children(
    data: Data, rules: Rules, level: Level, bench: Bench, scope: Scope, pool: Pool, rng: Generator
) -> int:
    """Draw schedules for the state in `bench.child` until patience ends. Gives the steps."""
    way, child = level.first_way, bench.child
    start, links = data.link_start[1 - way], data.links[1 - way]
    count, score, left, owed = _open(data, rules, level, bench, scope)
    surplus, steps = left - float(rules.capacity) * data.seats * level.left, 0
    while steps <= level.patience:
        placed, taken = _schedule(data, rules, level, bench, count, pool.key, rng)
        steps += taken
        load = child[pool.key + LOAD : pool.key + LOAD + placed]
        worth, work, paid = 0.0, 0, 0
        for entry in load:
            task = entry // data.seats
            worth, work = worth + rules.worth[way, task], work + rules.work[task]
            paid += level.due[task]
        if paid == owed and work >= surplus and score - worth < pool.cutoff[0]:
            child[pool.key + COUNT] = placed
            add(pool, child, score - worth)
        for entry in load:
            task = entry // data.seats
            flip(child, task)
            for link in range(start[task], start[task + 1]):
                bench.waiting[links[link]] += 1
                for model in range(bench.release.shape[1]):
                    bench.release[links[link], model] = 0
    return steps


@inlined
def _open(
    data: Data, rules: Rules, level: Level, bench: Bench, scope: Scope
) -> tuple[int, float, int, int]:
    """List the first candidates. Gives their count, and the worth, work and due tasks left."""
    way, state = level.first_way, bench.child
    count, seen, score, left, owed = ZERO, ZERO, 0.0, scope.beyond, ZERO
    for task in scope.order[way]:
        bench.waiting[task] = NEVER
        if has(state, task):
            continue
        score, left = score + rules.worth[way, task], left + rules.work[task]
        owed += level.due[task]
        if not level.allowed[task]:
            continue
        bench.waiting[task] = 0
        for link in range(data.link_start[way, task], data.link_start[way, task + 1]):
            bench.waiting[task] += not has(state, data.links[way, link])
        if bench.waiting[task] == 0:
            seen += 1
            if level.due[task] or not passed_over(seen, level.variety):
                bench.first[count] = task
                count += 1
    return count, score, left, owed


@inlined
def _schedule(
    data: Data, rules: Rules, level: Level, bench: Bench, count: int, key: int, rng: Generator
) -> tuple[int, int]:
    """Add about the task that can start first, until none fits. Gives the tasks and the steps."""
    waiting, release, clock, first, ready, whim, child = bench
    times, way = data.times[0], 1 - level.first_way
    models, spread = len(times), rules.spread * rng.random()
    placed, drawn, steps = ZERO, ZERO, 10
    for lane in range(data.seats):
        for model in range(models):
            clock[lane, model] = 0
    for index in range(count):
        ready[index] = first[index]
    while True:
        for index in range(drawn, count):
            for lane in range(data.seats):
                whim[ready[index], lane] = spread * (rng.random() - level.due[ready[index]] / 2)
        chosen, chosen_lane, soonest, kept = FREE + ZERO, ZERO, np.inf, ZERO
        steps += 5 + count * data.seats * models // 2
        for index in range(count):
            task, fits = ready[index], False
            for lane in range(data.seats):
                begin = end = 0
                for model in range(models):
                    free = max(clock[lane, model], release[task, model])
                    begin, end = max(begin, free), max(end, free + times[model, task])
                if end <= rules.capacity and data.side[task] in (FREE, lane):
                    fits = True
                    if begin + whim[task, lane] < soonest:
                        chosen, chosen_lane, soonest = kept, lane, begin + whim[task, lane]
            ready[kept] = task
            kept += fits  # a task that fits nowhere never will
        if chosen == FREE:
            return placed, steps
        task, lane = ready[chosen], chosen_lane
        drawn = count = kept - 1
        ready[chosen] = ready[count]
        flip(child, task)
        child[key + LOAD + placed] = task * data.seats + lane
        placed += 1
        for model in range(models):
            clock[lane, model] = max(clock[lane, model], release[task, model]) + times[model, task]
        for link in range(data.link_start[way, task], data.link_start[way, task + 1]):
            other = data.links[way, link]
            waiting[other] -= 1
            for model in range(models):
                release[other, model] = max(release[other, model], clock[lane, model])
            if waiting[other] == 0:
                ready[count] = other
                count += 1
