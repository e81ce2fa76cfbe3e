"""CP-SAT on a line with several workers a station."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from albp.core import Balance, Line, Result, Station
from albp.core.validation import whole_number
from albp.papers.motorcycle.data import accepted, spreads
from albp.papers.motorcycle.numerical import ranking
from albp.papers.solving import Limits, solve_cp_sat
from albp.papers.waiting import DONE, blank, clear, fill, pack, to_balance
from albp.papers.waiting_model import WaitingModel

GREEDY_SPREADS = 100
FIRST_EFFORT = 0.1  # of deterministic time, so that one hard spread does not starve the others


def exact(
    line: Line,
    workers: int,
    stations: int | None = None,
    *,
    time_limit: float | None = 60.0,
    work: float | None = None,
    threads: int = 1,
) -> Result:
    """The least cycle time with at most this many workers, on at most `stations` stations.

    Each way to spread the workers is solved in turn and must beat the best so far; those left open
    come round again with more effort. `work` limits CP-SAT's deterministic time for all
    spreads together, which gives one answer on any machine.
    """
    limits = Limits(time_limit, work, threads)
    line = accepted(line)
    seats, workers = line.workers_per_station, min(whole_number(workers, "workers"), len(line))
    longest = workers if stations is None else min(workers, whole_number(stations, "stations"))
    workers = min(workers, longest * seats)
    least = max(int(line.durations.max()), math.ceil(int(line.durations.sum()) / workers))

    def every_spread() -> Iterator[tuple[int, ...]]:
        for count in range(longest, 0, -1):
            yield from spreads(workers, count, seats)

    best = _by_rank(line, islice(every_spread(), GREEDY_SPREADS), least)
    best, proven = _improve(best, every_spread(), least, limits)
    bound = best.cycle_time if proven else least / line.scale
    return Result("optimal" if proven else "feasible", "cycle_time", [best], bound, limits.elapsed)


def _improve(
    best: Balance, unsettled: Iterable[tuple[int, ...]], least: int, limits: Limits
) -> tuple[Balance, bool]:
    """The best balance, and whether no spread is left that might beat it."""
    line, effort = best.line, FIRST_EFFORT
    while unsettled:
        turn, unsettled = unsettled, []
        for crews in turn:
            most = line.capacity(best.cycle_time) - 1
            if most < least:
                return best, True
            left = math.inf if limits.work is None else limits.work
            if min(left, limits.left) <= 0:
                return best, False
            model = WaitingModel(line, crews, least, most)
            model.add_timetable()
            model.cp.minimize(model.cycle_time)
            share = min(effort, left)
            outcome = solve_cp_sat(
                model.cp, limits, linearization_level=0, max_deterministic_time=share
            )
            best = model.balance(outcome) if outcome.found else best
            if outcome.status not in ("optimal", "infeasible"):
                unsettled.append(crews)
        effort *= 4
    return best, True


def _by_rank(line: Line, some_spreads: Iterable[tuple[int, ...]], least: int) -> Balance:
    """A first balance to beat: by positional weight, with the cap found by bisection."""
    data = pack(line)
    order, high = ranking(line, data), int(data.standard.sum())
    best = Balance(line, [Station(1, [line.tasks[task] for task in order])])
    for crews in some_spreads:
        schedule, low = blank(data, len(crews)), least
        while low < high:
            cap = (low + high) // 2
            clear(data, schedule, 0)
            if fill(data, schedule, order, np.array(crews, np.int64), cap) == DONE:
                best = to_balance(line, order.tolist(), schedule.place, schedule.worker)
                high = int(schedule.free.max())
            else:
                low = cap + 1
    return best
