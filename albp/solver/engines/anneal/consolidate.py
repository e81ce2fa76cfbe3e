"""Kernels that gather a valid plan's idle time in a few positions, until those fall empty.

A position that is filled to the share x has the energy  sharpness * sqrt(1 - x) - x^2.
The square draws work to the fuller of any two positions; the root rewards an exact fit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from albp._jit import inlined, kernel
from albp.solver.base.problem import AFTER, BEFORE, FREE, Data, Floats, Ints
from albp.solver.engines.anneal.exchange import (
    Move,
    draw_move,
    is_allowed,
    least_overload,
    make,
    undo,
)
from albp.solver.engines.anneal.state import (
    COUNT,
    HEAD,
    NEXT,
    OVERLOAD,
    ZONE,
    State,
    measure,
    position_of,
    window,
)

TRIES = 8  # for each task in a sweep


class Aim(NamedTuple):
    """What the energy is, at one temperature."""

    heat: float
    sharpness: float
    capacity: int
    work: Ints  # `Problem.work`
    zoned: bool


@kernel
def consolidate(data: Data, state: State, aim: Aim, sweeps: int, rng: Generator) -> int:
    """Offer each task in turn some moves that keep the plan valid. Gives the steps."""
    filled = np.zeros(len(state.zones) // 2, np.int64)
    for task in range(len(aim.work)):
        filled[position_of(state, state.tasks[task, ZONE])] += aim.work[task]
    steps = 0
    for _ in range(sweeps):
        steps += _sweep(data, state, aim, filled, rng)
    return steps


@inlined
def _sweep(data: Data, state: State, aim: Aim, filled: Ints, rng: Generator) -> int:
    steps = 0
    for task in range(len(aim.work)):
        low, high = window(data, state, task)
        home, allowance = state.tasks[task, ZONE], aim.heat * rng.standard_exponential()
        steps += 5
        for turn in range(TRIES if low < high else int(data.seats > 1)):
            if data.seats > 1 and turn == TRIES - 1:  # a new order in the crew may end a wait
                low = high = home
            move = draw_move(data, state, task, low, high, rng.random())
            steps += 4
            if _is_promising(data, state, aim, filled, move, allowance):
                touched = state.zones[home, COUNT] + state.zones[move.zone, COUNT]
                steps += 12 + touched * data.times.shape[1]
                if _make_if_valid(data, state, aim, filled, move, rng):
                    break
    return steps


@inlined
def _is_promising(
    data: Data, state: State, aim: Aim, filled: Ints, move: Move, allowance: float
) -> bool:
    """Whether the energy and the task times allow a move, which can be seen without making it."""
    here, there = position_of(state, move.home), position_of(state, move.zone)
    if here != there:
        room, carried = aim.capacity * data.seats, _carried(aim, move)
        if max(filled[there] + carried, filled[here] - carried) > room:
            return False
        part = 1 / max(1, room)
        rise = _rise(filled[here] * part, (filled[here] - carried) * part, aim.sharpness)
        rise += _rise(filled[there] * part, (filled[there] + carried) * part, aim.sharpness)
        if rise > allowance:
            return False
    elif data.seats == 1 and move.zone == move.home:
        return False
    if move.seat != move.home_seat and (
        least_overload(data, state, move, there, aim.capacity)
        or least_overload(data, state, move, here, aim.capacity)
    ):
        return False
    return is_allowed(data, state, move)


@inlined
def _make_if_valid(
    data: Data, state: State, aim: Aim, filled: Ints, move: Move, rng: Generator
) -> bool:
    here, there = position_of(state, move.home), position_of(state, move.zone)
    mended, before, partner_before = make(data, state, move, aim.zoned, rng)
    if (
        mended < 0
        or measure(data, state, there, aim.capacity)[OVERLOAD]
        or (there != here and measure(data, state, here, aim.capacity)[OVERLOAD])
    ):
        undo(data, state, move, before, partner_before)
        return False
    filled[here] -= _carried(aim, move)
    filled[there] += _carried(aim, move)
    return True


@inlined
def _carried(aim: Aim, move: Move) -> int:
    """The work that a move takes from the task's old position to its new one."""
    return aim.work[move.task] - (0 if move.partner == FREE else aim.work[move.partner])


@inlined
def _rise(old: float, new: float, sharpness: float) -> float:
    """What a position's energy gains as the share that is filled changes."""
    roots = math.sqrt(max(0.0, 1 - new)) - math.sqrt(max(0.0, 1 - old))
    return sharpness * roots + old * old - new * new


@kernel
def drift(data: Data, state: State, fixed: int, sweeps: int, rng: Generator) -> Floats:
    """A random place along the line for each position but the first `fixed`.

    The order of the places keeps to precedence. Whole loads thus travel without being unpacked,
    and their tasks meet new partners.
    """
    positions = len(state.zones) // 2
    places = np.arange(positions).astype(np.float64)
    for sweep in range(sweeps):
        for step in range(positions - fixed):
            at = fixed + step if sweep % 2 else positions - 1 - step
            low, high = _leeway(data, state, places, at, fixed - 1.0)
            places[at] = low + (high - low) * (0.01 + 0.98 * rng.random())
    return places


@inlined
def _leeway(data: Data, state: State, places: Floats, at: int, low: float) -> tuple[float, float]:
    """The places between which a position must stay."""
    tasks, zones = state.tasks, state.zones
    high = float(len(places))
    for lane in range(1 + data.u_shaped):
        task = zones[len(zones) - 1 - at if lane else at, HEAD]
        while task != FREE:
            for way in (BEFORE, AFTER):
                for link in range(data.link_start[way, task], data.link_start[way, task + 1]):
                    zone = tasks[data.links[way, link], ZONE]
                    other = position_of(state, zone)
                    # An arc from a U-line's entrance side to its exit side holds in any order.
                    if other != at and (zone != other) == lane:
                        if way == lane:  # the exit side runs backward
                            low = max(low, places[other])
                        else:
                            high = min(high, places[other])
            task = tasks[task, NEXT]
    return low, high
