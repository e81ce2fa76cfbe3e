"""Dynamic programming over feasible subsets (Held, Karp and Shareshian 1963), for narrow graphs.

Tasks are placed one a step, and each set of placed tasks keeps only its earliest clock: the
stations filled, and then the load of the open one. Where a long line is close to one chain, the
sets are few, and this finds the idle time that precedence forces and no other bound sees.
"""

from collections.abc import Generator as Steps
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import kernel
from albp.solver.bounds import Bounds
from albp.solver.plan import Plan, make_plan
from albp.solver.problem import AFTER, BEFORE, FREE, Data, Ints, Problem
from albp.solver.search import Engine, Search

SLOTS = 63  # the bits of a set
LEAST_TASKS = 300  # on shorter lines the beams prove as much
MOST_AT_A_STEP = 200_000  # sets
MOST_IN_ALL = 30_000_000  # sets, of 4 bytes each

Origins = NDArray[np.int32]  # for each set, SLOTS * the set that it came from + the slot added


class Turns(NamedTuple):
    """When each task can be placed. Only between those steps does it need a slot in the sets."""

    first: Ints
    last: Ints

    @property
    def most_at_once(self) -> int:
        changes = np.bincount(self.first, minlength=len(self.first) + 1)
        return int((changes - np.bincount(self.last + 1)).cumsum().max())


def turns_of(problem: Problem) -> Turns:
    counts = problem.summed_along(np.ones(problem.size, np.int64))
    return Turns(counts[BEFORE] - 1, problem.size - counts[AFTER])


def suits(problem: Problem) -> bool:
    if problem.lanes > 1 or problem.size <= LEAST_TASKS:
        return False
    clocks_fit = (problem.longest_cycle + 1) * problem.size < 2**62
    return clocks_fit and turns_of(problem).most_at_once <= SLOTS


def enumerating(search: Search) -> Engine:
    """One pass for the fewest stations, a bisection for the cycle. It ends if sets are too many.

    Of other rules than precedence it knows only each task's least time, so there it is a bound.
    """
    problem, turns = search.problem, turns_of(search.problem)
    sizes = max(Bounds(problem).sizes, key=np.sum)
    real = problem.kinds == problem.models == 1 and not (problem.has_setups or problem.zoned)
    if not search.fewest_stations:
        search.prove(int(sizes.max()))
    reached = search.upper  # whether or not the plans are real
    while search.lower < (top := min(reached, search.upper)):
        value = (search.lower + top - 1) // 2
        capacity, stations = search.limits(value)
        found = yield from shortest(problem, turns, sizes, capacity)
        if found is None:
            return
        needed, plan = found
        if real:
            search.offer(plan)
        if search.fewest_stations:
            search.prove(min(needed, search.upper))
            return
        if needed > stations:
            search.prove(value + 1)
        else:
            reached = value


def shortest(
    problem: Problem, turns: Turns, sizes: Ints, capacity: int
) -> Steps[float, None, tuple[int, Plan] | None]:
    """A bound on the stations and a plan, or None if sets are too many. Each task must fit.

    The plan meets the bound unless a step was crowded. Then the earliest set stands for all, and
    gets for free every task that any of them has.
    """
    sets = clocks = np.zeros(1, np.int64)
    holders, slots = np.full(SLOTS, FREE), np.full(problem.size, FREE)
    trail: list[tuple[Ints, Origins]] = []
    stored, charged = 0, sizes.copy()
    for step in range(problem.size):
        waits, leaving = _seat(problem.data, turns, step, holders, slots)
        tried, sets, clocks, origins = _extend(
            sets, clocks, holders, waits, leaving, charged[holders], capacity
        )
        if len(sets) > MOST_AT_A_STEP:
            charged[holders[np.bitwise_or.reduce(sets) >> np.arange(SLOTS) & 1 == 1]] = 0
            earliest = [clocks.argmin()]
            sets, clocks, origins = sets[earliest], clocks[earliest], origins[earliest]
        trail.append((holders.copy(), origins))
        stored += len(sets)
        # A line that is bound to fail should fail early, and leave the time to other engines.
        if stored > MOST_IN_ALL * min(1, 0.2 + step / problem.size):
            return None
        yield 2_000 + problem.size // 16 + 3 * tried
    return int(clocks[0]) // (capacity + 1) + 1, _plan(problem, trail, sizes, capacity)


def _plan(problem: Problem, trail: list[tuple[Ints, Origins]], sizes: Ints, capacity: int) -> Plan:
    order, index = [], 0
    for holders, origins in reversed(trail):
        index, slot = divmod(int(origins[index]), SLOTS)
        order.append(holders[slot])
    position, lane = np.zeros((2, problem.size), np.int64)
    at = load = 0
    for task in reversed(order):
        if load + sizes[task] > capacity:
            at, load = at + 1, 0
        position[task], load = at, load + sizes[task]
    staff = np.zeros((at + 1, 1), np.int64)
    return make_plan(problem, np.arange(problem.size), position, lane, staff)


@kernel
def _seat(data: Data, turns: Turns, step: int, holders: Ints, slots: Ints) -> tuple[Ints, int]:
    """Hand the slots of the tasks that every set has to those whose turn begins.

    Gives the slots that each slot waits for, and those that are given up after this step.
    """
    for slot in range(SLOTS):
        if holders[slot] != FREE and turns.last[holders[slot]] < step:
            slots[holders[slot]], holders[slot] = FREE, FREE
    for task in range(len(slots)):
        if turns.first[task] == step:
            slots[task] = holders.argmin()
            holders[slots[task]] = task
    waits, leaving = np.zeros(SLOTS, np.int64), 0
    for slot, task in enumerate(holders):
        if task != FREE:
            leaving |= int(turns.last[task] == step) << slot
            for link in range(data.link_start[BEFORE, task], data.link_start[BEFORE, task + 1]):
                if slots[data.links[BEFORE, link]] != FREE:
                    waits[slot] |= 1 << slots[data.links[BEFORE, link]]
    return waits, leaving


@kernel
def _extend(
    sets: Ints, clocks: Ints, holders: Ints, waits: Ints, leaving: int, times: Ints, capacity: int
) -> tuple[int, Ints, Ints, Origins]:
    """Add a task to each set in every way. Gives the tries, and the new sets with their clocks."""
    choices, starts, tries = _choose(sets, clocks, holders, waits, times, capacity)
    count, bits = 0, 1
    while 1 << bits <= tries:
        bits += 1
    table = np.full(1 << bits, FREE, np.int32)  # open addressing, from a set's hash to its index
    grown, ends = np.empty(tries, np.int64), np.empty(tries, np.int64)
    origins = np.empty(tries, np.int32)
    for parent, choice in enumerate(choices):
        left = choice
        while left:
            bit = left & -left
            left, slot = left ^ bit, _count_bits(bit - 1)
            child, end = (sets[parent] | bit) & ~leaving, starts[parent] + times[slot]
            at = child * 0x2545F4914F6CDD1D >> 64 - bits & len(table) - 1
            while table[at] != FREE and grown[table[at]] != child:
                at = at + 1 & len(table) - 1
            if table[at] == FREE:
                table[at], grown[count], ends[count] = count, child, end + 1
                count += 1
            if end < ends[table[at]]:
                ends[table[at]], origins[table[at]] = end, SLOTS * parent + slot
    return tries, grown[:count], ends[:count], origins[:count].copy()


@kernel
def _choose(
    sets: Ints, clocks: Ints, holders: Ints, waits: Ints, times: Ints, capacity: int
) -> tuple[Ints, Ints, int]:
    """Each set's next slots, the clock at which they start, and the count of all these.

    A clock is (capacity + 1) * stations + load. A station is closed only when no task fits, and
    a task that takes no time is placed at once.
    """
    choices, starts, tries = np.empty_like(sets), clocks.copy(), 0
    held = instant = 0
    for slot in range(SLOTS):
        held |= int(holders[slot] != FREE) << slot
        instant |= int(times[slot] == 0) << slot
    for index, placed in enumerate(sets):
        room, ready, fitting = capacity - clocks[index] % (capacity + 1), 0, 0
        for slot in range(SLOTS):
            ready |= int(waits[slot] & ~placed == 0) << slot
            fitting |= int(times[slot] <= room) << slot
        ready &= held & ~placed
        free = ready & instant
        choices[index] = free & -free or ready & fitting or ready
        starts[index] += 0 if ready & fitting else room + 1
        tries += _count_bits(choices[index])
    return choices, starts, tries


@kernel
def _count_bits(word: int) -> int:
    count = 0
    while word:  # the compiler knows this loop, and makes one instruction of it
        word &= word - 1
        count += 1
    return count
