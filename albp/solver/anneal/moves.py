"""The annealing kernel: move a task to another seat, or swap it with one there.

energy = overload above the target + thrift * busy time + penalty * broken rules
    + loyalty * tasks away from today's position
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import kernel
from albp.solver.anneal.archive import Archive, record
from albp.solver.anneal.state import (
    COUNT,
    HEAD,
    KIND,
    NEXT,
    PREVIOUS,
    SEAT,
    SETUP,
    WORK,
    ZONE,
    State,
    away,
    choose_slot,
    detour,
    faults_of,
    link,
    measure,
    position_of,
    unlink,
    window,
)
from albp.solver.inner import ZERO, inner
from albp.solver.problem import FREE, Data, Ints

OVERLOAD, BUSY, CYCLE, SETUPS = range(4)  # the columns of a position's figures


class Aim(NamedTuple):
    goal: int  # the longest cycle that is of use; it drops each time that it is met
    floor: int  # the run ends when the goal is below this
    margin: int  # the target lies so far below the goal
    thrift: float
    penalty: float
    loyalty: float  # if above 0, archive the fewest moves that meet the goal, and keep the goal
    trading: bool  # be thrifty with setups alone, archive all that is met, and keep the goal


@kernel
def anneal(
    data: Data, state: State, archive: Archive, aim: Aim, heat: float, moves: int, rng: Generator
) -> tuple[int, int]:
    """Try moves at one temperature. Gives the goal as it now is, and the steps."""
    figures = np.zeros((len(state.zones) // 2, 4), np.int64)
    return _anneal(data, state, archive, aim, heat, moves, rng, figures)


@inner
def _anneal(
    data: Data,
    state: State,
    archive: Archive,
    aim: Aim,
    heat: float,
    moves: int,
    rng: Generator,
    figures: Ints,
) -> tuple[int, int]:
    tasks, zones, _ = state
    goal, saving = aim.goal, SETUPS if aim.trading else BUSY
    late = _measure_all(data, state, figures, goal, aim.margin)  # positions over the goal
    faults = _count_faults(data, state)
    ruled = faults > 0 or len(data.ties) > 0 or _has_pins(data)
    steps, changed, moved = len(tasks), True, ZERO
    for task in range(len(tasks)):
        moved += away(state, task, position_of(state, tasks[task, ZONE]))

    for _ in range(moves):
        if changed and faults == 0 and (late == 0 or aim.trading):
            cycle, setups = ZERO, ZERO
            for at in range(len(figures)):
                cycle, setups = max(cycle, figures[at, CYCLE]), setups + figures[at, SETUPS]
            record(data, state, archive, moved if aim.loyalty else cycle, setups * aim.trading)
            steps += 10 + len(figures)
            if not (aim.trading or aim.loyalty):
                goal = cycle - 1
                if goal < aim.floor:
                    break
                late = _measure_all(data, state, figures, goal, aim.margin)
                steps += len(tasks)
        changed, target = False, goal - aim.margin
        steps += 5
        task, zone, seat, partner = _draw(data, state, rng)
        if task == FREE:
            continue
        home, home_seat, before = tasks[task, ZONE], tasks[task, SEAT], tasks[task, PREVIOUS]
        here, there = position_of(state, home), position_of(state, zone)
        overload = figures[here, OVERLOAD] + (figures[there, OVERLOAD] if there != here else 0)
        allowance, strayed = heat * rng.standard_exponential(), 0
        if aim.loyalty:
            strayed = away(state, task, there) - away(state, task, here)
            strayed += away(state, partner, here) - away(state, partner, there)
            allowance -= aim.loyalty * strayed
        if seat != home_seat and faults == 0 and aim.thrift < 1:
            # Most moves fail on task times alone, and need not be made to see it.
            hope = _least_overload(data, state, home_seat, task, partner, target)
            hope += _least_overload(data, state, seat, partner, task, target)
            if hope - overload > allowance:
                continue

        partner_before = FREE
        unlink(data, state, task)
        if partner != FREE:
            partner_before = tasks[partner, PREVIOUS]
            if zone != home:  # in one list, the task must find its slot with the partner there
                unlink(data, state, partner)
        mended = _put(data, state, task, zone, seat, ruled, rng.random())
        if partner != FREE:
            if zone == home:
                unlink(data, state, partner)
            mended += _put(data, state, partner, home, home_seat, ruled, rng.random())

        first = second = measure(data, state, here, target)
        overload, spent = first[OVERLOAD] - overload, first[saving] - figures[here, saving]
        if there != here:
            second = measure(data, state, there, target)
            overload += second[OVERLOAD]
            spent += second[saving] - figures[there, saving]
        steps += 8 + (zones[home, COUNT] + zones[zone, COUNT]) * data.times.shape[1] // 2

        if overload + aim.thrift * spent - aim.penalty * mended <= allowance:
            for at, measured in ((here, first), (there, second)):
                late += (measured[CYCLE] > goal) - (figures[at, CYCLE] > goal)
                for column in range(4):
                    figures[at, column] = measured[column]
            faults, moved, changed = faults - mended, moved + strayed, True
        else:
            unlink(data, state, task)
            if partner != FREE:
                unlink(data, state, partner)
                link(data, state, partner, zone, seat, partner_before)
            link(data, state, task, home, home_seat, before)
    return goal, steps


@inner
def _draw(data: Data, state: State, rng: Generator) -> tuple[int, int, int, int]:
    """A task, its new zone and seat, and a partner from there or FREE. A bad draw has no task."""
    tasks, zones, seats = state
    task = int(rng.random() * len(tasks))
    home, home_seat = tasks[task, ZONE], tasks[task, SEAT]
    low, high = window(data, state, task)
    draw = rng.random() * (high - low + 1)  # what is left of it makes the further choices
    zone = low + int(draw)
    draw = (draw - int(draw)) * data.seats
    lane = int(draw) if data.side[task] == FREE else data.side[task]
    seat = position_of(state, zone) * data.seats + lane
    fine = data.able[seats[seat, KIND], task]
    draw, partner = (draw - int(draw)) * 2, FREE
    if draw < 1 and seat != home_seat:
        partner = zones[zone, HEAD]
        for _ in range(int(draw * zones[zone, COUNT])):
            partner = tasks[partner, NEXT]
        while partner != FREE and tasks[partner, SEAT] != seat:
            partner = tasks[partner, NEXT]
    if partner != FREE:
        tasks[task, ZONE] = zone
        low, high = window(data, state, partner)
        tasks[task, ZONE] = home
        home_lane = home_seat - position_of(state, home) * data.seats
        fine &= low <= home <= high and data.able[seats[home_seat, KIND], partner]
        fine &= data.side[partner] == FREE or data.side[partner] == home_lane
    return task if fine else FREE, zone, seat, partner


@inner
def _put(
    data: Data, state: State, task: int, zone: int, seat: int, ruled: bool, chance: float
) -> int:
    """Link an unlinked task at its new place. Gives the number of faults that this mends."""
    faults = faults_of(data, state, task) if ruled else 0
    link(data, state, task, zone, seat, choose_slot(data, state, task, zone, chance))
    return faults - faults_of(data, state, task) if ruled else 0


@inner
def _least_overload(data: Data, state: State, seat: int, out: int, into: int, target: int) -> int:
    """A seat's overload after an exchange, if the new task brought no setup and no waiting."""
    tasks, seats, kind = state.tasks, state.seats, state.seats[seat, KIND]
    setup, overload = seats[seat, SETUP] if data.seats == 1 else 0, 0
    if out != FREE:
        setup -= detour(data, state, out, tasks[out, ZONE], tasks[out, PREVIOUS], tasks[out, NEXT])
    for model in range(data.times.shape[1]):
        load = setup + seats[seat, WORK + model]
        load -= data.times[kind, model, out] if out != FREE else 0
        load += data.times[kind, model, into] if into != FREE else 0
        overload += max(0, load - target)
    return overload


@inner
def _measure_all(data: Data, state: State, figures: Ints, goal: int, margin: int) -> int:
    late = 0
    for at in range(len(figures)):
        measured = measure(data, state, at, goal - margin)
        for column in range(4):
            figures[at, column] = measured[column]
        late += measured[CYCLE] > goal
    return late


@inner
def _has_pins(data: Data) -> bool:
    found = False
    for pin in data.pinned:
        found |= pin != FREE
    return found


@inner
def _count_faults(data: Data, state: State) -> int:
    """`faults_of` sees a broken tie from both of its ends, but it counts once."""
    tasks, faults = state.tasks, 0
    for task in range(len(tasks)):
        faults += faults_of(data, state, task)
        at = position_of(state, tasks[task, ZONE])
        for tie in range(data.tie_start[task], data.tie_start[task + 1]):
            if data.ties[tie, 0] < task:
                distance = abs(at - position_of(state, tasks[data.ties[tie, 0], ZONE]))
                faults -= distance if data.ties[tie, 1] else int(distance == 0)
    return faults
