"""The annealing kernel: move a task to another seat, or swap it with one there.

energy = overload above the target + thrift * busy time + penalty * broken rules
    + loyalty * tasks away from today's position
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.anneal.archive import Archive, record
from albp.solver.engines.anneal.exchange import draw_move, is_allowed, least_overload, make, undo
from albp.solver.engines.anneal.state import (
    BUSY,
    COUNT,
    CYCLE,
    OVERLOAD,
    SETUPS,
    ZONE,
    State,
    away,
    faults_of,
    measure,
    position_of,
    window,
)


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


@inlined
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
        task = int(rng.random() * len(tasks))
        low, high = window(data, state, task)
        move = draw_move(data, state, task, low, high, rng.random())
        if not is_allowed(data, state, move):
            continue
        _, partner, zone, seat, home, home_seat = move
        here, there = position_of(state, home), position_of(state, zone)
        overload = figures[here, OVERLOAD] + (figures[there, OVERLOAD] if there != here else 0)
        allowance, strayed = heat * rng.standard_exponential(), 0
        if aim.loyalty:
            strayed = away(state, task, there) - away(state, task, here)
            strayed += away(state, partner, here) - away(state, partner, there)
            allowance -= aim.loyalty * strayed
        if seat != home_seat and faults == 0 and aim.thrift < 1:
            # Most moves fail on task times alone, and need not be made to see it.
            hope = least_overload(data, state, home_seat, task, partner, target)
            hope += least_overload(data, state, seat, partner, task, target)
            if hope - overload > allowance:
                continue

        mended, before, partner_before = make(data, state, move, ruled, rng)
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
            undo(data, state, move, before, partner_before)
    return goal, steps


@inlined
def _measure_all(data: Data, state: State, figures: Ints, goal: int, margin: int) -> int:
    late = 0
    for at in range(len(figures)):
        measured = measure(data, state, at, goal - margin)
        for column in range(4):
            figures[at, column] = measured[column]
        late += measured[CYCLE] > goal
    return late


@inlined
def _has_pins(data: Data) -> bool:
    found = False
    for pin in data.pinned:
        found |= pin != FREE
    return found


@inlined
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
