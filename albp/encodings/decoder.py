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
_WAITING, _RANK, _NEED, _SLOT = range(ROWS, ROWS + 4)
_TASK_BITS = (1 << 20) - 1  # a rank ends in its task, so that one maximum finds both
_index: Any = np.uint64  # an unsigned index needs no test for wrapping round
_NONE = np.iinfo(np.int64).min


@kernel
def decode(keys: Floats, data: Data) -> tuple[Ints, int]:
    """The table and its number of stations; or, if some tasks find no place, minus their number."""
    table = np.empty((ROWS + 4, data.tasks), np.int64)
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
        return _fill_plain(keys.view(np.int64), data.times[0, 0], data.links, capacity, most, table)
    return fill_crews(keys, data, capacity, most, table)


@inlined
def _fill_plain(keys: Ints, times: Ints, links: Ints, capacity: int, most: int, table: Ints) -> int:
    """`fill_crews` for a plain straight line, without a branch in its inner loops."""
    size, waiting = len(times), table[_WAITING]
    ranks, needs, slots = table[_RANK], table[_NEED], table[_SLOT]  # of the free tasks
    free = station = load = 0
    for task in range(size):
        waiting[task] = links[size + task + 1] - links[size + task]
        ranks[free], needs[free], slots[task] = _rank(keys, task), times[task], free
        free += waiting[task] == 0
    for step in range(size):
        best = first = _NONE
        for slot in range(free):
            best = max(best, ranks[slot] if needs[slot] <= capacity - load else _NONE)
            first = max(first, ranks[slot])
        closes = best == _NONE
        station, load = station + closes, 0 if closes else load
        if station == most:
            return step - size
        task = _index(~(first if closes else best) & _TASK_BITS)
        load += times[task]
        table[ORDER, step], table[STATION, task], table[LOAD, _index(station)] = (
            task,
            station,
            load,
        )
        free -= 1
        hole, last = _index(slots[task]), _index(free)
        ranks[hole], needs[hole] = ranks[last], needs[last]
        slots[_index(~ranks[hole] & _TASK_BITS)] = hole
        for link in range(links[task], links[task + _index(1)]):
            after, last = _index(links[_index(link)]), _index(free)
            waiting[after] -= 1
            ranks[last], needs[last], slots[after] = _rank(keys, after), times[after], free
            free += waiting[after] == 0
    table[ON_EXIT, :] = 0
    for each in range(station + 1):
        table[POSITION, each], table[FINISH, each] = each, table[LOAD, each]
        table[SEAT, each] = table[WORKER, each] = table[SETUP, each] = 0
    return station + 1


@inlined
def _rank(keys: Ints, task: int) -> int:
    """The bits of a key, as an integer of the same order. In a tie the earlier task is higher."""
    bits = keys[task] ^ ((keys[task] >> 63) & ~_NONE)
    return (bits | _TASK_BITS) - np.int64(task)
