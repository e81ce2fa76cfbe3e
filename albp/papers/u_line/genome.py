"""The U-line genome: its layout, its objectives and its validity.

A genome is a string of the n tasks and 2m - 1 separators, followed by a worker for each station.
Genes below n are tasks; the others separate the 2m zones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import kernel

Genome = NDArray[np.int32]


class Data(NamedTuple):
    """What an operator knows. Tasks and workers count from 0, and times are in ticks."""

    tasks: int
    stations: int
    length: int  # of the string: genome[length:] are the workers
    workers: int  # in the pool
    scale: int  # ticks in a unit of time
    cost_scale: int
    arcs: NDArray[np.uint32]  # a row an arc, sorted by the first task
    precedes: NDArray[np.bool_]  # [gene, gene]: directly or not; False for separators
    standard: NDArray[np.int64]  # [task]
    times: NDArray[np.int64]  # [worker, task]
    forward: NDArray[np.int64]  # [task, task]
    backward: NDArray[np.int64]
    costs: NDArray[np.int64]  # [worker]


@kernel
def evaluate(genome: Genome, data: Data, objectives: NDArray[np.float64]) -> None:
    """Cycle time and wages. Station k owns the k-th zone from each end, so walk in from both."""
    tasks, length, times, forward, backward = (
        data.tasks,
        data.length,
        data.times,
        data.forward,
        data.backward,
    )

    def gene(place: int) -> Any:
        return np.uint32(genome[np.uint64(place)])  # unsigned: no test for wrapping round

    cycle_time = wages = 0
    head, tail = 0, length - 1
    for station in range(data.stations):
        worker = gene(length + station)
        load = 0
        entrance, exit_ = head, tail
        while gene(head) < tasks:
            load += times[worker, gene(head)]
            if head > entrance:
                load += forward[gene(head - 1), gene(head)]
            head += 1
        while gene(tail) < tasks:
            load += times[worker, gene(tail)]
            if tail < exit_:
                load += forward[gene(tail), gene(tail + 1)]
            tail -= 1
        if head > entrance and tail < exit_:
            load += backward[gene(head - 1), gene(tail + 1)] + backward[gene(exit_), gene(entrance)]
        elif head > entrance:
            load += backward[gene(head - 1), gene(entrance)]
        elif tail < exit_:
            load += backward[gene(exit_), gene(tail + 1)]
        if head > entrance or tail < exit_:
            wages += data.costs[worker]
        cycle_time = max(cycle_time, load)
        head, tail = head + 1, tail - 1
    objectives[0] = np.divide(cycle_time, data.scale)
    objectives[1] = np.divide(wages, data.cost_scale)


@kernel
def valid(genome: Genome, data: Data) -> bool:
    """Each gene once, each worker once at most, and every arc from left to right."""
    length, workers, arcs = data.length, data.workers, data.arcs
    # Whatever is out of range lands in the last entry, and so leaves another one unfilled.
    spare = np.uint64(length + workers)
    place_of = np.full(length + workers + 1, -1, np.int32)
    for place in range(length):
        place_of[min(np.uint64(genome[place]), spare)] = place
    faults = 0
    for gene in range(length):
        faults += place_of[gene] < 0
    for place in range(length, len(genome)):
        entry = min(np.uint64(length + np.uint32(genome[place])), spare)
        faults += (place_of[entry] >= 0) | (entry == spare)
        place_of[entry] = place
    for arc in range(len(arcs)):
        faults += place_of[arcs[arc, 0]] > place_of[arcs[arc, 1]]
    return faults == 0
