"""The U-line genome: its layout, its objectives and its validity.

A genome is a string of the n tasks and 2m - 1 separators, followed by a worker for each station.
Genes below n are tasks; the others separate the 2m zones.
"""

from typing import NamedTuple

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
    cycle_time = wages = 0
    head, tail = 0, data.length - 1
    for station in range(data.stations):
        worker = genome[data.length + station]
        load = 0
        entrance = head
        while head < data.length and genome[head] < data.tasks:
            load += data.times[worker, genome[head]]
            if head > entrance:
                load += data.forward[genome[head - 1], genome[head]]
            head += 1
        exit_ = tail
        while tail >= 0 and genome[tail] < data.tasks:
            load += data.times[worker, genome[tail]]
            if tail < exit_:
                load += data.forward[genome[tail], genome[tail + 1]]
            tail -= 1
        if head > entrance and tail < exit_:
            load += data.backward[genome[head - 1], genome[tail + 1]]
            load += data.backward[genome[exit_], genome[entrance]]
        elif head > entrance:
            load += data.backward[genome[head - 1], genome[entrance]]
        elif tail < exit_:
            load += data.backward[genome[exit_], genome[tail + 1]]
        if head > entrance or tail < exit_:
            wages += data.costs[worker]
        cycle_time = max(cycle_time, load)
        head, tail = head + 1, tail - 1
    objectives[0], objectives[1] = cycle_time / data.scale, wages / data.cost_scale


@kernel
def valid(genome: Genome, data: Data) -> bool:
    """Each gene once, each worker once at most, and every arc from left to right."""
    place_of = np.full(data.length + data.workers, -1, np.int32)
    sound = True
    for place in range(data.length):
        gene = np.uint32(genome[place])  # a negative gene becomes a huge one
        if gene >= data.length:
            return False
        sound &= place_of[gene] < 0
        place_of[gene] = place
    for place in range(data.length, len(genome)):
        worker = np.uint32(genome[place])
        if worker >= data.workers:
            return False
        sound &= place_of[data.length + worker] < 0
        place_of[data.length + worker] = place
    for arc in range(len(data.arcs)):
        sound &= place_of[data.arcs[arc, 0]] < place_of[data.arcs[arc, 1]]
    return bool(sound)
