"""The moves of annealing. A task goes to another seat, and a partner there may take its own;
or two workers change places, and the tasks stay.
"""

from typing import NamedTuple

from numpy.random import Generator

from albp._jit import ZERO, inlined
from albp.solver.base.problem import FREE, Data
from albp.solver.engines.anneal.state import (
    COUNT,
    HEAD,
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
    tasks, zones = state.tasks, state.zones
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
    fine = data.able[state.staff[seat], task]
    if partner != FREE:
        state.tasks[task, ZONE] = zone
        low, high = window(data, state, partner)
        state.tasks[task, ZONE] = home
        home_lane = home_seat - position_of(state, home) * data.seats
        fine &= low <= home <= high and data.able[state.staff[home_seat], partner]
        fine &= data.side[partner] == FREE or data.side[partner] == home_lane
    return bool(fine)


@inlined
def least_overload(data: Data, state: State, move: Move, at: int, target: int) -> int:
    """A position's overload after a move, if no new setup and no waiting came with it."""
    tasks, overload = state.tasks, 0
    for seat in range(at * data.seats, (at + 1) * data.seats):
        out, into = FREE + ZERO, FREE + ZERO
        if seat == move.home_seat:
            out, into = move.task, move.partner
        elif seat == move.seat:
            out, into = move.partner, move.task
        setup, kind = state.seats[seat, SETUP] if data.seats == 1 else 0, state.staff[seat]
        if out != FREE:
            zone, before, after = tasks[out, ZONE], tasks[out, PREVIOUS], tasks[out, NEXT]
            setup -= detour(data, state, out, zone, before, after)
        for model in range(data.times.shape[1]):
            load = setup + state.seats[seat, WORK + model]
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


@inlined
def swap_workers(data: Data, state: State, seat: int, other: int) -> int:
    """`other` is any place in `State.staff`. Gives the number of faults that this mends."""
    kind, other_kind = state.staff[seat], state.staff[other]
    mended = _hand_over(data, state, seat, other_kind)
    if other < len(state.seats):
        mended += _hand_over(data, state, other, kind)
    state.staff[seat], state.staff[other] = other_kind, kind
    return mended


@inlined
def _hand_over(data: Data, state: State, seat: int, kind: int) -> int:
    """Count a seat's work in the times of another kind. Gives the faults that this mends."""
    tasks, at, former, mended = state.tasks, seat // data.seats, state.staff[seat], 0
    for leg in range(1 + data.u_shaped):
        task = state.zones[len(state.zones) - 1 - at if leg else at, HEAD]
        while task != FREE:
            if tasks[task, SEAT] == seat:
                mended += int(data.able[kind, task]) - int(data.able[former, task])
                for model in range(data.times.shape[1]):
                    change = data.times[kind, model, task] - data.times[former, model, task]
                    state.seats[seat, WORK + model] += change
            task = tasks[task, NEXT]
    return mended
