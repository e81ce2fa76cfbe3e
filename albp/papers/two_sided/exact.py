"""CP-SAT on the two-sided problem: the least cycle time, and the most profit."""

import math
from typing import Any

from albp.core import Line, Result
from albp.papers.solving import Limits, solve_cp_sat
from albp.papers.two_sided.bounds import sound
from albp.papers.two_sided.data import HORIZON, accepted
from albp.papers.two_sided.heuristic import heuristic
from albp.papers.two_sided.mix import Production, demands, exact_mix, prices, room
from albp.papers.waiting_model import WaitingModel


def exact(
    line: Line,
    stations: int | None = None,
    *,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """The least cycle time with the line's operators on at most `stations` mated stations.

    `work` limits CP-SAT's deterministic time, which gives one answer on any machine. If the limits
    end the search early, the answer is at least the heuristic's.
    """
    line, stations = accepted(line, stations)
    start, least = heuristic(line, stations).balance, max(sound(line, stations))
    limits = Limits(time_limit, work, threads)
    model = WaitingModel(line, [2] * stations, least, line.capacity(start.cycle_time))
    model.add_timetable()
    model.cp.minimize(model.cycle_time)
    outcome = solve_cp_sat(model.cp, limits, linearization_level=0)
    if not outcome.found:
        return Result("feasible", "cycle_time", [start], least / line.scale, limits.elapsed)
    bound = max(least, math.ceil(outcome.bound - 1e-6)) / line.scale
    return Result(outcome.status, "cycle_time", [model.balance(outcome)], bound, limits.elapsed)


def most_profitable(
    line: Line,
    stations: int | None = None,
    *,
    capacity: float = HORIZON,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Production:
    """The balance and the mix chosen together, for the most profit whatever the cycle time.

    Capacity counts work and not waiting, so the order of a side's tasks plays no part. If the
    limits end the search early, the answer is at least the heuristic's.
    """
    line, stations = accepted(line, stations)
    start = exact_mix(heuristic(line, stations, horizon=capacity).balance, capacity)
    limits = Limits(time_limit, work, threads)
    longest = int(line.durations.max(axis=0).sum(axis=1).max())
    model = WaitingModel(line, [2] * stations, longest, longest)
    made = [model.cp.new_int_var(0, most, "") for most in demands(line)]
    _limit_work(model, made, room(line, capacity))
    each, scale = prices(line)
    earned = sum(price * quantity for price, quantity in zip(each, made, strict=True))
    model.cp.add(earned > sum(p * q for p, q in zip(each, start.quantities, strict=True)))
    model.cp.maximize(earned)
    outcome = solve_cp_sat(model.cp, limits, linearization_level=0)
    balance, mix = start.balance, start.quantities
    if outcome.found:
        balance, mix = model.balance(outcome), tuple(map(outcome.value, made))
    proven = outcome.status in ("optimal", "infeasible")
    most = sum(p * q for p, q in zip(each, mix if proven else demands(line), strict=True))
    bound = min(most, outcome.bound) if outcome.status == "feasible" else most
    return Production(balance, mix, capacity, "optimal" if proven else "feasible", bound / scale)


def _limit_work(model: WaitingModel, made: list[Any], capacity: int) -> None:
    """Equation (3), with both the quantities and the tasks of each side free."""
    cp = model.cp
    for place in model.does:
        spent = [cp.new_int_var(0, capacity, "") for _ in made]
        for m, quantity in enumerate(made):
            load = cp.new_int_var(0, model.most, "")
            for level in range(len(model.pools)):
                staffed = model.staff[place, level]
                cp.add(load == model.load(place, level, m)).only_enforce_if(staffed)
            cp.add_multiplication_equality(spent[m], load, quantity)
        cp.add(sum(spent) <= capacity)
