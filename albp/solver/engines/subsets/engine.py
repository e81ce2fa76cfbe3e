"""Passes of the dynamic program: whole ones that prove a bound, and narrow ones that find plans."""

from collections.abc import Callable
from collections.abc import Generator as Steps
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp.solver.base.bounds import Bounds
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import AFTER, FREE, Ints, Problem
from albp.solver.base.search import Engine, Search
from albp.solver.engines.subsets.labels import (
    CLOCK,
    ORIGIN,
    RUNNING,
    SET,
    WORTH,
    Rules,
    extend,
    first_labels,
    schedule,
)
from albp.solver.engines.subsets.slots import (
    SLOTS,
    Turns,
    hand_over,
    narrowed_turns,
    new_slots,
    turns_of,
)

LEAST_TASKS = 300  # on shorter lines the other engines do as well
WIDEST = 180  # tasks that could be the k-th, for each lane; beyond, consolidation does better
WIDTHS = (128, 2_048, 32_768)  # the labels that a narrow pass keeps at a step
CROWDS = (100_000, 400_000)  # the labels that a whole pass bears at a step
MOST_IN_ALL = 30_000_000  # labels, of 4 bytes each
BULK, URGENCY = 0.8, 0.007  # how much large tasks, and tasks that much work waits for, go first
FINE = 10_000  # worth counts in such parts of the capacity

Trail = list[tuple[Ints, NDArray[np.int32]]]  # each step's holders, and its labels' origins


class Found(NamedTuple):
    positions: int  # after a whole pass, no plan has fewer
    plan: Plan


Pass = Steps[float, None, Found | None]


def share(search: Search) -> float:
    """Of the work, where the other engines together have 1."""
    problem = search.problem
    if problem.data.u_shaped or problem.lanes > 2 or problem.size <= LEAST_TASKS:
        return 0
    if (problem.longest_cycle + 1) * problem.size >= 2**62:  # the clocks would overflow
        return 0
    widest = turns_of(problem).most_at_once
    if widest <= SLOTS:
        return 10 if _is_plain(problem) else 4
    if widest > WIDEST * problem.lanes or not _is_plain(problem):
        return 0
    # With many tasks to a worker, the beam over loads fills stations as well.
    return 1 if problem.lanes == 1 and problem.size > 4 * search.limits(search.lower)[1] else 10


def enumerating(search: Search) -> Engine:
    """Ever wider passes for plans, in turn with passes for proofs if all turns fit the slots.

    Of other rules than precedence and sides it knows only each task's least time, so there it
    gives only a bound.
    """
    problem, turns = search.problem, turns_of(search.problem)
    provable = turns.most_at_once <= SLOTS
    turns = turns if provable else narrowed_turns(problem)
    if not search.fewest_stations:
        search.prove(int(_times(problem).max()))
    for width, crowd in zip_longest(WIDTHS, CROWDS):
        if _is_plain(problem):
            yield from _bisect(search, partial(_narrow_pass, search, turns, width), whole=False)
        if provable and crowd:
            yield from _bisect(search, partial(_whole_pass, search, turns, crowd), whole=True)


def _is_plain(problem: Problem) -> bool:
    if problem.pooled and problem.lanes > 1:  # full crews may need more workers than there are
        return False
    return problem.kinds == problem.models == 1 and not (problem.has_setups or problem.zoned)


def _times(problem: Problem) -> Ints:
    """In a crew, a task's successor on the other lane need not wait for the setup after it."""
    return problem.work if problem.lanes > 1 else max(Bounds(problem).sizes, key=np.sum)


def _bisect(search: Search, run: Callable[[int], Pass], whole: bool) -> Engine:
    """One pass for the fewest stations, many for the cycle."""
    low, reached = search.lower, search.upper  # whether or not the plans are real
    while (low := max(low, search.lower)) < (top := min(reached, search.upper)):
        value = (low + top - 1) // 2
        capacity, stations = search.limits(value)
        found = yield from run(capacity)
        if found is None:
            return
        if _is_plain(search.problem):
            search.offer(found.plan)
        if search.fewest_stations:
            low = reached = min(found.positions, search.upper)
        elif found.positions > stations:
            low = value + 1
        else:
            reached = value
        if whole:
            search.prove(low)


def _whole_pass(search: Search, turns: Turns, crowd: int, capacity: int) -> Pass:
    """Gives None if labels are too many. The plan meets the bound unless a step was crowded.

    There one label with the earliest clocks stands for all, and gets for free every task that any
    of them has.
    """
    problem, budget = search.problem, search.budget
    rules, slots, labels = _rules(problem, capacity), new_slots(problem.size), first_labels()
    trail: Trail = []
    stored, begin = 0, budget.left
    for step in range(problem.size):
        leaving = hand_over(problem.data, turns, step, slots)
        labels, tries = extend(problem.data, rules, slots, leaving, labels)
        if len(labels) > crowd:
            anywhere = np.bitwise_or.reduce(labels[:, SET]) >> np.arange(SLOTS) & 1 == 1
            rules.gratis[slots.holders[anywhere]] = True
            earliest = labels[:, CLOCK : CLOCK + 2].min(axis=0)
            labels = labels[[labels[:, CLOCK].argmin()]]
            labels[0, CLOCK : CLOCK + 2], labels[0, RUNNING] = earliest, FREE
        trail.append((slots.holders.copy(), labels[:, ORIGIN].astype(np.int32)))
        stored += len(labels)
        # A line that is bound to fail should fail early, and leave the time to narrow passes.
        allowed = min(1, 0.15 + step / problem.size)
        if stored > allowed * MOST_IN_ALL or begin - budget.left > allowed * begin:
            return None
        yield _steps(problem, tries)
    return _found(problem, rules, trail, labels)


def _narrow_pass(search: Search, turns: Turns, width: int, capacity: int) -> Pass:
    """Keep the labels that have lost the least time, and no more than let the pass end in time."""
    problem, budget = search.problem, search.budget
    rules, slots, labels = _rules(problem, capacity), new_slots(problem.size), first_labels()
    trail: Trail = []
    width, stored, begin = min(width, MOST_IN_ALL // problem.size), 0, budget.left
    for step in range(problem.size):
        leaving = hand_over(problem.data, turns, step, slots)
        labels, tries = extend(problem.data, rules, slots, leaving, labels)
        pace = max(begin - budget.left, 1e-9) / (stored + width)
        kept = int(min(width, max(1, 0.9 * budget.left / pace / (problem.size - step))))
        if len(labels) > kept:
            spent = (labels[:, CLOCK] + labels[:, CLOCK + 1]) * (problem.lanes / 2 / (capacity + 1))
            labels = labels[(FINE * spent - labels[:, WORTH]).argpartition(kept)[:kept]]
        trail.append((slots.holders.copy(), labels[:, ORIGIN].astype(np.int32)))
        stored += len(labels)
        yield _steps(problem, tries)
    return _found(problem, rules, trail, labels)


def _rules(problem: Problem, capacity: int) -> Rules:
    times = _times(problem)
    size, behind = times / (capacity + 1), (problem.chains[AFTER] - times) / (capacity + 1)
    worth = FINE * (size + BULK * size.mean() * size**2 + URGENCY * behind)
    # In a crew, even a task that takes no time may have to wait for a lane.
    gratis = (times == 0) & (problem.lanes == 1)
    sided = bool((problem.data.side != FREE).any())
    return Rules(capacity, times, worth.astype(np.int64), gratis, sided)


def _steps(problem: Problem, tries: int) -> int:
    return 2_000 + problem.size // 8 + 3 * problem.lanes * tries


def _found(problem: Problem, rules: Rules, trail: Trail, labels: Ints) -> Found:
    index = int(labels[:, CLOCK].argmin())
    positions = int(labels[index, CLOCK]) // (rules.capacity + 1) + 1
    order, lane = np.zeros((2, problem.size), np.int64)
    for step, (holders, origins) in reversed(list(enumerate(trail))):
        move, side = divmod(int(origins[index]), 2)
        index, slot = divmod(move, SLOTS)
        order[step], lane[holders[slot]] = holders[slot], side
    position = schedule(problem.data, rules, order, lane)
    staff = np.zeros((position.max() + 1, problem.lanes), np.int64)
    return Found(positions, make_plan(problem, order.argsort(), position, lane, staff))
