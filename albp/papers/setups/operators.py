"""The paper's repair, starts and moves; and a crossover and a mutation for NSGA-II."""

import numpy as np
from numpy.random import Generator

from albp._jit import kernel
from albp.algorithms.selection import below
from albp.papers.setups.genome import FORWARD, Data, Genome, none_done


@kernel
def repair(genome: Genome, data: Data) -> None:
    """Scan the order again and again, taking the tasks whose predecessors are taken (Figure 5).

    A genome that is not a permutation stays one that `valid` refuses.
    """
    if data.restart:
        _take_first_ready(genome, data)
        return
    done, before = none_done(data.tasks), data.predecessors
    waiting, one = np.empty(len(genome), np.int32), np.uint64(1)
    taken, count = np.uint64(0), np.uint64(len(genome))
    scanned = count
    while taken < count:
        left = np.uint64(0)
        for place in range(taken, count):
            task = np.uint32(genome[place])
            if task >= data.tasks:
                return
            ready = done[before[task, 1]] & done[before[task, 2]]
            column = np.uint64(before[task, 0])
            while ready and column > 2:
                ready, column = done[before[task, column]], column - one
            if ready:
                genome[taken], done[task], taken = task, 1, taken + one
            else:
                waiting[left], left = genome[place], left + one
        for place in range(left):
            genome[taken + place] = waiting[place]
        if left == scanned:
            return
        scanned = left


@kernel
def random_order(genome: Genome, data: Data, rng: Generator) -> None:
    """A random permutation, repaired."""
    for place in range(data.tasks):
        other = below(place + 1, rng)
        genome[place] = genome[other]
        genome[other] = place
    repair(genome, data)


@kernel
def longest_first(genome: Genome, data: Data, rng: Generator) -> None:
    """SH-max-ts: fill each station with the available task of most time plus setup that fits."""
    _fill_stations(genome, data, np.int64(1))


@kernel
def shortest_first(genome: Genome, data: Data, rng: Generator) -> None:
    """SH-min-ts: as `longest_first`, with the least time plus setup."""
    _fill_stations(genome, data, np.int64(-1))


@kernel
def move_one(genome: Genome, data: Data, rng: Generator) -> None:
    """SPO: move a task to another place, and repair."""
    _insert(genome, rng)
    repair(genome, data)


@kernel
def swap(genome: Genome, data: Data, rng: Generator) -> None:
    """Exchange two tasks, and repair."""
    one, other = _two_places(len(genome), rng)
    genome[one], genome[other] = genome[other], genome[one]
    repair(genome, data)


@kernel
def move_two(genome: Genome, data: Data, rng: Generator) -> None:
    """MSPO: move two tasks, one after the other, and repair."""
    _insert(genome, rng)
    move_one(genome, data, rng)


@kernel
def mutation(genome: Genome, data: Data, rng: Generator) -> None:
    """One of the three moves, with equal chances."""
    kind = rng.random()
    if kind < 1 / 3:
        move_one(genome, data, rng)
    elif kind < 2 / 3:
        swap(genome, data, rng)
    else:
        move_two(genome, data, rng)


@kernel
def crossover(first: Genome, second: Genome, data: Data, rng: Generator) -> None:
    """Each child keeps one parent's head, and takes the other tasks in the other's order."""
    cut = 1 + below(data.tasks, rng)
    for child, donor in ((first, second.copy()), (second, first.copy())):
        missing = np.ones(data.tasks, np.uint8)
        for place in range(cut):
            missing[np.uint32(child[place])] = 0
        place = cut
        for task in donor:
            if place < data.tasks:
                child[place] = task
                place += int(missing[np.uint32(task)])


@kernel
def _take_first_ready(genome: Genome, data: Data) -> None:
    """The repair of the paper's prose. Waiting tasks lie between `taken` and `place`."""
    done, before = none_done(data.tasks), data.predecessors
    awaited, one = np.zeros(data.tasks + 1, np.uint8), np.uint64(1)
    taken = place = np.uint64(0)
    while place < np.uint64(len(genome)):
        task = np.uint32(genome[place])
        if task >= data.tasks:
            return
        missing = before[task, 2] if done[before[task, 1]] else before[task, 1]
        column = np.uint64(before[task, 0])
        while done[missing] and column > 2:
            missing, column = before[task, column], column - one
        if done[missing]:
            for back in range(place, taken, -1):
                genome[np.uint64(back)] = genome[np.uint64(back - 1)]
            genome[taken], done[task], taken = task, 1, taken + one
            place = taken if awaited[task] else place + one  # else no waiting task became ready
        else:
            awaited[missing], place = 1, place + one


@kernel
def _two_places(count: int, rng: Generator) -> tuple[int, int]:
    one = below(count, rng)
    return one, (one + 1 + below(count - 1, rng)) % count


@kernel
def _insert(genome: Genome, rng: Generator) -> None:
    source, target = _two_places(len(genome), rng)
    task = genome[source]
    for place in range(source, target):
        genome[np.uint64(place)] = genome[np.uint64(place + 1)]
    for place in range(source, target, -1):
        genome[np.uint64(place)] = genome[np.uint64(place - 1)]
    genome[target] = task


@kernel
def _fill_stations(genome: Genome, data: Data, sign: np.int64) -> None:
    count, setups = data.tasks, data.setups[FORWARD]
    total = 0  # equation 15: each task's time and its least setup
    for task in range(count):
        least = setups[task, (task + 1) % count]
        for other in range(count):
            least = least if other == task else min(least, setups[task, other])
        total += data.times[task] + least
    done = none_done(count)
    place, load, previous = 0, 0, -1
    while place < count:
        chosen, spent = -1, 0
        for task in range(count):
            time = data.times[task] + (setups[previous, task] if previous >= 0 else 0)
            fits = previous < 0 or (load + time) * data.stations <= total
            better = chosen < 0 or sign * time > sign * spent
            available = not done[task]
            for column in range(data.predecessors[task, 0]):
                available &= done[data.predecessors[task, column + 1]] == 1
            if available and fits and better:
                chosen, spent = task, time
        previous, load = chosen, load + spent if chosen >= 0 else 0
        if chosen >= 0:
            genome[place], done[chosen], place = chosen, 1, place + 1
