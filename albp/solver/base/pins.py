"""What pinned tasks mean for the tasks before and after them."""

import numpy as np

from albp.solver.base.problem import AFTER, BEFORE, FREE, Ints, Problem

LATE = 1 << 40  # no deadline


def pin_range(problem: Problem) -> tuple[Ints, Ints]:
    """The first and last position that the pins leave to each task."""
    pinned = problem.data.pinned
    last = np.where(pinned == FREE, LATE, pinned)
    if problem.data.u_shaped:
        return pinned, last
    return -_spread(problem, -pinned, AFTER), _spread(problem, last, BEFORE)


def deadlines(problem: Problem) -> Ints:
    """[way, task]: the position by which it had best be placed at the entrance, or at the exit.

    A pin on a U-line can be met on either side. Unless other pins decide, this takes the side with
    less work in the way, so it is a guide and no bound.
    """
    pinned, last = problem.data.pinned, pin_range(problem)[1]
    if not problem.data.u_shaped:
        return np.array([last, last])
    leaving = problem.chains[AFTER] < problem.chains[BEFORE]
    leaving |= _spread(problem, -pinned, AFTER) < -pinned
    leaving &= _spread(problem, -pinned, BEFORE) == -pinned
    ways = (BEFORE, AFTER)
    return np.array([_spread(problem, np.where(leaving == way, last, LATE), way) for way in ways])


def _spread(problem: Problem, values: Ints, way: int) -> Ints:
    """Hand each task's value to all tasks before it, or after it. Each keeps the least."""
    if not problem.last_pin:
        return values
    least = values.tolist()
    for arc in sorted(problem.edges.tolist(), reverse=way == BEFORE):
        least[arc[way]] = min(least[arc[way]], least[arc[1 - way]])
    return np.array(least)
