"""The one move of annealing: a task goes to another seat, and a partner there may take its own."""

from typing import NamedTuple

from numpy.random import Generator

from albp._jit import inlined
from albp.solver.base.problem import FREE, Data
from albp.solver.engines.anneal.state import (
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
    choose_slot,
    detour,
    faults_of,
    link,
    position_of,
    unlink,
    window,
)


class Move(NamedTuple):
    task: int
    partner: int  # or FREE
    zone: int
    seat: int
    home: int  # the zone and seat that the task leaves
    home_seat: int


@inlined
def draw_move(data: Data, state: State, task: int, low: int, high: int, chance: float) -> Move:
    """A move to a zone from `low` to `high`, half the time a swap. See `is_allowed`."""
    tasks, zones, _ = state
    home, home_seat = tasks[task, ZONE], tasks[task, SEAT]
    draw = chance * (high - low + 1)  # what is left of it makes the further choices
    zone = low + int(draw)
    draw = (draw - int(draw)) * data.seats
    lane = int(draw) if data.side[task] == FREE else data.side[task]
    seat = position_of(state, zone) * data.seats + lane
    draw, partner = (draw - int(draw)) * 2, FREE
    if draw < 1 and seat != home_seat:
        partner = zones[zone, HEAD]
        for _ in range(int(draw * zones[zone, COUNT])):
            partner = tasks[partner, NEXT]
        while partner != FREE and tasks[partner, SEAT] != seat:
            partner = tasks[partner, NEXT]
    return Move(task, partner, zone, seat, home, home_seat)


@inlined
def is_allowed(data: Data, state: State, move: Move) -> bool:
    """Whether the workers are able, and the partner's precedence and side let it go."""
    task, partner, zone, seat, home, home_seat = move
    fine = data.able[state.seats[seat, KIND], task]
    if partner != FREE:
        state.tasks[task, ZONE] = zone
        low, high = window(data, state, partner)
        state.tasks[task, ZONE] = home
        home_lane = home_seat - position_of(state, home) * data.seats
        fine &= low <= home <= high and data.able[state.seats[home_seat, KIND], partner]
        fine &= data.side[partner] == FREE or data.side[partner] == home_lane
    return bool(fine)


@inlined
def least_overload(data: Data, state: State, seat: int, out: int, into: int, target: int) -> int:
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


@inlined
def make(data: Data, state: State, move: Move, ruled: bool, rng: Generator) -> tuple[int, int, int]:
    """Gives the faults that it mends, if `ruled`, and the two former neighbours for `undo`."""
    task, partner, zone, seat, home, home_seat = move
    before, partner_before = state.tasks[task, PREVIOUS], FREE
    unlink(data, state, task)
    if partner != FREE:
        partner_before = state.tasks[partner, PREVIOUS]
        if zone != home:  # in one list, the task must find its slot with the partner there
            unlink(data, state, partner)
    mended = _put(data, state, task, zone, seat, ruled, rng.random())
    if partner != FREE:
        if zone == home:
            unlink(data, state, partner)
        mended += _put(data, state, partner, home, home_seat, ruled, rng.random())
    return mended, before, partner_before


@inlined
def undo(data: Data, state: State, move: Move, before: int, partner_before: int) -> None:
    unlink(data, state, move.task)
    if move.partner != FREE:
        unlink(data, state, move.partner)
        link(data, state, move.partner, move.zone, move.seat, partner_before)
    link(data, state, move.task, move.home, move.home_seat, before)


@inlined
def _put(
    data: Data, state: State, task: int, zone: int, seat: int, ruled: bool, chance: float
) -> int:
    """Link an unlinked task at its new place. Gives the number of faults that this mends."""
    faults = faults_of(data, state, task) if ruled else 0
    link(data, state, task, zone, seat, choose_slot(data, state, task, zone, chance))
    return faults - faults_of(data, state, task) if ruled else 0
