"""The scheduler for stations where several workers share a product and wait for each other.

Each station has `seats` seats; on a two-sided line seat 0 is the left and seat 1 the right.
A *place* is one seat of one station, numbered station x seats + seat. Times are in ticks.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp._jit import inlined, kernel
from albp.core import Balance, Line, Station
from albp.core.validation import frozen

Integers = NDArray[np.int64]

NOBODY, UNASKED = -1, -2  # in place of a worker
DONE, STUCK = -1, -2  # what `fill` gives in place of a task
ENDLESS = 2**62
PLACED, STATION, NEAR_MISS = range(3)  # the entries of `Schedule.progress`


class Data(NamedTuple):
    """A line as read-only arrays; what a rule is handed.

    Attributes:
        times: ticks by [worker, model, task].
        standard: each task's ticks for its slowest model in the quickest hands.
        allowed: [task, seat] says whether the task may be done from that seat.
        precedes: [i, j] says that i precedes j, directly or not.
        predecessors, successors: a row a task, of which the first `predecessor_count[task]`, or
            `successor_count[task]`, entries are its direct neighbours.
        staffed_first: a task that may go to several places prefers one where somebody stands
            already. Otherwise it goes where it can start first.
    """

    times: Integers
    standard: Integers
    allowed: NDArray[np.bool_]
    precedes: NDArray[np.bool_]
    predecessors: Integers
    predecessor_count: Integers
    successors: Integers
    successor_count: Integers
    staffed_first: bool = False


class Schedule(NamedTuple):
    """A balance under construction.

    Attributes:
        order: the tasks in the order in which they were placed.
        place: each task's place.
        worker: each place's row of `Data.times`, or NOBODY.
        offer: for each task, who would staff an empty place for it.
        blocked: each task's predecessors that are not yet placed; -1 once it is placed itself.
        finish: when each task ends, by [task, model].
        free: when each place has done its tasks, by [place, model].
        progress: the tasks placed, the open station, and the least limit that would have let a
            rejected task fit.
    """

    order: Integers
    place: Integers
    worker: Integers
    offer: Integers
    blocked: Integers
    finish: Integers
    free: Integers
    progress: Integers


def allowed_seats(line: Line) -> NDArray[np.bool_]:
    if line.layout != "two-sided":
        return np.ones((len(line), line.workers_per_station), bool)
    sides = np.array(line.sides or ["E"] * len(line))
    return np.column_stack([sides != "R", sides != "L"])


def pack(line: Line) -> Data:
    arrays = (
        line.durations.copy(),
        line.durations.min(axis=0).max(axis=0),
        allowed_seats(line),
        line.closure.copy(),
        *_padded(line.predecessors),
        *_padded(line.successors),
    )
    return Data._make([*map(frozen, arrays), False])


def _padded(neighbours: Sequence[Sequence[int]]) -> tuple[Integers, Integers]:
    counts = np.array([len(row) for row in neighbours], np.int64)
    table = np.full((len(counts), counts.max()), -1, np.int64)
    table[np.arange(table.shape[1]) < counts[:, None]] = [x for row in neighbours for x in row]
    return table, counts


def to_balance(line: Line, order: Sequence[int], place: Integers, worker: Integers) -> Balance:
    """The balance, not yet checked. Stations without tasks are closed up."""
    two_sided = line.layout == "two-sided"
    seats = 2 if two_sided else line.workers_per_station
    tasks = defaultdict(list)
    for task in order:
        tasks[int(place[task])].append(line.tasks[task])
    used = sorted({at // seats for at in tasks})
    stations = [
        Station(
            used.index(at // seats) + 1,
            tasks[at],
            side=("left", "right")[at % 2] if two_sided else None,
            worker=line.workers[worker[at]].name if line.workers else None,
        )
        for at in sorted(tasks)
    ]
    return Balance(line, stations)


def blank(data: Data, stations: int) -> Schedule:
    """Room for a schedule; `clear` makes it ready for use."""
    _, models, tasks = data.times.shape
    places = stations * data.allowed.shape[1]
    shapes = (tasks, tasks, places, tasks, tasks, (tasks, models), (places, models), 3)
    return Schedule(*(np.zeros(shape, np.int64) for shape in shapes))


@kernel
def clear(data: Data, schedule: Schedule, worker: int) -> None:
    """Take all tasks out, and put `worker`, who may be NOBODY, at every place."""
    for task in range(len(schedule.order)):
        schedule.blocked[task] = data.predecessor_count[task]
    schedule.worker.fill(worker)
    schedule.offer.fill(UNASKED)
    schedule.free.fill(0)
    schedule.progress.fill(0)
    schedule.progress[NEAR_MISS] = ENDLESS


@inlined
def start_time(
    data: Data, places: Integers, finish: Integers, task: int, model: int, place: int, free: int
) -> int:
    """When a task can start: once its place is free, and its predecessors at the station done."""
    first = place - place % data.allowed.shape[1]
    for number in range(data.predecessor_count[task]):
        before = data.predecessors[task, number]
        if places[before] >= first:
            free = max(free, finish[before, model])
    return free


@kernel
def finishes(data: Data, order: Integers, places: Integers, workers: Integers) -> Integers:
    """When each place has done its tasks, for its slowest model. `order` respects precedence."""
    latest = np.zeros(len(workers), np.int64)
    finish = np.zeros((len(order), data.times.shape[1]), np.int64)
    for model in range(finish.shape[1]):
        free = np.zeros(len(workers), np.int64)
        for task in order:
            place = places[task]
            start = start_time(data, places, finish, task, model, place, free[place])
            finish[task, model] = free[place] = start + data.times[workers[place], model, task]
            latest[place] = max(latest[place], free[place])
    return latest


@kernel
def fill(data: Data, schedule: Schedule, ranking: Integers, crews: Integers, limit: int) -> int:
    """Fill station after station, always with the first task of `ranking` that fits in `limit`.

    A station has the first `crews[station]` of its seats. Gives DONE or STUCK; or else a task for
    which the caller must fill in `schedule.offer`, and then call again.
    """
    progress, blocked = schedule.progress, schedule.blocked
    while progress[PLACED] < len(ranking):
        station, place = progress[STATION], NOBODY
        for task in ranking:
            if blocked[task] == 0:
                place = _earliest_place(data, schedule, task, station, crews[station], limit)
                if place == UNASKED:
                    return task
                if place != NOBODY:
                    _place(data, schedule, task, place)
                    break
        if place == NOBODY:
            progress[STATION] += 1
            if progress[STATION] == len(crews):
                return STUCK
    return DONE


@kernel
def _earliest_place(
    data: Data, schedule: Schedule, task: int, station: int, crew: int, limit: int
) -> int:
    """Where the task fits and starts first; in a tie, where somebody stands already."""
    best, best_key = NOBODY, ENDLESS
    opening = ENDLESS // 2 if data.staffed_first else 1  # what an empty place adds to the key
    for seat in range(crew):
        if not data.allowed[task, seat]:
            continue
        place = station * data.allowed.shape[1] + seat
        empty = schedule.worker[place] == NOBODY
        worker = schedule.offer[task] if empty else schedule.worker[place]
        if worker == UNASKED:
            return UNASKED
        if worker == NOBODY:
            continue
        start = end = 0
        for model in range(data.times.shape[1]):
            free = schedule.free[place, model]
            begins = start_time(data, schedule.place, schedule.finish, task, model, place, free)
            start, end = max(start, begins), max(end, begins + data.times[worker, model, task])
        if end > limit:
            schedule.progress[NEAR_MISS] = min(schedule.progress[NEAR_MISS], end)
        elif 2 * start + opening * empty < best_key:
            best, best_key = place, 2 * start + opening * empty
    return best


@kernel
def _place(data: Data, schedule: Schedule, task: int, place: int) -> None:
    if schedule.worker[place] == NOBODY:
        schedule.worker[place] = schedule.offer[task]
        schedule.offer.fill(UNASKED)
    for model in range(data.times.shape[1]):
        free = schedule.free[place, model]
        start = start_time(data, schedule.place, schedule.finish, task, model, place, free)
        end = start + data.times[schedule.worker[place], model, task]
        schedule.finish[task, model] = schedule.free[place, model] = end
    schedule.place[task], schedule.blocked[task] = place, -1
    schedule.order[schedule.progress[PLACED]] = task
    schedule.progress[PLACED] += 1
    for number in range(data.successor_count[task]):
        schedule.blocked[data.successors[task, number]] -= 1
