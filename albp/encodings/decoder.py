"""From keys to stations, by the station-oriented scheme (Scholl and Voss 1996).

The open position takes the task with the highest key among those that are free and fit, until
none fits. For given stations, bisection seeks the least cycle time that suffices.
"""

from typing import Any

import numpy as np

from albp._jit import ZERO, inlined, kernel
from albp.encodings.crews import fill_crews
from albp.encodings.data import (
    FINISH,
    LOAD,
    ON_EXIT,
    ORDER,
    POSITION,
    ROWS,
    SEAT,
    SETUP,
    STATION,
    WORKER,
    Data,
    Floats,
    Ints,
)

# Further rows of the table, for `_fill_plain`.
_WAITING, _FREE = ROWS, ROWS + 1
_index: Any = np.uint64  # an unsigned index needs no test for wrapping round


@kernel
def decode(keys: Floats, data: Data) -> tuple[Ints, int]:
    """The table and its number of stations; or, if some tasks find no place, minus their number."""
    table = np.empty((ROWS + 2, data.tasks), np.int64)
    most = data.stations
    if data.chooses_stations:
        most = min(most, 1 + int(min(max(keys[-1], 0.0), 1.0) * most))
    if data.capacity >= 0:
        return table, _fill(keys, data, data.capacity, most, table)
    low = max(data.longest, -(-data.work // (most * data.seats)))
    tried, high, stride = low, data.horizon, max(1, low // 64)
    best, count = np.empty_like(table), ZERO
    while True:  # in growing strides until it fits, and then by halves
        found = _fill(keys, data, tried, most, table)
        if found > 0:
            best, table, count, high = table, best, found, 0
            for station in range(count):
                high = max(high, best[FINISH, station])
        else:
            low, stride = tried + 1, 4 * stride
        if count and low >= high:
            return best, count
        if low > high:
            return table, found
        tried = (low + high - 1) // 2 if count else min(high, tried + stride)


@kernel
def _fill(keys: Floats, data: Data, capacity: int, most: int, table: Ints) -> int:
    if data.plain:
        return _fill_plain(keys, data.times[0, 0], data.links, capacity, most, table)
    return fill_crews(keys, data, capacity, most, table)


@inlined
def _fill_plain(
    keys: Floats, times: Ints, links: Ints, capacity: int, most: int, table: Ints
) -> int:
    """`fill_crews` for a plain straight line, where the free tasks can be kept sorted by key."""
    size, waiting, free = len(times), table[_WAITING], table[_FREE]
    count = station = load = 0
    for task in range(size):
        waiting[task] = links[size + task + 1] - links[size + task]
        if not waiting[task]:
            count = _admit(task, free, count, keys)
    for step in range(size):
        count -= 1
        slot = count
        while slot >= 0 and load + times[_index(free[_index(slot)])] > capacity:
            slot -= 1
        if slot < 0:
            slot, station, load = count, station + 1, 0
            if station == most:
                return step - size
        task = _index(free[_index(slot)])
        for later in range(slot, count):
            free[_index(later)] = free[_index(later + 1)]
        load += times[task]
        table[ORDER, step], table[STATION, task] = task, station
        table[LOAD, _index(station)] = load
        for link in range(links[task], links[task + _index(1)]):
            after = links[_index(link)]
            waiting[_index(after)] -= 1
            if not waiting[_index(after)]:
                count = _admit(after, free, count, keys)
    table[ON_EXIT, :] = 0
    for each in range(station + 1):
        table[POSITION, each], table[FINISH, each] = each, table[LOAD, each]
        table[SEAT, each] = table[WORKER, each] = table[SETUP, each] = 0
    return station + 1


@inlined
def _admit(task: int, free: Ints, count: int, keys: Floats) -> int:
    """Sort a task in among `count` others, the highest last. In a tie the earlier is higher."""
    slot, key = count, keys[_index(task)]
    while slot:
        other = free[_index(slot - 1)]
        if keys[_index(other)] < key or (keys[_index(other)] == key and other > task):
            break
        free[_index(slot)] = other
        slot -= 1
    free[_index(slot)] = task
    return count + 1
