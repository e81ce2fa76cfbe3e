"""The paper's start, crossover and mutation."""

import numpy as np
from numpy.random import Generator

from albp._jit import kernel
from albp.algorithms.selection import below
from albp.papers.motorcycle.genome import Data, Genome

ANOTHER_SHIFT = 0.5  # the chance that a mutation goes on; one shift alone seldom helps
SHIFT_TRIES = 10


@kernel
def start(genome: Genome, data: Data, rng: Generator) -> None:
    """One of the numerical method's solutions, at random."""
    for gene, value in enumerate(data.starts[below(len(data.starts), rng)]):
        genome[gene] = value


@kernel
def crossover(first: Genome, second: Genome, data: Data, rng: Generator) -> None:
    """Each child has one parent's tasks and the other's workers a station.

    If the parents differ in those, a child's tasks no longer suit its workers. A task that now
    comes too early joins its predecessor's worker, and the child is mutated.
    """
    upset, line = False, data.line
    for gene in range(data.tasks, len(first)):
        upset |= first[gene] != second[gene]
        first[gene], second[gene] = second[gene], first[gene]
    if not upset:
        return
    for child in (first, second):
        stations = child[data.tasks :]
        for task in data.ranking:
            for number in range(line.predecessor_count[task]):
                worker = child[line.predecessors[task, number]]
                if stations[worker] > stations[child[task]]:
                    child[task] = worker
        mutation(child, data, rng)


@kernel
def mutation(genome: Genome, data: Data, rng: Generator) -> None:
    """Shift one or more tasks, each from a worker to a neighbour who has less to do."""
    loads = np.zeros(data.workers, np.int64)
    for task in range(data.tasks):
        loads[genome[task]] += data.line.standard[task]
    for _ in range(SHIFT_TRIES if data.workers > 1 else 0):
        giver = below(data.workers - 1, rng)
        taker = giver + 1
        if loads[giver] < loads[taker]:
            giver, taker = taker, giver
        task = _movable(genome, data, giver, taker, rng) if loads[taker] else -1
        if task >= 0:
            genome[task] = taker
            loads[giver] -= data.line.standard[task]
            loads[taker] += data.line.standard[task]
            if rng.random() >= ANOTHER_SHIFT:
                return


@kernel
def _movable(genome: Genome, data: Data, giver: int, taker: int, rng: Generator) -> int:
    """A random task of the giver's that precedence allows at the taker's station, or -1."""
    stations, line = genome[data.tasks :], data.line
    chosen, seen = -1, 0
    for task in range(data.tasks):
        if genome[task] != giver:
            continue
        free = True
        for number in range(line.predecessor_count[task]):
            free &= stations[genome[line.predecessors[task, number]]] <= stations[taker]
        for number in range(line.successor_count[task]):
            free &= stations[genome[line.successors[task, number]]] >= stations[taker]
        if free:
            seen += 1
            chosen = task if below(seen, rng) == 0 else chosen
    return chosen
