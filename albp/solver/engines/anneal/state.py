"""A plan as linked lists, in which a task moves in constant time.

The product passes 2m zones: zone p is position p, and zone 2m - 1 - p is its exit side, which
only a U-line uses. A zone lists its tasks in working order, those of all its seats in one list.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from albp._jit import inlined, kernel
from albp.solver.base.plan import Plan, make_plan
from albp.solver.base.problem import AFTER, BEFORE, FREE, Data, Ints, Problem

ZONE, SEAT, PREVIOUS, NEXT, MARK, FINISH, TODAY = range(7)  # the columns of `State.tasks`
HEAD, TAIL, COUNT = range(3)  # of `State.zones`
SETUP, CLOCK, FIRST, LAST, WORK = range(5)  # of `State.seats`; WORK is one for each model
OVERLOAD, BUSY, CYCLE, SETUPS = range(4)  # of what `measure` gives


class State(NamedTuple):
    tasks: Ints
    zones: Ints
    seats: Ints  # seat s of position p is row p * data.seats + s
    staff: Ints  # the kind of worker in each seat, and then those in reserve


def new_state(problem: Problem, data: Data, plan: Plan, reserve: Sequence[int] = ()) -> State:
    """A plan in the times of `data`, with the kinds of the workers who may be brought in."""
    stations = len(plan.staff)
    state = State(
        np.zeros((problem.size, 7), np.int64),
        np.tile([FREE, FREE, 0], (2 * stations, 1)),
        np.zeros((plan.staff.size, WORK + problem.models), np.int64),
        np.array([*plan.staff.ravel().tolist(), *reserve], np.int64),
    )
    state.tasks[:, TODAY] = problem.today
    zone, seat = plan.position, plan.position * data.seats + plan.lane
    if data.u_shaped:
        zone, seat = np.where(plan.lane, 2 * stations - 1 - zone, zone), zone
    _link_all(data, state, plan.order, zone, seat)
    return state


def to_plan(problem: Problem, state: State) -> Plan:
    rank, position, lane = _places(problem.data, state)
    staff = state.staff[: len(state.seats)].reshape(-1, problem.data.seats)
    return make_plan(problem, rank, position, lane, staff)


def rearranged(state: State, order: Ints) -> State:
    """The state with these of its positions, in this order. The others must be empty."""
    tasks, positions = state.tasks.copy(), len(state.zones) // 2
    zones = np.concatenate([order, 2 * positions - 1 - order[::-1]])
    seats = np.arange(len(state.seats)).reshape(positions, -1)[order].ravel()
    for column, kept, rows in ((ZONE, zones, state.zones), (SEAT, seats, state.seats)):
        renumbered = np.empty(len(rows), np.int64)
        renumbered[kept] = np.arange(len(kept))
        tasks[:, column] = renumbered[tasks[:, column]]
    return State(tasks, state.zones[zones], state.seats[seats], state.staff[seats])


@kernel
def _places(data: Data, state: State) -> Ints:
    out = np.empty((3, len(state.tasks)), np.int64)
    write(data, state, out)
    return out


@kernel
def _link_all(data: Data, state: State, order: Ints, zone: Ints, seat: Ints) -> None:
    for task in order:
        link(data, state, task, zone[task], seat[task], state.zones[zone[task], TAIL])


@inlined
def write(data: Data, state: State, out: Ints) -> None:
    """Fill the rows of `out` with each task's rank, position and lane."""
    rank = 0
    for zone in range(len(state.zones)):
        task, at = state.zones[zone, HEAD], position_of(state, zone)
        while task != FREE:
            lane = int(zone != at) if data.u_shaped else state.tasks[task, SEAT] - at * data.seats
            out[0, task], out[1, task], out[2, task] = rank, at, lane
            task, rank = state.tasks[task, NEXT], rank + 1


@inlined
def position_of(state: State, zone: int) -> int:
    return min(zone, len(state.zones) - 1 - zone)


@inlined
def detour(data: Data, state: State, task: int, zone: int, before: int, after: int) -> int:
    """The setup that a lone worker spends on having `task` between two neighbours in a zone."""
    forward, backward, zones = data.forward, data.backward, state.zones
    if len(forward) == 0 or data.seats > 1:
        return 0
    if before != FREE and after != FREE:
        return forward[before, task] + forward[task, after] - forward[before, after]
    across = len(zones) - 1 - zone
    ring = zone if zones[across, HEAD] == FREE else across
    head, tail = zones[ring, HEAD], zones[ring, TAIL]
    if after != FREE:
        return backward[tail, task] + forward[task, after] - backward[tail, after]
    if before != FREE:
        return forward[before, task] + backward[task, head] - backward[before, head]
    if ring == zone:
        return backward[task, task]
    return backward[tail, task] + backward[task, head] - backward[tail, head]


@inlined
def link(data: Data, state: State, task: int, zone: int, seat: int, before: int) -> None:
    tasks, zones = state.tasks, state.zones
    after = zones[zone, HEAD] if before == FREE else tasks[before, NEXT]
    tasks[task, ZONE], tasks[task, SEAT] = zone, seat
    tasks[task, PREVIOUS], tasks[task, NEXT] = before, after
    _count(data, state, task, 1)
    _join(state, zone, before, task)
    _join(state, zone, task, after)


@inlined
def unlink(data: Data, state: State, task: int) -> None:
    tasks = state.tasks
    _count(data, state, task, -1)
    _join(state, tasks[task, ZONE], tasks[task, PREVIOUS], tasks[task, NEXT])


@inlined
def _join(state: State, zone: int, before: int, after: int) -> None:
    if before == FREE:
        state.zones[zone, HEAD] = after
    else:
        state.tasks[before, NEXT] = after
    if after == FREE:
        state.zones[zone, TAIL] = before
    else:
        state.tasks[after, PREVIOUS] = before


@inlined
def _count(data: Data, state: State, task: int, sign: int) -> None:
    tasks, seats = state.tasks, state.seats
    zone, seat = tasks[task, ZONE], tasks[task, SEAT]
    state.zones[zone, COUNT] += sign
    setup = detour(data, state, task, zone, tasks[task, PREVIOUS], tasks[task, NEXT])
    seats[seat, SETUP] += sign * setup
    for model in range(data.times.shape[1]):
        seats[seat, WORK + model] += sign * data.times[state.staff[seat], model, task]


@inlined
def window(data: Data, state: State, task: int) -> tuple[int, int]:
    """The first and last zone that precedence allows the task."""
    start, links, zones = data.link_start, data.links, len(state.zones)
    low, high = 0, (zones if data.u_shaped else zones >> 1) - 1
    for index in range(start[BEFORE, task], start[BEFORE, task + 1]):
        low = max(low, state.tasks[links[BEFORE, index], ZONE])
    for index in range(start[AFTER, task], start[AFTER, task + 1]):
        high = min(high, state.tasks[links[AFTER, index], ZONE])
    return low, high


@inlined
def choose_slot(data: Data, state: State, task: int, zone: int, chance: float) -> int:
    """The task after which to put an unlinked one: where it costs least, or by chance in a crew."""
    start, links, tasks = data.link_start, data.links, state.tasks
    # Marks are never cleared: one that names this task is still true.
    for way in (BEFORE, AFTER):
        for index in range(start[way, task], start[way, task + 1]):
            tasks[links[way, index], MARK] = 2 * task + way + 1
    before, after = FREE, state.zones[zone, HEAD]
    best, least, slots = FREE, 0, 0
    while True:
        cost = detour(data, state, task, zone, before, after)
        if slots == 0 or cost < least:
            best, least = before, cost
        slots += 1
        if after == FREE or tasks[after, MARK] == 2 * task + AFTER + 1:
            break
        if tasks[after, MARK] == 2 * task + BEFORE + 1:
            slots = 0
        before, after = after, tasks[after, NEXT]
    for _ in range(int(chance * slots) if data.seats > 1 else 0):
        best = state.zones[zone, HEAD] if best == FREE else tasks[best, NEXT]
    return best


@inlined
def away(state: State, task: int, at: int) -> int:
    """1 if the task has another position today, else 0."""
    return int(task != FREE and FREE != state.tasks[task, TODAY] != at)


@inlined
def faults_of(data: Data, state: State, task: int) -> int:
    """How far the task is from obeying its worker's abilities, its pin and its ties."""
    tasks = state.tasks
    at = position_of(state, tasks[task, ZONE])
    faults = int(not data.able[state.staff[tasks[task, SEAT]], task])
    if data.pinned[task] != FREE:
        faults += abs(at - data.pinned[task])
    for tie in range(data.tie_start[task], data.tie_start[task + 1]):
        distance = abs(at - position_of(state, tasks[data.ties[tie, 0], ZONE]))
        faults += distance if data.ties[tie, 1] else int(distance == 0)
    return faults


@inlined
def measure(data: Data, state: State, at: int, target: int) -> tuple[int, int, int, int]:
    """A position's overload, busy time (both summed over seats and models), cycle and setups."""
    seats = state.seats
    overload = busy = cycle = setups = 0
    for model in range(data.times.shape[1]):
        if data.seats > 1:
            _schedule(data, state, at, model)
        setups = 0
        for seat in range(at * data.seats, (at + 1) * data.seats):
            ready = seats[seat, SETUP] + seats[seat, WORK + model]
            if data.seats > 1:
                ready = seats[seat, CLOCK]
            overload, busy = overload + max(0, ready - target), busy + ready
            cycle, setups = max(cycle, ready), setups + seats[seat, SETUP]
    return overload, busy, cycle, setups


@inlined
def _schedule(data: Data, state: State, at: int, model: int) -> None:
    """Set the clock and the setups of each seat in a crew, whose workers wait for each other."""
    tasks, seats, start, links = state.tasks, state.seats, data.link_start, data.links
    for seat in range(at * data.seats, (at + 1) * data.seats):
        seats[seat, CLOCK], seats[seat, SETUP], seats[seat, LAST] = 0, 0, FREE
    task = state.zones[at, HEAD]
    while task != FREE:
        seat = tasks[task, SEAT]
        clock = seats[seat, CLOCK]
        if len(data.forward):
            if seats[seat, LAST] == FREE:
                seats[seat, FIRST] = task
            else:
                clock += data.forward[seats[seat, LAST], task]
                seats[seat, SETUP] += data.forward[seats[seat, LAST], task]
            seats[seat, LAST] = task
        for index in range(start[BEFORE, task], start[BEFORE, task + 1]):
            other = links[BEFORE, index]
            clock = max(clock, tasks[other, FINISH] if tasks[other, ZONE] == at else 0)
        tasks[task, FINISH] = seats[seat, CLOCK] = (
            clock + data.times[state.staff[seat], model, task]
        )
        task = tasks[task, NEXT]
    for seat in range(at * data.seats, (at + 1) * data.seats):
        if seats[seat, LAST] != FREE:
            seats[seat, CLOCK] += data.backward[seats[seat, LAST], seats[seat, FIRST]]
            seats[seat, SETUP] += data.backward[seats[seat, LAST], seats[seat, FIRST]]
