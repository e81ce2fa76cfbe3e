"""The decoder for any layout, with models, setups and a pool of workers.

A task goes to the worker at the open position who ends it first. Workers from a pool are seated
in the order of their own keys, which follow those of the tasks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import inlined, kernel
from albp.encodings.data import (
    EITHER,
    FINISH,
    LOAD,
    ON_EXIT,
    ORDER,
    POSITION,
    SEAT,
    SETUP,
    STATION,
    WORKER,
    Data,
    Floats,
    Ints,
)

NOBODY = -1
FORWARD, BACKWARD = 0, 1


class Crew(NamedTuple):
    """The workers at the open position."""

    worker: Ints  # [seat]
    station: Ints  # [seat]; NOBODY until its first task
    first: Ints  # [seat, leg]: the first task in working order; leg 1 is a U-line's exit side
    last: Ints
    ready: Ints  # [seat, model]: when the latest task ends
    busy: Ints  # [seat, model]: task times so far
    forward: Ints  # [seat]: forward setups so far
    ends: Ints  # [task, model]: when a task at this position ends; 0 for any other


@kernel
def fill_crews(keys: Floats, data: Data, capacity: int, most: int, table: Ints) -> int:
    """Fill at most `most` positions. Give the stations used, or minus the tasks left over."""
    size, links = data.tasks, data.links
    # [0, task]: its predecessors that are not yet assigned. [1, task]: such successors.
    waiting = (links[1 : 2 * size + 1] - links[: 2 * size]).reshape(2, size)[::-1].copy()
    waiting[1] += not data.u_shaped
    free, count = np.empty(size, np.int64), 0
    for task in range(size):
        free[count] = task
        count += waiting[0, task] == 0 or waiting[1, task] == 0
    crew, hired = _new_crew(data), np.zeros(data.workers, np.bool_)
    step = stations = position = 0
    while step < size and position < most and _seat_workers(keys, data, crew, hired):
        began = step
        while True:
            slot, seat = _choose(keys, data, crew, free[:count], waiting[0], capacity)
            if slot == NOBODY:
                break
            task, leg = free[slot], int(waiting[0, free[slot]] > 0)
            if crew.station[seat] == NOBODY:
                crew.station[seat], stations = stations, stations + 1
            _assign(data, crew, task, seat, leg)
            table[ORDER, step], table[STATION, task] = task, crew.station[seat]
            table[ON_EXIT, task], free[slot] = leg, free[count - 1]
            step, count = step + 1, count - 1
            for other in links[links[leg * size + task] : links[leg * size + task + 1]]:
                waiting[leg, other] -= 1
                if waiting[leg, other] == 0 and waiting[1 - leg, other] > 0:
                    free[count], count = other, count + 1
        _close(data, crew, position, table, hired)
        for task in table[ORDER, began:step]:
            crew.ends[task, :] = 0
        if step > began:
            position += 1
        elif data.workers:
            hired[crew.worker[0]] = True  # passed over, since nothing suits this worker
        else:
            break
    return stations if step == size else step - size


@kernel
def _new_crew(data: Data) -> Crew:
    seats, models = data.seats, data.times.shape[1]
    by_seat, by_leg = np.zeros((3, seats), np.int64), np.zeros((2, seats, 2), np.int64)
    by_model, ends = (
        np.zeros((2, seats, models), np.int64),
        np.zeros((data.tasks, models), np.int64),
    )
    return Crew(
        by_seat[0], by_seat[1], by_leg[0], by_leg[1], by_model[0], by_model[1], by_seat[2], ends
    )


@inlined
def _seat_workers(keys: Floats, data: Data, crew: Crew, hired: NDArray[np.bool_]) -> bool:
    """Open a position. False if the pool is used up."""
    for seat in range(data.seats):
        best = NOBODY if data.workers else 0
        for worker in range(data.workers):
            if not hired[worker] and (
                best == NOBODY or keys[data.tasks + worker] > keys[data.tasks + best]
            ):
                best = worker
        if data.workers and best != NOBODY:
            hired[best] = True
        crew.worker[seat], crew.station[seat], crew.forward[seat] = best, NOBODY, 0
        crew.first[seat, :] = crew.last[seat, :] = NOBODY
        crew.ready[seat, :] = crew.busy[seat, :] = 0
    return crew.worker[0] != NOBODY


@inlined
def _choose(
    keys: Floats, data: Data, crew: Crew, free: Ints, waiting: Ints, capacity: int
) -> tuple[int, int]:
    """The slot of the free task that has the highest key and fits, and the seat for it."""
    chosen = chosen_seat = best = NOBODY
    for slot, task in enumerate(free):
        if chosen == NOBODY or (keys[task], -task) > (keys[best], -best):
            earliest = capacity + 1
            for seat in range(data.seats):
                if crew.worker[seat] != NOBODY and data.sides[task] in (EITHER, seat):
                    finish = _finish(data, crew, task, seat, int(waiting[task] > 0))
                    if 0 <= finish < earliest:
                        earliest, chosen, chosen_seat, best = finish, slot, seat, task
    return chosen, chosen_seat


@inlined
def _finish(data: Data, crew: Crew, task: int, seat: int, leg: int) -> int:
    """When the worker would be ready for the next product with this task; -1 if unable."""
    latest = 0
    for model in range(data.times.shape[1]):
        if data.times[crew.worker[seat], model, task] < 0:
            return -1
        latest = max(latest, _end(data, crew, task, seat, leg, model))
    return latest + _turns(data, crew, seat, task, leg)


@inlined
def _end(data: Data, crew: Crew, task: int, seat: int, leg: int, model: int) -> int:
    start, links = crew.ready[seat, model] + _forward(data, crew, task, seat, leg), data.links
    if data.seats > 1:
        for link in range(links[data.tasks + task], links[data.tasks + task + 1]):
            start = max(start, crew.ends[links[link], model])
    return start + data.times[crew.worker[seat], model, task]


@inlined
def _forward(data: Data, crew: Crew, task: int, seat: int, leg: int) -> int:
    """The setup that joins a task to the entrance side's end, or to the exit side's start."""
    if not data.setups.size or crew.first[seat, leg] == NOBODY:
        return 0
    if leg:
        return data.setups[FORWARD, task, crew.first[seat, 1]]
    return data.setups[FORWARD, crew.last[seat, 0], task]


@inlined
def _turns(data: Data, crew: Crew, seat: int, task: int, leg: int) -> int:
    """A worker's backward setups, with one more task on a leg, or with NOBODY."""
    if not data.setups.size:
        return 0
    first, last = _ends_of_leg(crew, seat, task, leg)
    other_first, other_last = crew.first[seat, 1 - leg], crew.last[seat, 1 - leg]
    if other_first == NOBODY:
        return data.setups[BACKWARD, last, first]
    return data.setups[BACKWARD, last, other_first] + data.setups[BACKWARD, other_last, first]


@inlined
def _ends_of_leg(crew: Crew, seat: int, task: int, leg: int) -> tuple[int, int]:
    first, last = crew.first[seat, leg], crew.last[seat, leg]
    if task == NOBODY:
        return first, last
    if first == NOBODY:
        return task, task
    return (task, last) if leg else (first, task)


@inlined
def _assign(data: Data, crew: Crew, task: int, seat: int, leg: int) -> None:
    for model in range(data.times.shape[1]):
        crew.ready[seat, model] = crew.ends[task, model] = _end(data, crew, task, seat, leg, model)
        crew.busy[seat, model] += data.times[crew.worker[seat], model, task]
    crew.forward[seat] += _forward(data, crew, task, seat, leg)
    crew.first[seat, leg], crew.last[seat, leg] = _ends_of_leg(crew, seat, task, leg)


@inlined
def _close(data: Data, crew: Crew, position: int, table: Ints, hired: NDArray[np.bool_]) -> None:
    """Write the position's stations to the table. A worker without tasks goes back to the pool."""
    for seat, station in enumerate(crew.station):
        if station != NOBODY:
            turns = _turns(data, crew, seat, NOBODY, int(crew.first[seat, 0] == NOBODY))
            table[POSITION, station], table[SEAT, station] = position, seat
            table[WORKER, station] = crew.worker[seat]
            table[SETUP, station] = crew.forward[seat] + turns
            busy = ready = 0  # for the slowest model
            for model in range(data.times.shape[1]):
                busy, ready = max(busy, crew.busy[seat, model]), max(ready, crew.ready[seat, model])
            table[LOAD, station] = busy + table[SETUP, station]
            table[FINISH, station] = ready + turns
        elif data.workers and crew.worker[seat] != NOBODY:
            hired[crew.worker[seat]] = False
