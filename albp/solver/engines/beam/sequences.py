"""The kernels of `TaskBeam`: extend an open station's sequence by one task, or close it."""

from typing import NamedTuple

import numpy as np

from albp._jit import inlined, kernel
from albp.solver.base.problem import FREE, Flags, Floats, Ints
from albp.solver.engines.beam.shortlist import Shortlist, add, flip

# A state's columns after the bitset of tasks. FIRST and LAST belong to the key.
FIRST, LAST, LOAD, TRAIL, WORK, WEIGHTS = range(6)


class Step(NamedTuple):
    """What holds for one station. Filled from the back, the line is seen in a mirror."""

    capacity: int
    left: int  # the stations after it
    times: Ints
    forward: Ints
    backward: Ints
    closing: Ints  # the least backward setup to each task
    needs: Ints  # [task]: the bitset of those that it waits for
    removable: Flags  # no station takes longer for losing the task
    allowed: Flags
    due: Ints  # a bitset
    bonus: Floats  # what placing a task takes off the score
    weights: Ints
    limits: Ints
    slice: int  # the steps after which the kernel returns


@kernel
def removable(
    times: Ints, forward: Ints, backward: Ints, precedes: Flags, onward: Flags, round_to: Flags
) -> Flags:
    """The tasks that are no short cut between two others: the triangle inequality, task by task.

    Such a task can always move to an earlier station that has room, so loads may be maximal in it.
    """
    size = len(times)
    found = np.ones(size, np.bool_)
    for task in range(size):
        for a in range(size):
            for b in range(size if a != task else 0):
                if b == task:
                    continue
                short = False
                if onward[a, task] and onward[task, b] and a != b and not precedes[b, a]:
                    short |= forward[a, task] + times[task] + forward[task, b] < forward[a, b]
                if onward[a, task] and round_to[task, b] and round_to[a, b]:
                    short |= forward[a, task] + times[task] + backward[task, b] < backward[a, b]
                if round_to[a, task] and onward[task, b] and round_to[a, b]:
                    short |= backward[a, task] + times[task] + forward[task, b] < backward[a, b]
                found[task] &= not short
    return found


@kernel
def extend(
    step: Step, states: Ints, scores: Floats, begin: int, opened: Shortlist, closed: Shortlist
) -> tuple[int, int]:
    """Add a task to each open station in every way, and close those that can take no more."""
    child, ready = np.empty(states.shape[1], np.int64), np.empty(len(step.times), np.int64)
    return _extend(step, states, scores, begin, (opened, closed), child, ready)


@inlined
def _extend(
    step: Step,
    states: Ints,
    scores: Floats,
    begin: int,
    shortlists: tuple[Shortlist, Shortlist],
    child: Ints,
    ready: Ints,
) -> tuple[int, int]:
    opened, closed = shortlists
    steps = 0
    for parent in range(begin, len(states)):
        if steps > step.slice:
            return parent, steps
        count = _list_ready(step, states[parent], ready)
        added, full = _add_each(step, states[parent], scores[parent], ready[:count], child, opened)
        steps += 10 + len(ready) // 6 + count + 5 * added
        if full:
            _close(step, states[parent], scores[parent], child, closed)
    return len(states), steps


@inlined
def _list_ready(step: Step, state: Ints, ready: Ints) -> int:
    """List the tasks that may come next. Gives their count."""
    count = 0
    for task in range(len(ready)):
        blocked = state[task >> 6] >> (task & 63) & 1
        for word in range(step.needs.shape[1]):
            blocked |= step.needs[task, word] & ~state[word]
        ready[count] = task
        count += (blocked == 0) & step.allowed[task]
    return count


@inlined
def _add_each(
    step: Step, state: Ints, score: float, ready: Ints, child: Ints, opened: Shortlist
) -> tuple[int, bool]:
    """Shortlist the state with each task added. Gives how many, and whether its load is maximal."""
    at, times = step.needs.shape[1], step.times
    for column in range(len(child)):
        child[column] = state[column]
    first, last, load, work = (
        state[at + FIRST],
        state[at + LAST],
        state[at + LOAD],
        state[at + WORK],
    )
    added, full, supply = 0, first != FREE, _supply(step, step.capacity)
    for task in ready:
        head, setup = (task, 0) if first == FREE else (first, step.forward[last, task])
        longer = load + setup + times[task]
        if step.removable[task] and longer + step.backward[task, head] <= step.capacity:
            full = False
        room, scored = step.capacity - longer - step.closing[head], score + setup - step.bonus[task]
        if room >= 0 and work - times[task] - room <= supply and scored < opened.cutoff[0]:
            flip(child, task)
            child[at + FIRST], child[at + LAST] = head, task
            child[at + LOAD], child[at + WORK] = longer, work - times[task]
            for row in range(len(step.limits)):
                child[at + WEIGHTS + row] = state[at + WEIGHTS + row] - step.weights[task, row]
            add(opened, child, scored)
            flip(child, task)
            added += 1
    return added, full


@inlined
def _close(step: Step, state: Ints, score: float, child: Ints, closed: Shortlist) -> None:
    """Shortlist the state with its station closed, if that fits and so could the rest."""
    at = step.needs.shape[1]
    load, way_back = state[at + LOAD], step.backward[state[at + LAST], state[at + FIRST]]
    score = score + step.capacity - load
    fine = load + way_back <= step.capacity and score < closed.cutoff[0]
    if not fine or state[at + WORK] > _supply(step, step.capacity):
        return
    for word in range(at):
        fine &= step.due[word] & ~state[word] == 0
    for row in range(len(step.limits)):
        fine &= state[at + WEIGHTS + row] <= _supply(step, step.limits[row])
    if fine:
        for column in range(len(child)):
            child[column] = state[column]
        child[at + FIRST], child[at + LAST], child[at + LOAD] = FREE, FREE, 0
        add(closed, child, score)


@inlined
def _supply(step: Step, each: int) -> float:
    """What the stations to come can carry. As a whole number it could overflow."""
    return float(each) * step.left * (1 + 1e-14)
