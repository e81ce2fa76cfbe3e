"""Random keys: a priority for each task, then one for each worker. Higher goes first."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from albp._jit import kernel

Keys = NDArray[np.float64]
Integers = NDArray[np.int64]


class Data(NamedTuple):
    """What an operator knows. Tasks and workers count from 0, and times are in ticks."""

    tasks: int
    workers: int
    stations: int  # the most that may be opened
    capacity: int
    times: Integers  # [worker, task, model]; above the capacity where the worker is unable
    predecessors: Integers  # [task]: how many
    first_arc: Integers  # task i's successors are successors[first_arc[i]:first_arc[i + 1]]
    successors: NDArray[np.uint32]


@kernel
def assign(keys: Keys, data: Data, staff: Integers, station_of: Integers) -> tuple[int, int, int]:
    """Give the stations opened, the tasks left over and the last station's load.

    The next worker takes the available task of highest priority that fits, until none does. A
    worker who can take nothing is passed over. Equal keys go by the lower index.
    """
    waiting = data.predecessors.copy()
    # The available tasks by rising priority, so that most changes are near the end.
    available, count = np.empty(data.tasks, np.uint32), 0
    for task in range(data.tasks):
        if waiting[task] == 0:
            _enter(available, count, task, keys)
            count += 1
    queue = np.empty(data.workers, np.uint32)
    for worker in range(data.workers):
        _enter(queue, worker, data.tasks + worker, keys)
    loads = np.zeros(data.times.shape[2], np.int64)
    opened, left, load = 0, data.tasks, 0
    for turn in range(data.workers - 1, -1, -1):
        if left == 0 or opened == data.stations:
            break
        worker, before = queue[turn] - data.tasks, left
        loads[:] = 0
        place = count - 1  # the tasks above it do not fit, and never will at this station
        while place >= 0:
            task = available[place]
            fits = True
            for model in range(len(loads)):
                fits &= loads[model] + data.times[worker, task, model] <= data.capacity
            if fits:
                for model in range(len(loads)):
                    loads[model] += data.times[worker, task, model]
                station_of[task], left, count = opened, left - 1, count - 1
                for above in range(place, count):
                    available[above] = available[above + 1]
                for arc in range(data.first_arc[task], data.first_arc[task + 1]):
                    follower = data.successors[arc]
                    waiting[follower] -= 1
                    if waiting[follower] == 0:
                        entered = _enter(available, count, int(follower), keys)
                        place, count = max(place, entered) + 1, count + 1
                place = min(place, count)
            place -= 1
        if left < before:
            staff[opened], opened, load = worker, opened + 1, loads.max()
    return opened, left, load


@kernel
def _enter(queue: NDArray[np.uint32], count: int, gene: int, keys: Keys) -> int:
    """Insert a gene among the first `count` of a queue of rising priority. Give its place."""
    key, place = keys[gene], count
    while place > 0:
        other = queue[np.uint64(place - 1)]
        if keys[other] < key or (keys[other] == key and other > gene):
            break
        queue[np.uint64(place)] = other
        place -= 1
    queue[place] = gene
    return place


@kernel
def _outcome(keys: Keys, data: Data) -> tuple[float, float]:
    """The stations, and the idle share of the last. Tasks left over count beyond the limit."""
    staff, station_of = np.empty(data.stations, np.int64), np.empty(data.tasks, np.int64)
    opened, left, load = assign(keys, data, staff, station_of)
    if left:
        return data.stations + 1 + left / data.tasks, 0.0
    return float(opened), 1 - (load + 1) / (data.capacity + 1)


@kernel
def count_stations(keys: Keys, data: Data, objectives: Keys) -> None:
    objectives[0] = _outcome(keys, data)[0]


@kernel
def count_fractional_stations(keys: Keys, data: Data, objectives: Keys) -> None:
    stations, idle = _outcome(keys, data)
    objectives[0] = stations - idle


@kernel
def start(keys: Keys, data: Data, rng: Generator) -> None:
    """Keys drawn evenly from 0..1."""
    for gene in range(len(keys)):
        keys[gene] = rng.random()


@kernel
def valid(keys: Keys, data: Data) -> bool:
    sound = len(keys) == data.tasks + data.workers
    for gene in range(len(keys)):
        sound &= (keys[gene] >= 0) & (keys[gene] <= 1)
    return bool(sound)
