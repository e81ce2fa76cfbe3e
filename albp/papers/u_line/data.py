"""The random data that the paper did not publish, and what its models accept."""

import math

import numpy as np

from albp._errors import InputError
from albp.core import NEVER, Line, Worker
from albp.core.validation import whole_number
from albp.papers.scope import refuse


def generate(
    line: Line,
    stations: int,
    seed: int = 0,
    *,
    pool: float = 1.5,
    pace_spread: float = 0.4,
    skill_spread: float = 0.2,
    wage_spread: float = 0.1,
    forward_setup: float = 0.25,
    backward_setup: float = 0.5,
) -> Line:
    """Give a line's tasks a U shape, a pool of workers and setups, all to two decimals.

    There are ceil(pool x stations) workers. Each has a pace s drawn from 1 +- pace_spread, needs
    s x (1 +- skill_spread) of a task's standard time, and costs 100 / s x (1 +- wage_spread).
    Setups lie between 0 and `forward_setup`, or `backward_setup`, of the mean task time.
    """
    refuse(line, "the U-line recipe", "models")
    if not (1 <= pool < math.inf and forward_setup >= 0 and backward_setup >= 0):
        raise InputError("pool must be at least 1, and forward_setup and backward_setup at least 0")
    if not all(0 <= spread < 1 for spread in (pace_spread, skill_spread, wage_spread)):
        raise InputError("pace_spread, skill_spread and wage_spread must be at least 0 and below 1")
    rng = np.random.default_rng(whole_number(seed, "seed", 0))
    tasks, workers = len(line), math.ceil(pool * whole_number(stations, "stations"))
    pace = rng.uniform(1 - pace_spread, 1 + pace_spread, workers)
    factors = pace[:, None] * rng.uniform(1 - skill_spread, 1 + skill_spread, (workers, tasks))
    costs = np.rint(100 / pace * rng.uniform(1 - wage_spread, 1 + wage_spread, workers))
    mean = line.times.mean()
    return line.replace(
        layout="u",
        stations=stations,
        cycle_time=None,
        workers=[Worker(str(number + 1), float(cost)) for number, cost in enumerate(costs)],
        worker_times=(line.times * factors.round(2)).round(2),
        forward_setups=rng.uniform(0, forward_setup * mean, (tasks, tasks)).round(2),
        backward_setups=rng.uniform(0, backward_setup * mean, (tasks, tasks)).round(2),
    )


def accepted(line: Line, stations: int | None) -> tuple[Line, int]:
    """The line as a U with setups, and its stations; or why the paper's models cannot take it."""
    refuse(line, "the U-line paper's model", "models", "pinned", "together", "apart")
    count = whole_number(line.stations if stations is None else stations, "stations")
    if len(line.workers) < count:
        raise InputError(
            f"{count} stations need a pool of at least {count} workers, but the line has "
            f"{len(line.workers)}; u_line.generate(line, stations={count}) draws one"
        )
    if (line.durations == NEVER).any():
        raise InputError("in the U-line paper's model every worker must be able to do every task")
    if not line.has_setups:
        line = line.replace(forward_setups=np.zeros((len(line), len(line))))
    return (line if line.layout == "u" else line.replace(layout="u")), count
