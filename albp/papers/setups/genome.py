"""The genome, a task order that respects precedence, and what its operators know."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import kernel
from albp.core import Line
from albp.core.validation import frozen

Genome = NDArray[np.int32]
Ticks = NDArray[np.int64]
FORWARD, BACKWARD = 0, 1


class Data(NamedTuple):
    """What an operator knows. Tasks count from 0, and times are in ticks."""

    tasks: int
    stations: int
    scale: int  # ticks in a unit of time
    monotone: bool  # adding a task at either end of a station never lowers its load
    # [task, 0] counts the task's direct predecessors, and the rest of the row lists them. Rows are
    # padded with the number of tasks, and are at least three long.
    predecessors: NDArray[np.uint32]
    times: Ticks  # [task]
    setups: Ticks  # [0, i, j] from i to the next task j; [1, i, j] from the last to the first
    restart: bool = False  # repair goes back to the first place after each task that it takes


def pack(line: Line, stations: int) -> Data:
    """An accepted line in whole numbers."""
    assert line.forward_setups is not None and line.backward_setups is not None
    times = line.ticks(line.times)
    setups = np.stack([line.ticks(line.forward_setups), line.ticks(line.backward_setups)])
    width = max(2, *map(len, line.predecessors))
    rows = [[len(row), *row, *[len(line)] * (width - len(row))] for row in line.predecessors]
    monotone = bool(setups[BACKWARD].max() <= times.min())
    arrays = frozen(np.array(rows, np.uint32)), frozen(times), frozen(setups)
    return Data(len(line), stations, line.scale, monotone, *arrays)


@kernel
def none_done(tasks: int) -> NDArray[np.uint8]:
    """A flag for each task, and a set one for the padding of `Data.predecessors`."""
    done = np.zeros(tasks + 1, np.uint8)
    done[tasks] = 1
    return done


@kernel
def valid(genome: Genome, data: Data) -> bool:
    """Each task once, and after its predecessors. Most have two at most, and need no loop."""
    done, before = none_done(data.tasks), data.predecessors
    sound = np.uint8(len(genome) == data.tasks)
    for place in range(len(genome)):
        task = np.uint32(genome[place])  # a negative gene becomes a huge one
        if task >= data.tasks:
            return False
        sound &= ~done[task] & done[before[task, 1]] & done[before[task, 2]]
        column = np.uint64(before[task, 0])
        while column > 2:
            sound, column = sound & done[before[task, column]], column - np.uint64(1)
        done[task] = 1
    return bool(sound)
