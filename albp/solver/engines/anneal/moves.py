"""The annealing kernel: move a task, swap two tasks, or swap two workers.

    energy = overload above the target + busy_cost * busy time + fault_cost * faults
             + move_cost * tasks away from today's position

Precedence and sides always hold. A fault is a broken pin or tie, or a worker who cannot do a task.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import ZERO, inlined, kernel
from albp.solver.base.problem import FREE, Data, Ints
from albp.solver.engines.anneal.archive import Archive, record
from albp.solver.engines.anneal.exchange import (
    Move,
    draw_move,
    is_allowed,
    least_overload,
    make,
    swap_workers,
    undo,
)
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

# The entries of `Score.totals`. LATE counts the positions whose cycle is above the goal.
GOAL, LATE, FAULTS, MOVED, STEPS = range(5)
RESTAFFING = 16  # one try in so many swaps two workers, if workers differ

Figures = tuple[int, int, int, int]  # what `measure` gives


class Aim(NamedTuple):
    """What the energy is, at one temperature."""

    heat: float
    goal: int  # the longest cycle that is of use; it drops each time that it is met
    floor: int  # the run ends when the goal is below this
    margin: int  # the target lies so far below the goal
    busy_cost: float
    fault_cost: float
    move_cost: float  # if above 0, archive the fewest moves that meet the goal, and keep the goal
    trading: bool  # only setups count as busy time; archive all that is met, and keep the goal
    zoned: bool


class Score(NamedTuple):
    """How the state stands."""

    figures: Ints  # [position]: its `Figures`
    totals: Ints


@kernel
def anneal(
    data: Data, state: State, archive: Archive, aim: Aim, tries: int, rng: Generator
) -> tuple[int, int]:
    """Try moves by the rule of Metropolis. Gives the goal as it now is, and the steps."""
    score = Score(np.zeros((len(state.zones) // 2, 4), np.int64), np.zeros(5, np.int64))
    totals, changed, workers_differ = score.totals, True, len(data.stock) > 2
    _count_faults_and_moves(data, state, totals)
    _set_goal(data, state, aim, score, aim.goal)
    for turn in range(tries):
        if changed and totals[FAULTS] == 0 and (totals[LATE] == 0 or aim.trading):
            _archive(data, state, archive, aim, score)
            if totals[GOAL] < aim.floor:
                break
        if workers_differ and turn % RESTAFFING == RESTAFFING - 1:
            changed = _try_workers(data, state, aim, score, rng)
        else:
            changed = _try_tasks(data, state, aim, score, rng)
    return totals[GOAL], totals[STEPS]


@inlined
def _archive(data: Data, state: State, archive: Archive, aim: Aim, score: Score) -> None:
    figures, totals = score
    cycle, setups = ZERO, ZERO
    for at in range(len(figures)):
        cycle, setups = max(cycle, figures[at, CYCLE]), setups + figures[at, SETUPS]
    record(data, state, archive, totals[MOVED] if aim.move_cost else cycle, setups * aim.trading)
    totals[STEPS] += 10 + len(figures)
    if not (aim.trading or aim.move_cost):
        _set_goal(data, state, aim, score, cycle - 1)


@inlined
def _try_tasks(data: Data, state: State, aim: Aim, score: Score, rng: Generator) -> bool:
    """Draw a move or a swap of tasks. Says whether it was made."""
    totals, task = score.totals, int(rng.random() * len(state.tasks))
    totals[STEPS] += 5
    low, high = window(data, state, task)
    move = draw_move(data, state, task, low, high, rng.random())
    if not is_allowed(data, state, move):
        return False
    here, there = position_of(state, move.home), position_of(state, move.zone)
    allowance, strayed = aim.heat * rng.standard_exponential(), 0
    if aim.move_cost:
        strayed = away(state, task, there) - away(state, task, here)
        strayed += away(state, move.partner, here) - away(state, move.partner, there)
        allowance -= aim.move_cost * strayed
    if _is_hopeless(data, state, aim, score, move, allowance):
        return False

    mended, before, partner_before = make(data, state, move, aim.zoned or totals[FAULTS] > 0, rng)
    touched = state.zones[move.home, COUNT] + state.zones[move.zone, COUNT]
    totals[STEPS] += 8 + touched * data.times.shape[1] // 2
    if _accept(data, state, aim, score, here, there, allowance + aim.fault_cost * mended):
        totals[FAULTS] -= mended
        totals[MOVED] += strayed
        return True
    undo(data, state, move, before, partner_before)
    return False


@inlined
def _is_hopeless(
    data: Data, state: State, aim: Aim, score: Score, move: Move, allowance: float
) -> bool:
    """Most moves fail on task times alone, and need not be made to see it."""
    if move.seat == move.home_seat or aim.busy_cost >= 1:
        return False
    if score.totals[FAULTS]:
        faults = faults_of(data, state, move.task)
        faults += faults_of(data, state, move.partner) if move.partner != FREE else 0
        allowance += aim.fault_cost * faults
    here, there = position_of(state, move.home), position_of(state, move.zone)
    target = score.totals[GOAL] - aim.margin
    rise = least_overload(data, state, move, here, target) - score.figures[here, OVERLOAD]
    if there != here:
        rise += least_overload(data, state, move, there, target) - score.figures[there, OVERLOAD]
    return rise > allowance


@inlined
def _try_workers(data: Data, state: State, aim: Aim, score: Score, rng: Generator) -> bool:
    """Let a worker change places with another, seated or not. Says whether that was kept."""
    seats = len(state.seats)
    seat, other = int(rng.random() * seats), int(rng.random() * len(state.staff))
    if state.staff[seat] == state.staff[other]:
        return False
    here, there = seat // data.seats, (other if other < seats else seat) // data.seats
    mended = swap_workers(data, state, seat, other)
    score.totals[STEPS] += 10 + 2 * len(state.tasks) * data.times.shape[1] // len(score.figures)
    allowance = aim.heat * rng.standard_exponential() + aim.fault_cost * mended
    if _accept(data, state, aim, score, here, there, allowance):
        score.totals[FAULTS] -= mended
        return True
    swap_workers(data, state, seat, other)
    return False


@inlined
def _accept(
    data: Data, state: State, aim: Aim, score: Score, here: int, there: int, allowance: float
) -> bool:
    """Measure two positions that have changed. Note their figures, if the energy allows."""
    figures, target = score.figures, score.totals[GOAL] - aim.margin
    first = second = measure(data, state, here, target)
    overload = first[OVERLOAD] - figures[here, OVERLOAD]
    busy = _busy(aim, figures, here, first)
    if there != here:
        second = measure(data, state, there, target)
        overload += second[OVERLOAD] - figures[there, OVERLOAD]
        busy += _busy(aim, figures, there, second)
    if overload + aim.busy_cost * busy > allowance:
        return False
    _note(score, here, first)
    _note(score, there, second)
    return True


@inlined
def _busy(aim: Aim, figures: Ints, at: int, measured: Figures) -> int:
    """By how much a position's busy time has grown."""
    if aim.trading:
        return measured[SETUPS] - figures[at, SETUPS]
    return measured[BUSY] - figures[at, BUSY]


@inlined
def _note(score: Score, at: int, measured: Figures) -> None:
    figures, totals = score
    totals[LATE] += int(measured[CYCLE] > totals[GOAL]) - int(figures[at, CYCLE] > totals[GOAL])
    for column in range(4):
        figures[at, column] = measured[column]


@inlined
def _set_goal(data: Data, state: State, aim: Aim, score: Score, goal: int) -> None:
    figures, totals = score
    totals[GOAL], totals[LATE] = goal, 0
    totals[STEPS] += len(state.tasks)
    for at in range(len(figures)):
        figures[at, CYCLE] = goal  # not late, until it is noted
        _note(score, at, measure(data, state, at, goal - aim.margin))


@inlined
def _count_faults_and_moves(data: Data, state: State, totals: Ints) -> None:
    tasks = state.tasks
    for task in range(len(tasks)):
        at = position_of(state, tasks[task, ZONE])
        totals[MOVED] += away(state, task, at)
        totals[FAULTS] += faults_of(data, state, task)
        for tie in range(data.tie_start[task], data.tie_start[task + 1]):
            if data.ties[tie, 0] < task:  # `faults_of` sees a tie from both of its ends
                distance = abs(at - position_of(state, tasks[data.ties[tie, 0], ZONE]))
                totals[FAULTS] -= distance if data.ties[tie, 1] else int(distance == 0)
