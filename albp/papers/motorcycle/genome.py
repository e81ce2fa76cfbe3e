"""The genome: the worker of each task, then the station of each worker.

Workers are numbered along the line, so their stations never fall. Each does their tasks in the
order of positional weight. A worker without tasks does not count.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import kernel
from albp.papers import waiting
from albp.papers.waiting import Integers, finishes

Genome = NDArray[np.int32]


class Data(NamedTuple):
    """What the operators are handed.

    Attributes:
        tasks, workers: the lengths of a genome's two parts.
        seats: the most workers at a station.
        shortest, longest: the cycle times allowed, in ticks.
        line: the tasks' times and neighbours, as a `waiting.Data`.
        ranking: the tasks by falling positional weight.
        starts: the numerical method's solutions, a genome a row.
    """

    tasks: int
    workers: int
    seats: int
    shortest: float
    longest: float
    line: waiting.Data
    ranking: Integers
    starts: Genome


@kernel
def valid(genome: Genome, data: Data) -> bool:
    stations, line = genome[data.tasks :], data.line
    for worker in range(data.workers):
        if not (stations[worker - 1] if worker else 0) <= stations[worker] < data.workers:
            return False
        if worker >= data.seats and stations[worker - data.seats] == stations[worker]:
            return False
    for task in data.ranking:  # so a task's predecessors have been looked at before it
        if not 0 <= genome[task] < data.workers:
            return False
        for number in range(line.predecessor_count[task]):
            if stations[genome[line.predecessors[task, number]]] > stations[genome[task]]:
                return False
    return True


@kernel
def places(genome: Genome, data: Data) -> Integers:
    """Each task's place. The workers of a station have numbers in a row, so their seats differ."""
    found = np.empty(data.tasks, np.int64)
    for task in range(data.tasks):
        found[task] = genome[data.tasks + genome[task]] * data.seats + genome[task] % data.seats
    return found


@kernel
def evaluate(genome: Genome, data: Data, objectives: NDArray[np.float64]) -> None:
    """1 - efficiency; and 1 more if the cycle time is not allowed."""
    alike = np.zeros(data.workers * data.seats, np.int64)
    cycle_time = used = total = 0
    for finish in finishes(data.line, data.ranking, places(genome, data), alike):
        cycle_time = max(cycle_time, finish)
    busy = np.zeros(data.workers, np.int64)
    for task in range(data.tasks):
        used += 1 - busy[genome[task]]
        busy[genome[task]] = 1
        total += data.line.standard[task]
    delay = 1 - total / (used * cycle_time) if cycle_time else 0.0
    objectives[0] = delay if data.shortest <= cycle_time <= data.longest else delay + 1
