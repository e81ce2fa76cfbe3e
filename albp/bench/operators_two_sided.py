"""The speed of the two-sided heuristic, and of the motorcycle paper's methods."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

from albp.algorithms import ga
from albp.core import Line
from albp.io.datasets import classic
from albp.papers import motorcycle, two_sided

REPEATS = 5


def rows() -> list[tuple[str, float, str]]:
    """(what was measured, value, unit); medians, once all is compiled."""
    large = two_sided.generate(classic("p205"), 14, horizon=28_800)
    found = []
    for line, horizon in ((two_sided.problems()["P39D3"], 480), (large, 28_800)):
        for kind, timed in (("units", line), ("thousandths", _in_thousandths(line))):
            rules = (two_sided.most_skilled, two_sided.least_skilled)
            run = partial(two_sided.heuristic, timed, horizon=horizon)
            slower = max(_milliseconds(partial(run, operator_rule=rule)) for rule in rules)
            what = f"two-sided heuristic, {len(line)} tasks ({line.name}), times in {kind}"
            found.append((what, slower, "ms"))
    plant = motorcycle.plant("by area")
    window = motorcycle.takt_time(30), motorcycle.takt_time(26)
    numerical = _milliseconds(partial(motorcycle.numerical, plant, cycle_times=window))
    bred = ga(motorcycle.problem(plant, cycle_times=window), seed=1, progress=False)
    return [
        *found,
        ("motorcycle numerical method, 89 tasks", numerical, "ms"),
        ("motorcycle GA, 89 tasks", bred.evaluations / bred.seconds, "evaluations/s"),
    ]


def _in_thousandths(line: Line) -> Line:
    """Every time gets three decimals of its own, so that the trial cycle time has fine steps."""
    assert line.worker_times is not None
    factors = np.random.default_rng(0).uniform(0.95, 1.05, line.times.shape)
    return line.replace(
        times=(line.times * factors).round(3), worker_times=(line.worker_times * factors).round(3)
    )


def _milliseconds(call: Callable[[], object]) -> float:
    call()
    times = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return 1000 * median(times)
