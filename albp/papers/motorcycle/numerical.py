"""The paper's numerical method: positional weights under a falling cap."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from albp._errors import InputError
from albp.core import Balance, Line
from albp.core.check import require_valid
from albp.core.validation import positive_number, whole_number
from albp.papers.motorcycle.data import adapted, spreads
from albp.papers.waiting import DONE, Data, Integers, blank, clear, fill, pack, to_balance

MOST_SPREADS = 5000  # their number doubles with each worker
ANY_CYCLE_TIME = (0.0, math.inf)


def numerical(
    line: Line,
    most_workers: int = 6,
    *,
    cycle_times: tuple[float, float] = ANY_CYCLE_TIME,
    least_stations: int = 3,
    step: float = 0.01,
    full_sweep: bool = False,
) -> list[Balance]:
    """Every balance that the method meets within `cycle_times`, the most efficient first.

    For each way to spread workers over stations, the cap on a worker's time starts at the total
    work over the stations, and falls by `step` of that for as long as an assignment exists. With
    one worker a station that start is already a perfect balance, so the method all but never gives
    such a line. `full_sweep` starts at twice that, and goes on past a cap that fails.

    Workers and stations run from `least_stations` up to `most_workers`. What a line has beyond
    the paper's problem is set aside with a warning.
    """
    met = solutions(adapted(line), most_workers, cycle_times, least_stations, step, full_sweep)
    return [require_valid(balance) for balance in met]


def solutions(
    line: Line,
    most_workers: int,
    cycle_times: tuple[float, float],
    least_stations: int = 3,
    step: float = 0.01,
    full_sweep: bool = False,
) -> list[Balance]:
    """The same, not yet checked. The GA shows few of them, and checks those."""
    if not 1e-4 <= positive_number(step, "step") < 1:
        raise InputError(f"step is a share from 0.0001 to below 1, not {step}")
    low, high = cycle_times
    if not 0 <= low <= high:
        raise InputError(f"cycle_times must be the shortest and the longest, not {cycle_times}")
    data = pack(line)
    order, total = ranking(line, data), int(data.standard.sum())
    found = {}
    for crews in _all_spreads(line, least_stations, most_workers):
        schedule = blank(data, len(crews))
        for cap in _caps(total, crews, step, full_sweep):
            clear(data, schedule, 0)
            if fill(data, schedule, order, crews, cap) != DONE:
                if full_sweep:
                    continue
                break
            key, longest = schedule.place.tobytes(), int(schedule.free.max())
            if key not in found and low <= longest / line.scale <= high:
                balance = to_balance(line, order.tolist(), schedule.place, schedule.worker)
                found[key] = len(balance.stations) * longest, balance
    distinct = {balance.stations: (paid, balance) for paid, balance in found.values()}.values()
    # The work is the same in all, so the least time paid for is the highest efficiency.
    return [balance for _, balance in sorted(distinct, key=lambda d: (d[0], d[1].positions))]


def ranking(line: Line, data: Data) -> Integers:
    """The tasks by falling positional weight. That respects precedence; workers keep to it."""
    weights = (data.standard + data.precedes @ data.standard).tolist()
    return np.array(sorted(line.order, key=lambda task: -weights[task]), np.int64)


def _all_spreads(line: Line, least_stations: int, most_workers: int) -> list[Integers]:
    least = whole_number(least_stations, "least_stations")
    every = (
        np.array(crews, np.int64)
        for workers in range(least, whole_number(most_workers, "most_workers", least) + 1)
        for stations in range(least, workers + 1)
        for crews in spreads(workers, stations, line.workers_per_station)
    )
    listed = list(islice(every, MOST_SPREADS + 1))
    if len(listed) > MOST_SPREADS:
        raise InputError(
            f"{most_workers} workers can be spread in over {MOST_SPREADS} ways, "
            "too many to try; use albp.solve"
        )
    return listed


def _caps(total: int, crews: Integers, step: float, full_sweep: bool) -> Iterator[int]:
    """Falling caps in ticks, down to the least that the workers could meet."""
    for steps in range(-round(full_sweep / step), math.ceil(1 / step)):
        cap = math.floor(total / len(crews) * (1 - steps * step) + 1e-9)
        if cap * int(crews.sum()) < total:
            return
        yield cap
