"""What the decoders read, and the table that they fill. All is in whole ticks."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from albp.core import Balance, Line, Station
from albp.core.validation import frozen

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# The rows of a decoded table. A station is one worker's place, and stations count from 0.
ORDER = 0  # the tasks as they were assigned
STATION, ON_EXIT = 1, 2  # by task
POSITION, SEAT, WORKER, LOAD, SETUP, FINISH = range(3, 9)  # by station
ROWS = 9
EITHER = -1  # in `Data.sides`; seat 0 is on the left, and seat 1 on the right


class Data(NamedTuple):
    """A line and its goal. Tasks and workers are indices into the line's own lists."""

    tasks: int
    workers: int  # in the pool; 0 without one
    seats: int  # workers at one position
    u_shaped: bool
    plain: bool  # a straight line with nothing but times and arcs
    capacity: int  # the cycle time; -1 if it is sought
    stations: int  # the most positions
    chooses_stations: bool  # the last gene says how many of them may be used
    scale: int  # ticks in one unit of time
    work: int  # the least total time
    longest: int  # no cycle is shorter
    horizon: int  # no cycle is longer
    objectives: tuple[int, ...]  # by name, each one's column; -1 if it is not wanted
    times: Ints  # [worker, model, task]; negative where unable
    # A task's successors are links[links[task] : links[task + 1]], and its predecessors the same
    # for tasks + task. They share an array because each array costs time in every call.
    links: Ints
    sides: Ints
    setups: Ints  # [forward or backward, task, task]; empty without setups
    wages: Floats
    rng: Generator


def pack(
    line: Line, capacity: int, stations: int, chooses_stations: bool, objectives: tuple[int, ...]
) -> Data:
    size, times = len(line), line.durations
    lists = [*line.successors, *line.predecessors]
    starts = np.cumsum([2 * size + 1, *map(len, lists)])
    links = np.concatenate([starts, [task for tasks in lists for task in tasks]])
    sides = line.sides if line.layout == "two-sided" and line.sides else "E" * size
    matrices = [m for m in (line.forward_setups, line.backward_setups) if m is not None]
    setups = line.ticks(np.array(matrices)) if matrices else np.zeros((2, 0, 0), np.int64)
    quickest = quickest_times(line)
    return Data(
        tasks=size,
        workers=len(line.workers),
        seats={"two-sided": 2, "multi-manned": line.workers_per_station}.get(line.layout, 1),
        u_shaped=line.layout == "u",
        plain=line.features == {"straight"},
        capacity=capacity,
        stations=stations,
        chooses_stations=chooses_stations,
        scale=line.scale,
        work=int(quickest.sum(axis=1).max()),
        longest=int(quickest.max()),
        horizon=int(times.max(axis=(0, 1)).sum() + size * setups.max(initial=0)),
        objectives=objectives,
        times=frozen(times.copy()),
        links=frozen(links.astype(np.int64)),
        sides=frozen(np.array(["LR".find(side) for side in sides], np.int64)),
        setups=frozen(setups),
        wages=frozen(np.array([worker.cost for worker in line.workers] or [0], float)),
        rng=np.random.default_rng(0),
    )


def quickest_times(line: Line) -> Ints:
    """Ticks by [model, task], for the worker who is quickest there."""
    times = line.durations
    return np.where(times < 0, times.max(axis=0), times).min(axis=0)


def to_balance(line: Line, table: Ints, count: int) -> Balance:
    """The balance in a table with `count` stations."""
    rows = table.tolist()
    legs: list[tuple[list[str], list[str]]] = [([], []) for _ in range(count)]
    for task in rows[ORDER]:
        legs[rows[STATION][task]][rows[ON_EXIT][task]].append(line.tasks[task])
    stations = [
        Station(
            rows[POSITION][station] + 1,
            entrance,
            leaving[::-1],  # the exit side is filled from its far end
            ("left", "right")[rows[SEAT][station]] if line.layout == "two-sided" else None,
            line.workers[rows[WORKER][station]].name if line.workers else None,
        )
        for station, (entrance, leaving) in enumerate(legs)
    ]
    return Balance(line, stations)
