"""Labels: sets of placed tasks with their clocks, for positions of one worker or two.

A clock is (capacity + 1) * positions filled + the time at the open one. Tasks are placed in the
order of their starts, so only one of them can still be running when the next starts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.problem import AFTER, BEFORE, FREE, Data, Flags, Ints
from albp.solver.engines.subsets.slots import SLOTS, Slots

# A label's columns. CLOCK is lane 0's, and lane 1's follows; for one worker the two are equal.
# RUNNING is the task that keeps the later lane busy, or FREE. RIVAL chains the labels of one set.
# ORIGIN is 2 * (SLOTS * the label before + the slot added) + the lane that took it.
SET, CLOCK, RUNNING, WORTH, ORIGIN, RIVAL, COLUMNS = 0, 1, 3, 4, 5, 6, 7
BEATEN = -1  # in place of a set

Table = NDArray[np.int32]  # open addressing, from a set to its latest label


class Rules(NamedTuple):
    """What holds for a whole pass."""

    capacity: int
    times: Ints
    worth: Ints  # [task]: what placing it counts for when labels are ranked
    gratis: Flags  # [task]: it is placed at once, and moves no clock
    sided: bool  # if not, the lanes are alike, and lane 0 is whichever is free first


def first_labels() -> Ints:
    labels = np.zeros((1, COLUMNS), np.int64)
    labels[0, RUNNING] = FREE
    return labels


@kernel
def extend(data: Data, rules: Rules, slots: Slots, leaving: int, labels: Ints) -> tuple[Ints, int]:
    """Add a task to each label in every way. Gives the unbeaten new labels, and the tries."""
    choices, tries = _choose(data, rules, slots, leaving, labels)
    bits = 1
    while 1 << bits <= tries:
        bits += 1
    table = np.full(1 << bits, FREE, np.int32)
    grown = np.empty((tries, COLUMNS), np.int64)
    count = _add_all(data, rules, slots, leaving, labels, choices, table, bits, grown)
    kept = 0
    for index in range(count):
        for column in range(COLUMNS):
            grown[kept, column] = grown[index, column]
        kept += grown[index, SET] != BEATEN
    return grown[:kept], tries


@kernel
def _choose(data: Data, rules: Rules, slots: Slots, leaving: int, labels: Ints) -> tuple[Ints, int]:
    """[label]: its next slots for each lane, and those that wait for its running task.

    A position is closed only when no task fits. That moves the label's clocks.
    """
    choices, tries = np.empty((len(labels), 3), np.int64), 0
    times, waits, period = rules.times[slots.holders], slots.waits, rules.capacity + 1
    left = right = gratis = 0
    for slot, task in enumerate(slots.holders):
        if task != FREE:
            left |= int(data.side[task] != 1) << slot
            right |= int(rules.sided and data.side[task] != 0) << slot
            gratis |= int(rules.gratis[task]) << slot
    for index in range(len(labels)):
        placed, task = labels[index, SET], labels[index, RUNNING]
        ready = blocked = 0
        for slot in range(SLOTS):
            ready |= int(waits[slot] & ~placed == 0) << slot
        ready &= (left | right) & ~placed
        if leaving & ~placed:  # its last chance
            ready &= leaving
        if task != FREE:
            for link in range(data.link_start[AFTER, task], data.link_start[AFTER, task + 1]):
                if slots.held[data.links[AFTER, link]] != FREE:
                    blocked |= 1 << slots.held[data.links[AFTER, link]]
        one, two = labels[index, CLOCK], labels[index, CLOCK + 1]
        close = (one // period + 1) * period
        first = _shorter(times, close - one)
        second = _shorter(times, close - two) if one != two else first
        able = ready & (~blocked | first & second)
        first, second = able & left & first, able & right & second
        if ready & gratis:
            first, second = ready & gratis & -(ready & gratis), 0
        elif not first | second:
            labels[index, CLOCK] = labels[index, CLOCK + 1] = close
            labels[index, RUNNING] = FREE
            first, second = ready & left, ready & right
        choices[index, 0], choices[index, 1], choices[index, 2] = first, second, blocked
        tries += _count_bits(first) + _count_bits(second)
    return choices, tries


@inlined
def _add_all(
    data: Data,
    rules: Rules,
    slots: Slots,
    leaving: int,
    labels: Ints,
    choices: Ints,
    table: Table,
    bits: int,
    grown: Ints,
) -> int:
    """Write the chosen children into `grown`. Gives the rows used."""
    count = ZERO
    for parent in range(len(labels)):
        for lane in range(2):
            choice = choices[parent, lane]
            while choice:
                bit = choice & -choice
                choice, slot = choice ^ bit, _count_bits(bit - 1)
                task, running = slots.holders[slot], labels[parent, RUNNING]
                own, other = labels[parent, CLOCK + lane], labels[parent, CLOCK + 1 - lane]
                if not rules.gratis[task]:
                    start = max(own, other) if choices[parent, 2] & bit else own
                    own = start + rules.times[task]
                    other = own if data.seats == 1 else max(other, start)
                    running = task if own > other else running if own < other else FREE
                if lane or (own > other and not rules.sided):
                    own, other = other, own
                grown[count, SET] = (labels[parent, SET] | bit) & ~leaving
                grown[count, CLOCK], grown[count, CLOCK + 1] = own, other
                grown[count, RUNNING] = running
                grown[count, WORTH] = labels[parent, WORTH] + rules.worth[task]
                grown[count, ORIGIN] = 2 * (SLOTS * parent + slot) + lane
                count += _enter(table, bits, grown, count)
    return count


@inlined
def _enter(table: Table, bits: int, labels: Ints, new: int) -> bool:
    """Set a label against the rivals that have its set. Gives whether it needs its own row."""
    placed = labels[new, SET]
    at = placed * 0x2545F4914F6CDD1D >> 64 - bits & len(table) - 1
    while table[at] != FREE and labels[table[at], SET] != placed:
        at = at + 1 & len(table) - 1
    rival, heir, previous = table[at] + ZERO, FREE + ZERO, FREE + ZERO
    while rival != FREE:
        if _beats(labels, rival, new):
            return False
        if not _beats(labels, new, rival):
            previous = rival
        elif heir == FREE:
            previous = heir = rival
        else:
            labels[rival, SET], labels[previous, RIVAL] = BEATEN, labels[rival, RIVAL]
        rival = labels[rival, RIVAL]
    if heir != FREE:
        for column in range(CLOCK, RIVAL):
            labels[heir, column] = labels[new, column]
        return False
    labels[new, RIVAL], table[at] = table[at], new
    return True


@inlined
def _beats(labels: Ints, one: int, other: int) -> bool:
    a, b = labels[one, CLOCK], labels[one, CLOCK + 1]
    c, d = labels[other, CLOCK], labels[other, CLOCK + 1]
    same = labels[one, RUNNING] == labels[other, RUNNING]
    # A task that still runs may hold up others, which the rival's does not.
    return bool((a <= c) & (b <= d) & (same | (a == b) | (max(a, b) <= min(c, d))))


@inlined
def _shorter(times: Ints, limit: int) -> int:
    """The set of the slots whose time is below the limit."""
    found = 0
    for slot in range(SLOTS):
        found |= int(times[slot] < limit) << slot
    return found


@inlined
def _count_bits(word: int) -> int:
    count = 0
    while word:  # the compiler knows this loop, and makes one instruction of it
        word &= word - 1
        count += 1
    return count


@kernel
def schedule(data: Data, rules: Rules, order: Ints, lane: Ints) -> Ints:
    """Start each task in turn as soon as it can. Gives positions; sets `lane` where it is open."""
    period, clocks = rules.capacity + 1, np.zeros(data.seats, np.int64)
    ends = np.zeros(len(order), np.int64)
    for task in order:
        if not rules.sided:
            lane[task] = clocks.argmin()
        elif rules.gratis[task]:
            lane[task] = clocks.argmin() if data.side[task] == FREE else data.side[task]
        start = clocks[lane[task]]
        for link in range(data.link_start[BEFORE, task], data.link_start[BEFORE, task + 1]):
            start = max(start, ends[data.links[BEFORE, link]])
        if start % period + rules.times[task] > rules.capacity:
            start += period - start % period
        clocks[lane[task]] = ends[task] = start + rules.times[task]
    return ends // period
