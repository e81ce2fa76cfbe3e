"""The tasks that can tell a level's states and loads apart. On a long line they are few."""

from typing import NamedTuple

import numpy as np

from albp._jit import inlined, kernel
from albp.solver.base.problem import AFTER, BEFORE, Ints, Problem
from albp.solver.engines.beam.shortlist import has
from albp.solver.engines.beam.sweep import Level


class Scope(NamedTuple):
    tasks: Ints
    order: Ints  # [way, rank]: the same tasks as `by_weight` has them, for the level's ways
    beyond: int  # the size of the other tasks that are not placed


def by_weight(problem: Problem) -> Ints:
    """[way, rank]: the tasks by positional weight, so that each follows all that it waits for."""
    tasks = np.arange(problem.size)
    ranks = [(tasks, -problem.chains[AFTER]), (-tasks, -problem.chains[BEFORE])]
    return np.array([np.lexsort(rank) for rank in ranks])


@kernel
def scope_of(states: Ints, level: Level, order: Ints, sizes: Ints, far_too: bool) -> Scope:
    """Leave out what all states have placed and, unless `far_too`, what none can place yet."""
    size = len(sizes)
    by_all, by_any = np.full((size + 63) // 64, -1), np.zeros((size + 63) // 64, np.int64)
    for state in states:
        for word in range(len(by_all)):
            by_all[word] &= state[word]
            by_any[word] |= state[word]
    live = np.zeros(size, np.bool_)
    tasks, count, beyond = np.empty(size, np.int64), 0, 0
    for task in range(size):
        if has(by_all, task):
            continue
        if far_too or level.allowed[task] or level.due[task] or has(by_any, task):
            live[task], tasks[count] = True, task
            count += 1
        else:
            beyond += sizes[task]
    ranked = np.empty((2, count), np.int64)
    for way in range(level.first_way, level.last_way + 1):
        rank = 0
        for task in order[way]:
            if live[task]:
                ranked[way, rank] = task
                rank += 1
    return Scope(tasks[:count], ranked, beyond)


@inlined
def passed_over(seen: int, most_listed: int) -> bool:
    """Whether to leave out a candidate: beyond `most_listed`, ever fewer are listed."""
    return seen > most_listed and seen % (1 + 2 * seen // most_listed) > 0
