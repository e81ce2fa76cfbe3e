"""Cycle times as a planner states them."""

import math
from contextlib import suppress

import numpy as np

from albp._errors import InputError
from albp.core import Balance, Line, Station
from albp.core.pace import pace
from albp.core.precision import exactly, number, rounded_up
from albp.io.plans.summary import timed
from albp.io.tables.cells.durations import available_time, duration, takt


def cycle_time_for(line: Line, time: float | str, *, demand: float | None = None) -> float:
    """A cycle time in the line's unit, from a text such as `5min`.

    With a `demand`, `time` is the time available to meet it: `cycle_time_for(line, "7.5h",
    demand=400)`.
    """
    cycle_time = duration(time, line.unit) if demand is None else takt(demand, time, line.unit)
    if not cycle_time:
        raise InputError("the cycle time comes to less than 0.000001")
    return cycle_time


def output(line: Line, available: float | str, cycle_time: float | None) -> int | None:
    """The whole products that a running line makes in the available time."""
    time = available_time(available, line.unit)
    return math.floor(round(time / cycle_time, 6)) if cycle_time else None


def output_fact(balance: Balance, available: str | None) -> dict[str, str]:
    if not available:
        return {}
    time = timed(available_time(available, balance.line.unit), balance.line)
    return {"Output": f"{output(balance.line, available, balance.cycle_time)} products in {time}"}


def refuse_long_tasks(line: Line, cycle_time: float) -> None:
    """A task that is longer than the cycle is usually a slip in the table or in a unit."""
    slowest = line.durations.max(axis=1).astype(float)
    slowest[line.durations.min(axis=1) < 0] = float("inf")
    least, copies = slowest.min(axis=0) / line.scale, line.parallel
    if line.is_paced:
        times = np.where(line.durations < 0, line.durations.max(), line.durations).min(axis=0).T
        alone = zip(line.tasks, times.tolist(), strict=True)
        least = np.array([pace(line, Station(1, [task]), ticks) for task, ticks in alone])
    room = float(copies * exactly(cycle_time))
    long = [at for at in range(len(line)) if room < least[at] < float("inf")]
    if long:
        unit, longest = f" {line.unit}".rstrip(), exactly(least[long].max())
        shown = [f"task {line.tasks[at]!r} takes {number(least[at])}{unit}" for at in long[:5]]
        more = f", and {len(long) - 5} more are too long" * (len(long) > 5)
        more += f" at a confidence of {line.confidence}" * bool(line.confidence)
        given = f"{number(cycle_time)}{unit}" + f", with up to {copies} copies" * (copies > 1)
        advice = f"split the work, or allow at least {number(rounded_up(longest / copies))}{unit}"
        needed = math.ceil(longest / max(exactly(cycle_time), exactly(1e-6)))
        with suppress(InputError):
            line.replace(parallel=needed)
            advice += f", or parallel stations with --parallel {needed}"
        raise InputError(f"{', '.join(shown)}{more}, but the cycle time is {given}; {advice}")
