"""From a `Line` to the algorithms' `Problem`, and from keys back to a `Balance`."""

from functools import partial

import numpy as np

from albp._errors import InputError
from albp.algorithms.problem import Problem
from albp.core import NEVER, Balance, Line
from albp.core.validation import frozen
from albp.papers.learning import decoder
from albp.papers.learning.data import accepted, shortage, to_balance
from albp.papers.learning.decoder import Data, Keys

FITNESS = {"stations": decoder.count_stations, "fractional": decoder.count_fractional_stations}


def problem(line: Line, *, fitness: str = "stations") -> Problem:
    """The paper's encoding, for a line from `as_printed` or `learn_forget`.

    The paper's fitness is the number of stations, which is flat almost everywhere. With
    fitness="fractional" the last station counts only as far as it is full.

    Keys under which the workers or the stations run out score the most stations allowed, plus 1,
    plus the share of tasks left over. Decoding such keys raises an `InputError`.
    """
    if fitness not in FITNESS:
        raise InputError(f"unknown fitness {fitness!r}; choose from {', '.join(FITNESS)}")
    data = pack(line)
    return Problem(
        objectives=("stations",),
        size=data.tasks + data.workers,
        dtype=np.float64,
        data=data,
        evaluate=FITNESS[fitness],
        valid=decoder.valid,
        explain=_explain,
        decode=partial(_decode, line, data),
        start=decoder.start,
    )


def pack(line: Line) -> Data:
    """A line in whole numbers."""
    cycle_time, stations = accepted(line)
    capacity = line.capacity(cycle_time)
    times = np.where(line.durations == NEVER, capacity + 1, line.durations)
    arrays = (
        np.ascontiguousarray(times.transpose(0, 2, 1)),
        np.array([len(before) for before in line.predecessors]),
        np.cumsum([0, *map(len, line.successors)]),
        np.array([task for after in line.successors for task in after], np.uint32),
    )
    return Data(len(line), len(line.workers), stations, capacity, *map(frozen, arrays))


def too_long(line: Line, data: Data) -> str:
    """Names a task that fits no worker; empty if there is none."""
    for task in np.flatnonzero(data.times.max(axis=2).min(axis=0) > data.capacity).tolist():
        return f"no worker can do task {line.tasks[task]} within the cycle time"
    return ""


def _decode(line: Line, data: Data, genome: Keys) -> Balance:
    keys = np.array(genome, float)
    if keys.ndim != 1 or not decoder.valid(keys, data):
        raise InputError(f"this line needs {data.tasks + data.workers} keys from 0 to 1")
    staff, station_of = np.zeros(data.stations, np.int64), np.zeros(data.tasks, np.int64)
    opened, left, _ = decoder.assign(keys, data, staff, station_of)
    if left:
        cause = too_long(line, data) or shortage(line)
        raise InputError(f"these keys leave {left} of {data.tasks} tasks over; {cause}")
    return to_balance(line, ((staff[k], np.flatnonzero(station_of == k)) for k in range(opened)))


def _explain(keys: Keys) -> str:
    gene = int(np.argmin((keys >= 0) & (keys <= 1)))
    return f"keys lie from 0 to 1, but gene {gene} is {keys[gene]:g}"
