"""`albp bench long-lines`: the solver on random lines of 10,000 tasks."""

from typing import Any

import numpy as np
import pandas as pd

from albp.bench.whole_runs import whole
from albp.core import Line
from albp.solver import solve

CYCLE_TIME = 1_000
LAYOUTS = ("straight", "u", "two-sided", "multi-manned")
CASES = [
    *(("loose", mean, layout) for layout in LAYOUTS for mean in (150, 480)),
    ("loose", 300, "straight"),
    *(("narrow", mean, "straight") for mean in (150, 300, 480)),
    *(("middling", mean, "straight") for mean in (150, 300, 480)),
    *(("middling", mean, "two-sided") for mean in (150, 480)),
    *(("narrow", mean, layout) for layout in LAYOUTS[1:] for mean in (150, 480)),
]
REACH = {"middling": 29, "narrow": 11}


def long_line(graph: str, mean: float, layout: str, size: int = 10_000) -> Line:
    """Times are normal, with a deviation of 0.35 of the mean. Sides are drawn evenly.

    A loose graph has 1.5 random arcs a task, each shorter than 60 tasks. In the others, every
    task has an arc from one before it and an arc to one after it, both within `REACH`.
    """
    rng = np.random.default_rng(1)
    times = rng.normal(mean, 0.35 * mean, size).clip(1, 0.99 * CYCLE_TIME).round()
    if graph == "loose":
        heads = rng.integers(1, size, 3 * size // 2)
        tails = heads - rng.integers(1, 60, len(heads))
    else:
        tasks, beyond = np.arange(size - 1), REACH[graph] + 1
        tails = np.append(tasks + 1 - rng.integers(1, beyond, size - 1), tasks)
        heads = np.append(tasks + 1, tasks + rng.integers(1, beyond, size - 1))
    arcs = np.unique(np.column_stack([tails, heads]).clip(0, size - 1), axis=0)
    return Line(
        [str(task) for task in range(size)],
        times,
        [(str(tail), str(head)) for tail, head in arcs.tolist()],
        layout=layout,
        sides=rng.choice(list("LRE"), size).tolist() if layout == "two-sided" else None,
    )


def run(size: int = 10_000, **settings: Any) -> pd.DataFrame:
    rows = []
    for case in CASES:
        line = long_line(*case, size)
        result = whole(solve(line, cycle_time=CYCLE_TIME, polish=False, **settings))
        gap = round(100 * (result.gap or 0), 2)
        rows.append((*case, result.value, result.lower_bound, gap, round(result.seconds, 2)))
    columns = ["graph", "mean_time", "layout", "stations", "bound", "gap_percent", "seconds"]
    return pd.DataFrame(rows, columns=columns)
