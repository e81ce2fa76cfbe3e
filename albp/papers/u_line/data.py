"""The random data that are not in our copy of the paper, and what its models accept."""

import math

import numpy as np

from albp._errors import InputError
from albp.core import NEVER, Line, Worker
from albp.core.validation import positive_number, whole_number
from albp.papers.scope import announce, refuse, set_aside

UNCOVERED = ("models", "pinned", "together", "apart")


def generate(
    line: Line,
    stations: int | None = None,
    seed: int = 0,
    *,
    pool: float = 1.5,
    mean_pace: float = 1.0,
    pace_spread: float = 0.4,
    skill_spread: float = 0.2,
    wage_spread: float = 0.1,
    forward_setup: float = 0.25,
    backward_setup: float = 0.5,
) -> Line:
    """Lay a line out as a U, and draw the workers and setups that it lacks, to two decimals.

    A table's own workers, wages and setups are kept. An `InputWarning` names what is drawn for it,
    and what is set aside because the paper does not cover it.

    Args:
        line: the tasks, their standard times and their precedence.
        stations: by default the line's own, or else the fewest that its cycle time allows.
        seed: one seed gives one draw.
        pool: there are ceil(pool x stations) workers.
        mean_pace: the share of the standard time that the average worker needs.
        pace_spread: a worker's pace s is drawn from 1 +- this.
        skill_spread: a task takes that worker mean_pace x s x (1 +- this) of its standard time.
        wage_spread: the worker costs 100 / s x (1 +- this).
        forward_setup, backward_setup: setups lie between 0 and this share of the mean task time.
    """
    if not (1 <= pool < math.inf and forward_setup >= 0 and backward_setup >= 0):
        raise InputError("pool must be at least 1, and forward_setup and backward_setup at least 0")
    if not all(0 <= spread < 1 for spread in (pace_spread, skill_spread, wage_spread)):
        raise InputError("pace_spread, skill_spread and wage_spread must be at least 0 and below 1")
    mean_pace = positive_number(mean_pace, "mean_pace")
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    stations = _stations(line, stations)
    too_few = ["workers"] if len(line.workers) < stations else []
    own, aside = set_aside(line, *UNCOVERED, "sides", *too_few)
    if line.cycle_time:
        aside.append(f"the cycle time, which is now to be minimised on {stations} stations")

    tasks, count = len(own), len(own.workers) or math.ceil(pool * stations)
    pace = rng.uniform(1 - pace_spread, 1 + pace_spread, count)
    factors = pace[:, None] * rng.uniform(1 - skill_spread, 1 + skill_spread, (count, tasks))
    wages = np.rint(100 / pace * rng.uniform(1 - wage_spread, 1 + wage_spread, count))
    workers = [Worker(str(number), wage) for number, wage in enumerate(wages.tolist(), 1)]
    times = (own.times * (mean_pace * factors).round(2)).round(2)
    drawn = [f"{count} workers with their times and wages"]
    if own.worker_times is not None:
        unable = np.isinf(own.worker_times)
        workers, times = list(own.workers), np.where(unable, times, own.worker_times)
        drawn = [f"{unable.sum()} times for tasks that a worker cannot do"] if unable.any() else []
    if not own.has_setups:
        longest = np.array([forward_setup, backward_setup]) * own.times.mean()
        forward, backward = (rng.uniform(0, most, (tasks, tasks)).round(2) for most in longest)
        own = own.replace(forward_setups=forward, backward_setups=backward)
        drawn.append("forward and backward setups")

    made = own.replace(
        layout="u", stations=stations, cycle_time=None, workers=workers, worker_times=times
    )
    announce("the U-line recipe", line, made, drawn, aside)
    return made


def accepted(line: Line, stations: int | None) -> tuple[Line, int]:
    """The line as a U with setups, and its stations; or why the paper's models cannot take it."""
    advice = "u_line.generate(line) sets that aside, and albp.solve heeds it"
    refuse(line, "the U-line paper's model", *UNCOVERED, advice=advice)
    count = _stations(line, stations)
    if len(line.workers) < count:
        raise InputError(
            f"{count} stations need a pool of at least {count} workers, but the line has "
            f"{len(line.workers)}; u_line.generate(line, stations={count}) draws one"
        )
    if (line.durations == NEVER).any():
        raise InputError(
            "in the U-line paper's model every worker must be able to do every task; "
            "u_line.generate(line) draws the missing times"
        )
    made = line if line.layout == "u" else line.replace(layout="u")
    announce("the U-line paper's model", line, made)
    if not made.has_setups:
        made = made.replace(forward_setups=np.zeros((len(line), len(line))))
    return made, count


def _stations(line: Line, stations: int | None) -> int:
    if stations is None and line.stations is None:
        if line.cycle_time is None:
            raise InputError(f"{line.name} gives no stations and no cycle time; pass stations=")
        return max(1, math.ceil(line.total_time / line.cycle_time))
    return whole_number(line.stations if stations is None else stations, "stations")
