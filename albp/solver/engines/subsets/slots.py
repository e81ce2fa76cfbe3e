"""Sets of tasks as single words: a task holds a bit only while it could be the next."""

from typing import NamedTuple

import numpy as np

from albp._jit import kernel
from albp.solver.base.problem import AFTER, BEFORE, FREE, Data, Ints, Problem

SLOTS = 63


class Turns(NamedTuple):
    """The first and the last step at which each task can be placed."""

    first: Ints
    last: Ints

    @property
    def most_at_once(self) -> int:
        changes = np.bincount(self.first, minlength=len(self.first) + 1)
        return int((changes - np.bincount(self.last + 1)).cumsum().max())


class Slots(NamedTuple):
    holders: Ints  # [slot]: a task, or FREE
    held: Ints  # [task]: its slot, or FREE
    waits: Ints  # [slot]: the set of its task's predecessors


def turns_of(problem: Problem) -> Turns:
    counts = problem.summed_along(np.ones(problem.size, np.int64))
    return Turns(counts[BEFORE] - 1, problem.size - counts[AFTER])


def narrowed_turns(problem: Problem) -> Turns:
    """Turns that fit the slots on any graph: each task stays near its rank by positional weight."""
    weights = problem.chains[AFTER] - problem.chains[BEFORE]
    rank = np.argsort(np.argsort(-weights, kind="stable"))
    return Turns((rank - SLOTS // 2).clip(min=0), (rank + SLOTS // 2).clip(max=problem.size - 1))


def new_slots(size: int) -> Slots:
    return Slots(np.full(SLOTS, FREE), np.full(size, FREE), np.zeros(SLOTS, np.int64))


@kernel
def hand_over(data: Data, turns: Turns, step: int, slots: Slots) -> int:
    """Give the slots of the tasks that every set has to those whose turn begins.

    Gives the set of the tasks whose turn ends with this step.
    """
    holders, held, waits = slots
    for slot in range(SLOTS):
        if holders[slot] != FREE and turns.last[holders[slot]] < step:
            held[holders[slot]], holders[slot] = FREE, FREE
    for task in range(len(held)):
        if turns.first[task] == step:
            held[task] = holders.argmin()
            holders[held[task]] = task
    leaving = 0
    for slot, task in enumerate(holders):
        waits[slot] = 0
        if task != FREE:
            leaving |= int(turns.last[task] == step) << slot
            for link in range(data.link_start[BEFORE, task], data.link_start[BEFORE, task + 1]):
                if held[data.links[BEFORE, link]] != FREE:
                    waits[slot] |= 1 << held[data.links[BEFORE, link]]
    return leaving
