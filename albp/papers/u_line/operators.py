"""The paper's start, crossover and mutation. None of them changes a list of workers.

Each edits its genomes in place. `data` is the problem's `Data`, and `rng` a NumPy generator.
"""

import numpy as np
from numpy.random import Generator

from albp._jit import kernel
from albp.algorithms.selection import below
from albp.papers.u_line.genome import Data, Genome

SWAP_TRIES = 20  # in a chain no two tasks can be swapped, so the search must give up


@kernel
def start(genome: Genome, data: Data, rng: Generator) -> None:
    """A random feasible order, cut whenever the time so far passes another 1/2m of the total."""
    waiting = np.zeros(data.tasks, np.int64)
    first_arc = np.full(data.tasks, len(data.arcs))
    for arc in range(len(data.arcs) - 1, -1, -1):
        waiting[data.arcs[arc, 1]] += 1
        first_arc[data.arcs[arc, 0]] = arc
    available = [task for task in range(data.tasks) if waiting[task] == 0]
    share = round(data.standard.sum() / data.scale / (2 * data.stations)) * data.scale
    place = elapsed = cuts = 0
    while available:
        task = available.pop(below(len(available), rng))
        arc = first_arc[task]
        while arc < len(data.arcs) and data.arcs[arc, 0] == task:
            follower = int(data.arcs[arc, 1])
            waiting[follower] -= 1
            if waiting[follower] == 0:
                available.append(follower)
            arc += 1
        genome[place] = task
        place, elapsed = place + 1, elapsed + data.standard[task]
        while cuts < 2 * data.stations - 1 and elapsed >= (cuts + 1) * share:
            genome[place] = data.tasks + cuts
            place, cuts = place + 1, cuts + 1
    for spare in range(data.length - place):
        genome[place + spare] = data.tasks + cuts + spare
    pool = list(range(data.workers))
    for station in range(data.stations):
        genome[data.length + station] = pool.pop(below(len(pool), rng))


@kernel
def crossover(first: Genome, second: Genome, data: Data, rng: Generator) -> None:
    """Each child keeps one parent's head and workers, and takes the rest in the other's order."""
    cuts = 1 + below(data.length, rng), 1 + below(data.length, rng)
    # Where the parents begin or end alike, so do the children: only the middle needs work.
    low, high = data.length, 0
    for place in range(data.length):
        differ = first[place] != second[place]
        low, high = (
            min(low, place if differ else data.length),
            max(high, place + 1 if differ else 0),
        )
    if low < high:
        mother = first[low:high].copy()
        fill_tail(first[low:high], second[low:high], cuts[0] - low, data.length)
        fill_tail(second[low:high], mother, cuts[1] - low, data.length)


@kernel
def fill_tail(child: Genome, donor: Genome, cut: int, genes: int) -> None:
    """Keep the child's genes before `cut`, and write the others in the donor's order."""
    if cut >= len(child):
        return
    missing = np.ones(genes, np.uint8)
    for place in range(cut):
        missing[np.uint32(child[place])] = 0
    place, source = max(cut, 0), 0
    while place < len(child):  # write every gene, but step on only past a missing one
        gene = donor[np.uint64(source)]  # an unsigned index needs no test for wrapping round
        child[np.uint64(place)] = gene
        place += missing[np.uint32(gene)]
        source += 1


@kernel
def mutation(genome: Genome, data: Data, rng: Generator) -> None:
    """Move a task or swap two, with equal chances."""
    if rng.random() < 0.5:
        move_task(genome, data, rng)
    else:
        swap_tasks(genome, data, rng)


@kernel
def move_task(genome: Genome, data: Data, rng: Generator) -> None:
    """Move a task to another place between its last predecessor and its first successor."""
    place = some_task(genome, data, rng)
    low, high = window(genome, data, place)
    if low < high:
        target = low + below(high - low, rng)
        target += target >= place
        task, step = genome[place], 1 if target > place else -1
        for between in range(place, target, step):
            genome[between] = genome[between + step]
        genome[target] = task


@kernel
def swap_tasks(genome: Genome, data: Data, rng: Generator) -> None:
    """Swap two tasks, if nothing between them follows the first or precedes the second."""
    for _ in range(SWAP_TRIES):
        one = some_task(genome, data, rng)
        low, high = window(genome, data, one)
        other = low + below(high - low + 1, rng)
        if other != one and genome[other] < data.tasks:
            low, high = window(genome, data, other)
            if low <= one <= high:
                genome[one], genome[other] = genome[other], genome[one]
                return


@kernel
def swap_as_printed(genome: Genome, data: Data, rng: Generator) -> None:
    """Another name for `swap_tasks`, which is the swap as the paper prints it."""
    swap_tasks(genome, data, rng)


@kernel
def some_task(genome: Genome, data: Data, rng: Generator) -> int:
    """The place of a random task."""
    while True:
        place = below(data.length, rng)
        if genome[place] < data.tasks:
            return place


@kernel
def window(genome: Genome, data: Data, place: int) -> tuple[int, int]:
    """The first and the last place that the task at `place` may take."""
    low = high = place
    while low > 0 and not data.precedes[genome[low - 1], genome[place]]:
        low -= 1
    while high < data.length - 1 and not data.precedes[genome[place], genome[high + 1]]:
        high += 1
    return low, high
